// The transport's state, and the readers of the layers that need it. Each reader returns the frame's fate, as far as
// its bytes decide that.
#pragma once

#include "transport/networks.h"
#include "transport/reassembly.h"
#include "transport/tap_loss.h"

enum {
	RECENT_PATH_BITS = 10,
};

// Spares a plain frame the look-up of its direction.
struct recent_path {
	uint64_t addresses, ports_and_tag; // as they stand in the frame
	struct direction *direction;
	uint32_t version; // of the table of associations
	uint32_t network;
};

struct transport {
	struct packet packet;
	transport_deliver *deliver;
	void *context;
	uint64_t now;
	uint64_t timers_time; // when they last ran
	uint64_t seed;
	bool verify_checksums;
	enum mtp3_variant mtp3_setting;
	uint8_t mtp3_variant; // what last fitted, where there is no SCTP
	struct networks networks;
	counter tally[TALLY_COUNT];
	struct reassembly sccp_segments, sctp_fragments, ip_fragments;
	struct tap_loss tap_loss;
	struct frame timer_frame; // stands in for a frame in gaps that no frame revealed
	_Atomic int unsupported_link;
	struct associations associations;
	struct recent_path recent_paths[1 << RECENT_PATH_BITS] __attribute__((aligned(CACHE_LINE)));
};

static inline enum fate deliver_message(struct transport *transport, struct packet *packet, struct bytes payload) {
	packet->message.payload = payload.data;
	packet->message.length = payload.length;
	counter_step(&transport->tally[TALLY_MESSAGES]);
	transport->deliver(transport->context, &packet->message);
	return FATE_SIGNALLING;
}

// For SUA and RUA, whose nodes are the ends of the association.
static inline void use_association_nodes(struct packet *packet) {
	if (packet->direction != NULL) {
		packet->message.source_node = packet->direction->source_node;
		packet->message.destination_node = packet->direction->destination_node;
	}
}

// Returns what the packet holds once it is whole, else LAYER_NONE.
enum layer ip_fragment_read(struct transport *transport, struct packet *packet);

// Looks up the packet's direction unless that is set, and leaves it set if the path is known by the end.
enum fate sctp_read(struct transport *transport, struct packet *packet);
// Accepts CRC-32C, Adler-32, and the zero that checksum offload leaves.
bool sctp_checksum_is_good(struct bytes sctp_packet);

// One SCTP user message, of any protocol.
enum fate adaptation_read(struct transport *transport, struct packet *packet, struct bytes data, uint32_t ppid);

// These take what follows the common header, and its message type.
enum fate m3ua_read(struct transport *transport, struct packet *packet, struct bytes body, uint8_t type);
enum fate m2pa_read(struct transport *transport, struct packet *packet, struct bytes body, uint8_t type);
enum fate m2ua_read(struct transport *transport, struct packet *packet, struct bytes body, uint8_t type);
enum fate sua_read_connection(struct transport *transport, struct packet *packet, struct bytes body, uint8_t type);
enum fate sua_read_connectionless(struct transport *transport, struct packet *packet, struct bytes body, uint8_t type);

// Unless `announced` as RUA, what does not look like it is taken for another protocol.
enum fate rua_read(struct transport *transport, struct packet *packet, struct bytes data, bool announced);

enum fate mtp2_read(struct transport *transport, struct packet *packet, struct bytes data, bool extended);
enum fate mtp3_read(struct transport *transport, struct packet *packet, struct bytes data);

enum {
	SERVICE_SCCP = 3,
};

// The fate of an MTP3 message for another user than SCCP (Q.704 14.2.1).
static inline enum fate fate_of_service(uint8_t service) {
	return service < SERVICE_SCCP ? FATE_MANAGEMENT : FATE_OTHER_SS7;
}

enum fate sccp_read(struct transport *transport, struct packet *packet, struct bytes data);
// Whether the bytes are one SCCP message of a kind that is delivered, with at most `slack` bytes after it.
bool sccp_fits(struct bytes data, size_t slack);

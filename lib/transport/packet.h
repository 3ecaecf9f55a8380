// A frame on its way through the layers, and the stateless steps that take its outer headers off.
#pragma once

#include "base/cursor.h"
#include "transport/message.h"
#include "transport/tally.h"

enum {
	PACKET_MAX_LAYERS = 32,
	PACKET_MAX_VLANS = 4,

	LINK_ETHERNET = 1,
	ETHERNET_ADDRESSES = 12,
	ETHERTYPE_IPV4 = 0x0800,
	ETHERTYPE_IPV6 = 0x86dd,
	ETHERTYPE_VLAN = 0x8100,
	VLAN_TAG = 4,
	VLAN_ID_MASK = 0x0fff,

	IPV4_HEADER = 20,
	IPV6_HEADER = 40,
	IPV4_MORE_FRAGMENTS = 0x2000,
	IPV4_OFFSET_MASK = 0x1fff,
	PROTOCOL_UDP = 17,
	PROTOCOL_GRE = 47,
	PROTOCOL_SCTP = 132,

	UDP_HEADER = 8,
	PORT_GTP_U = 2152,
	PORT_VXLAN = 4789,
	PORT_SCTP_OVER_UDP = 9899,
};

// What the packet's cursor stands at.
enum layer {
	LAYER_ETHERNET,
	LAYER_ETHERTYPE, // whatever packet.ethertype says
	LAYER_MPLS,
	LAYER_IP,
	LAYER_IP_PAYLOAD, // whatever packet.protocol says
	LAYER_EXPORTED_PDU,
	// Unwrapping stops at the rest.
	LAYER_NONE, // packet.fate says why
	LAYER_IP_FRAGMENT,
	LAYER_SCTP,
	LAYER_SIGTRAN,
	LAYER_RUA,
	LAYER_MTP2,
	LAYER_MTP2_EXTENDED,
	LAYER_MTP3,
	LAYER_SCCP,
	LAYER_RANAP,
};

struct ip_fragment {
	uint32_t identification;
	uint32_t offset;
	bool more;
};

struct direction;

struct packet {
	struct transport_message message; // each layer fills in what it knows
	struct cursor in;
	struct direction *direction; // NULL without SCTP
	uint32_t tsn;
	bool cut; // a length promised more than the frame holds
	uint8_t layers;
	uint8_t vlan_count;
	uint16_t vlans[PACKET_MAX_VLANS];
	uint16_t ethertype;
	uint8_t protocol;
	enum fate fate;
	struct ip_fragment fragment;
};

static inline void packet_start(struct packet *packet, const struct frame *frame) {
	packet->message.frame = frame;
	packet->message.association = 0;
	packet->direction = NULL;
	packet->message.is_late = packet->cut = false;
	packet->layers = packet->vlan_count = 0;
}

static inline enum layer packet_ends(struct packet *packet, enum fate fate) {
	packet->fate = fate;
	return LAYER_NONE;
}

// The fate of a frame that ends too soon.
static inline enum fate packet_shortfall(const struct packet *packet) {
	const struct frame *frame = packet->message.frame;
	return frame->length < frame->wire_length ? FATE_TRUNCATED : FATE_MALFORMED;
}

static inline struct bytes bytes_left(const struct cursor *in) {
	return (struct bytes){in->at, cursor_left(in)};
}

// GTP-U is never opened, whatever its other port: a subscriber chooses what is inside.
static inline bool udp_is_user_plane(const uint8_t header[4]) {
	uint16_t source = load_be16(header), destination = load_be16(header + 2);
	bool may_be_tunnel =
		(destination == PORT_VXLAN) | (destination == PORT_SCTP_OVER_UDP) | (source == PORT_SCTP_OVER_UDP);
	return LIKELY(!may_be_tunnel) || destination == PORT_GTP_U || source == PORT_GTP_U;
}

// Starts the packet and takes headers off, up to a layer that needs state or to LAYER_NONE.
enum layer unwrap_frame(struct packet *packet, const struct frame *frame);
enum layer unwrap_from(struct packet *packet, enum layer layer);

// Each takes one header off and names what follows. The caller checks the cursor.
enum layer link_unwrap(struct packet *packet);
enum layer ethernet_unwrap(struct packet *packet);
enum layer ethertype_unwrap(struct packet *packet);
enum layer mpls_unwrap(struct packet *packet);
enum layer ip_unwrap(struct packet *packet);
enum layer ip_payload_unwrap(struct packet *packet);
enum layer udp_unwrap(struct packet *packet);
enum layer gre_unwrap(struct packet *packet);
enum layer exported_pdu_unwrap(struct packet *packet);

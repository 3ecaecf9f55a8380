// Ethernet, IPv4, SCTP (RFC 9260) and M3UA (RFC 4666) around SCCP messages; RTP and GTP-U beside them.
#include "synth/packet.h"

#include "synth/put.h"

#include <netinet/in.h>
#include <pthread.h>

enum {
	ETHERNET_HEADER = 14,
	ETHERNET_MINIMUM = 60,
	IP_HEADER = 20,
	IP_PAYLOAD_OFFSET = ETHERNET_HEADER + IP_HEADER,
	UDP_HEADER = 8,
	SCTP_HEADER = 12,
	DATA_HEADER = 16,
	M3UA_HEADERS = 24, // the common header, then Protocol Data up to its payload
	M3UA_PROTOCOL_ID = 3,
	RECEIVE_WINDOW = 1 << 17,
	// Counted in packets received.
	ACKNOWLEDGE_WITH_DATA = 2,
	ACKNOWLEDGE_ALONE = 4,
	GTP_PORT = 2152,
	DISCARD_PORT = 9,
};

static uint32_t crc_table[256];

static void fill_crc_table(void) {
	for (uint32_t octet = 0; octet < ARRAY_SIZE(crc_table); octet++) {
		uint32_t crc = octet;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0x82f63b78 : 0);
		crc_table[octet] = crc;
	}
}

static uint32_t crc32c(const uint8_t *bytes, size_t length) {
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, fill_crc_table);
	uint32_t crc = UINT32_MAX;
	for (size_t i = 0; i < length; i++)
		crc = crc >> 8 ^ crc_table[(crc ^ bytes[i]) & 0xff];
	return ~crc;
}

static size_t padded(size_t length) {
	return (length + 3) & ~(size_t)3;
}

struct datagram {
	uint32_t source, destination;
	uint16_t id;
	uint8_t protocol;
};

static uint8_t *put_ip_header(uint8_t *header, struct datagram datagram, size_t payload_length) {
	uint8_t *at = put_bytes(header, OCTETS(0x45, 0));
	at = put_big_endian(at, IP_HEADER + payload_length, 2);
	at = put_big_endian(at, datagram.id, 2);
	at = put_bytes(at, OCTETS(0x40, 0, 64, datagram.protocol, 0, 0)); // don't fragment; time to live
	at = put_big_endian(at, datagram.source, 4);
	at = put_big_endian(at, datagram.destination, 4);
	uint32_t sum = 0;
	for (size_t i = 0; i < IP_HEADER; i += 2)
		sum += (uint32_t)header[i] << 8 | header[i + 1];
	sum = (sum & 0xffff) + (sum >> 16);
	put_big_endian(header + 10, ~(sum + (sum >> 16)), 2);
	return at;
}

// Puts the Ethernet and IP headers before a payload that is already in place.
static void address_frame(struct synth_frame *frame, struct datagram datagram) {
	const uint64_t local_mac = UINT64_C(0x02) << 40;
	uint8_t *at = put_big_endian(frame->data, local_mac | datagram.destination, 6);
	at = put_big_endian(at, local_mac | datagram.source, 6);
	at = put_big_endian(at, 0x0800, 2);
	put_ip_header(at, datagram, frame->length - IP_PAYLOAD_OFFSET);
	while (frame->length < ETHERNET_MINIMUM)
		frame->data[frame->length++] = 0;
}

void packet_begin(struct synth_frame *frame, struct path *path) {
	uint8_t *at = put_big_endian(frame->data + IP_PAYLOAD_OFFSET, path->source_port, 2);
	at = put_big_endian(at, path->destination_port, 2);
	at = put_big_endian(at, path->verification_tag, 4);
	at = put_big_endian(at, 0, 4);
	if (path->reverse->unacknowledged >= ACKNOWLEDGE_WITH_DATA) {
		path->reverse->unacknowledged = 0;
		at = put_bytes(at, OCTETS(3, 0, 0, 16)); // SACK
		at = put_big_endian(at, path->reverse->next_tsn - 1, 4);
		at = put_big_endian(at, RECEIVE_WINDOW, 4);
		at = put_big_endian(at, 0, 4); // no gaps, no duplicates
	}
	frame->length = (size_t)(at - frame->data);
}

bool packet_has_room(const struct synth_frame *frame, size_t sccp_length) {
	return frame->length + DATA_HEADER + M3UA_HEADERS + padded(sccp_length) <= SYNTH_FRAME_MAX;
}

void packet_add(struct synth_frame *frame, struct path *path, unsigned selector, struct bytes sccp) {
	size_t m3ua_length = M3UA_HEADERS + padded(sccp.length);
	unsigned stream = selector % ARRAY_SIZE(path->next_in_stream);
	uint8_t *at = put_bytes(frame->data + frame->length, OCTETS(0, 3)); // DATA, unfragmented
	at = put_big_endian(at, DATA_HEADER + m3ua_length, 2);
	at = put_big_endian(at, path->next_tsn++, 4);
	at = put_big_endian(at, 1 + stream, 2); // stream 0 is for M3UA's own messages
	at = put_big_endian(at, path->next_in_stream[stream]++, 2);
	at = put_big_endian(at, M3UA_PROTOCOL_ID, 4);

	at = put_bytes(at, OCTETS(1, 0, 1, 1)); // version 1, Payload Data
	at = put_big_endian(at, m3ua_length, 4);
	at = put_big_endian(at, 0x0210, 2); // Protocol Data
	at = put_big_endian(at, 16 + sccp.length, 2);
	at = put_big_endian(at, path->source->point_code, 4);
	at = put_big_endian(at, path->destination->point_code, 4);
	at = put_bytes(at, OCTETS(3, 2, 0, selector % 16)); // SCCP, national network
	at = put_bytes(at, sccp);
	put_big_endian(at, 0, (unsigned)(padded(sccp.length) - sccp.length));
	frame->length += DATA_HEADER + m3ua_length;
}

void packet_finish(struct synth_frame *frame, struct path *path) {
	uint8_t *sctp = frame->data + IP_PAYLOAD_OFFSET;
	size_t length = frame->length - IP_PAYLOAD_OFFSET;
	path->unacknowledged += length > SCTP_HEADER + DATA_HEADER;
	put_little_endian(sctp + 8, crc32c(sctp, length), 4);
	address_frame(frame, (struct datagram){path->source->address, path->destination->address, path->next_ip_id++,
					       IPPROTO_SCTP});
}

bool packet_owes_acknowledgement(const struct path *path) {
	return path->reverse->unacknowledged >= ACKNOWLEDGE_ALONE;
}

// IPv4 lets UDP go without a checksum.
static uint8_t *put_udp_header(uint8_t *at, uint16_t port, size_t payload_length) {
	at = put_big_endian(at, port, 2);
	at = put_big_endian(at, port, 2);
	at = put_big_endian(at, UDP_HEADER + payload_length, 2);
	return put_big_endian(at, 0, 2);
}

static uint8_t *put_speech(uint8_t *at, struct dice *dice) {
	const size_t rtp_rest = 10, amr_frame = 35;
	at = put_udp_header(at, (uint16_t)(52000 + 2 * dice_below(dice, 500)), 2 + rtp_rest + amr_frame);
	at = put_bytes(at, OCTETS(0x80, 96));
	dice_fill(dice, at, rtp_rest + amr_frame);
	return at + rtp_rest + amr_frame;
}

static uint8_t *put_tunnelled_data(uint8_t *at, struct dice *dice) {
	static const size_t sizes[] = {12, 12, 12, 100, 100, 548, 548, 1372};
	size_t payload = sizes[dice_below(dice, ARRAY_SIZE(sizes))], inner = IP_HEADER + UDP_HEADER + payload;
	uint16_t tunnel = (uint16_t)dice_between(dice, 1, UINT16_MAX);
	at = put_udp_header(at, GTP_PORT, 8 + inner);
	at = put_bytes(at, OCTETS(0x30, 0xff)); // version 1, G-PDU
	at = put_big_endian(at, inner, 2);
	at = put_big_endian(at, tunnel, 4);
	at = put_ip_header(at, (struct datagram){0x0a2d0000 | tunnel, 0xc6336401, 0, IPPROTO_UDP},
			   UDP_HEADER + payload);
	at = put_udp_header(at, DISCARD_PORT, payload);
	return (uint8_t *)memset(at, 0, payload) + payload;
}

void packet_user_plane(struct synth_frame *frame, const struct network *network, struct dice *dice) {
	bool speech = dice_chance(dice, 50), uplink = dice_chance(dice, 50);
	uint32_t rnc = network->rncs[dice_below(dice, network->rnc_count)].point.address;
	uint32_t core = speech ? network->msc.address : network->sgsn.address;
	uint8_t *payload = frame->data + IP_PAYLOAD_OFFSET;
	frame->length =
		(size_t)((speech ? put_speech(payload, dice) : put_tunnelled_data(payload, dice)) - frame->data);
	address_frame(frame, (struct datagram){uplink ? rnc : core, uplink ? core : rnc, 0, IPPROTO_UDP});
}

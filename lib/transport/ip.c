// IPv4, and IPv6 with its extension headers.
#include "transport/packet.h"

enum {
	IPV6_OFFSET_MASK = 0xfff8,
	PROTOCOL_HOP_BY_HOP = 0,
	PROTOCOL_ROUTING = 43,
	PROTOCOL_FRAGMENT = 44,
	PROTOCOL_AUTHENTICATION = 51,
	PROTOCOL_DESTINATION_OPTIONS = 60,
};

// Padding and a frame check sequence may follow the packet.
static void end_after(struct packet *packet, size_t length) {
	packet->cut = length > cursor_left(&packet->in);
	if (!packet->cut)
		packet->in.end = packet->in.at + length;
}

// Only fragments that may hold signalling are worth the reassembly.
static enum layer sort_fragment(struct packet *packet, struct ip_fragment fragment) {
	if (fragment.offset == 0 && !fragment.more)
		return LAYER_IP_PAYLOAD;
	packet->fragment = fragment;
	switch (packet->protocol) {
	case PROTOCOL_UDP:
		if (fragment.offset == 0 && cursor_left(&packet->in) >= UDP_HEADER && udp_is_user_plane(packet->in.at))
			return packet_ends(packet, FATE_USER_PLANE);
		return LAYER_IP_FRAGMENT;
	case PROTOCOL_SCTP:
	case PROTOCOL_GRE:
	case PROTOCOL_AUTHENTICATION:
	case PROTOCOL_DESTINATION_OPTIONS:
		return LAYER_IP_FRAGMENT;
	default:
		return packet_ends(packet, FATE_OTHER_IP);
	}
}

static enum layer ipv4_unwrap(struct packet *packet, const uint8_t *header) {
	size_t header_length = (header[0] & 0x0f) * 4;
	size_t length = load_be16(header + 2);
	if (header_length < IPV4_HEADER || (length != 0 && length < header_length))
		return packet_ends(packet, FATE_MALFORMED);
	cursor_skip(&packet->in, header_length - IPV4_HEADER);
	if (length != 0) // else left for the network card to fill in
		end_after(packet, length - header_length);
	packet->protocol = header[9];
	packet->message.source_address = ip_from_v4(header + 12);
	packet->message.destination_address = ip_from_v4(header + 16);
	uint16_t position = load_be16(header + 6);
	return sort_fragment(packet, (struct ip_fragment){.identification = load_be16(header + 4),
							  .offset = (position & IPV4_OFFSET_MASK) * 8,
							  .more = position & IPV4_MORE_FRAGMENTS});
}

static enum layer ipv6_unwrap(struct packet *packet, const uint8_t *header) {
	if (!cursor_skip(&packet->in, IPV6_HEADER - IPV4_HEADER))
		return LAYER_NONE;
	if (load_be16(header + 4) != 0)
		end_after(packet, load_be16(header + 4));
	packet->protocol = header[6];
	memcpy(&packet->message.source_address, header + 8, sizeof(struct ip_address));
	memcpy(&packet->message.destination_address, header + 24, sizeof(struct ip_address));
	return LAYER_IP_PAYLOAD;
}

enum layer ip_unwrap(struct packet *packet) {
	const uint8_t *header = cursor_bytes(&packet->in, IPV4_HEADER);
	if (header != NULL && header[0] >> 4 == 4)
		return ipv4_unwrap(packet, header);
	if (header != NULL && header[0] >> 4 == 6)
		return ipv6_unwrap(packet, header);
	return packet_ends(packet, FATE_MALFORMED);
}

// Its length field counts units beyond the first eight bytes.
static enum layer skip_extension(struct packet *packet, size_t unit) {
	packet->protocol = cursor_u8(&packet->in);
	cursor_skip(&packet->in, cursor_u8(&packet->in) * unit + 6);
	return LAYER_IP_PAYLOAD;
}

static enum layer read_fragment_header(struct packet *packet) {
	packet->protocol = cursor_be16(&packet->in) >> 8;
	uint16_t position = cursor_be16(&packet->in);
	return sort_fragment(packet, (struct ip_fragment){.identification = cursor_be32(&packet->in),
							  .offset = position & IPV6_OFFSET_MASK,
							  .more = position & 1});
}

enum layer ip_payload_unwrap(struct packet *packet) {
	switch (packet->protocol) {
	case PROTOCOL_SCTP:
		return LAYER_SCTP;
	case PROTOCOL_UDP:
		return udp_unwrap(packet);
	case PROTOCOL_GRE:
		return gre_unwrap(packet);
	case PROTOCOL_HOP_BY_HOP:
	case PROTOCOL_ROUTING:
	case PROTOCOL_DESTINATION_OPTIONS:
		return skip_extension(packet, 8);
	case PROTOCOL_AUTHENTICATION:
		return skip_extension(packet, 4);
	case PROTOCOL_FRAGMENT:
		return read_fragment_header(packet);
	default:
		return packet_ends(packet, FATE_OTHER_IP);
	}
}

// What mirrors wrap frames in: GRE, ERSPAN and VXLAN. Also SCTP over UDP.
#include "transport/packet.h"

enum {
	VXLAN_HEADER = 8,
	VXLAN_HAS_IDENTIFIER = 0x08,

	GRE_CHECKSUM = 0x8000,
	GRE_ROUTING = 0x4000,
	GRE_KEY = 0x2000,
	GRE_SEQUENCE = 0x1000,
	GRE_VERSION = 0x0007,
	GRE_ETHERNET = 0x6558,
	GRE_ERSPAN = 0x88be,
	GRE_ERSPAN_3 = 0x22eb,

	ERSPAN_2_HEADER = 8,
	ERSPAN_3_FRAME_IS_IP = 2,
	ERSPAN_3_HAS_SUBHEADER = 1,
};

enum layer udp_unwrap(struct packet *packet) {
	const uint8_t *header = cursor_bytes(&packet->in, UDP_HEADER);
	if (header == NULL || udp_is_user_plane(header))
		return packet_ends(packet, FATE_USER_PLANE);
	if (load_be16(header + 2) != PORT_VXLAN)
		return LAYER_SCTP;
	const uint8_t *vxlan = cursor_bytes(&packet->in, VXLAN_HEADER);
	return vxlan != NULL && vxlan[0] & VXLAN_HAS_IDENTIFIER ? LAYER_ETHERNET : packet_ends(packet, FATE_USER_PLANE);
}

static enum layer erspan_3_unwrap(struct cursor *in) {
	cursor_skip(in, 10);
	uint16_t flags = cursor_be16(in);
	if (flags & ERSPAN_3_HAS_SUBHEADER)
		cursor_skip(in, 8);
	return (flags >> 10 & 0x1f) == ERSPAN_3_FRAME_IS_IP ? LAYER_IP : LAYER_ETHERNET;
}

enum layer gre_unwrap(struct packet *packet) {
	struct cursor *in = &packet->in;
	uint16_t flags = cursor_be16(in);
	packet->ethertype = cursor_be16(in);
	if (flags & (GRE_ROUTING | GRE_VERSION))
		return packet_ends(packet, FATE_OTHER_IP);
	cursor_skip(in, 4 * __builtin_popcount(flags & (GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE)));
	switch (packet->ethertype) {
	case GRE_ETHERNET:
		return LAYER_ETHERNET;
	case GRE_ERSPAN: // type I has neither a sequence number nor a header
		cursor_skip(in, flags & GRE_SEQUENCE ? ERSPAN_2_HEADER : 0);
		return LAYER_ETHERNET;
	case GRE_ERSPAN_3:
		return erspan_3_unwrap(in);
	default:
		return LAYER_ETHERTYPE;
	}
}

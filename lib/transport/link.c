// Link types, Ethernet, VLAN tags and MPLS labels.
#include "transport/packet.h"

enum {
	LINK_NULL = 0,
	LINK_RAW_BSD = 12,
	LINK_RAW_OPENBSD = 14,
	LINK_RAW = 101,
	LINK_LOOP = 108,
	LINK_COOKED = 113,
	LINK_MTP2_WITH_HEADER = 139,
	LINK_MTP2 = 140,
	LINK_MTP3 = 141,
	LINK_SCCP = 142,
	LINK_IPV4 = 228,
	LINK_IPV6 = 229,
	LINK_SCTP = 248,
	LINK_EXPORTED_PDU = 252,
	LINK_COOKED_2 = 276,

	ETHERTYPE_SERVICE_VLAN = 0x88a8,
	ETHERTYPE_MPLS = 0x8847,
	ETHERTYPE_MPLS_MULTICAST = 0x8848,
	// Stacked tags from before 802.1ad.
	ETHERTYPE_VLAN_9100 = 0x9100,
	ETHERTYPE_VLAN_9200 = 0x9200,
	ETHERTYPE_VLAN_9300 = 0x9300,

	MPLS_BOTTOM_OF_STACK = 0x100,
	MTP2_ANNEX_A_USED = 1,
};

static enum layer read_ethertype(struct packet *packet, size_t before, size_t after) {
	cursor_skip(&packet->in, before);
	packet->ethertype = cursor_be16(&packet->in);
	cursor_skip(&packet->in, after);
	return LAYER_ETHERTYPE;
}

enum layer link_unwrap(struct packet *packet) {
	switch (packet->message.frame->link_type) {
	case LINK_ETHERNET:
		return ethernet_unwrap(packet);
	case LINK_COOKED:
		return read_ethertype(packet, 14, 0);
	case LINK_COOKED_2:
		return read_ethertype(packet, 0, 18);
	case LINK_NULL:
	case LINK_LOOP:
		cursor_skip(&packet->in, 4); // the address family, whose values differ between systems
		return LAYER_IP;
	case LINK_RAW:
	case LINK_RAW_BSD:
	case LINK_RAW_OPENBSD:
	case LINK_IPV4:
	case LINK_IPV6:
		return LAYER_IP;
	case LINK_SCTP:
		return LAYER_SCTP;
	case LINK_MTP2_WITH_HEADER:
		return (cursor_be32(&packet->in) >> 16 & 0xff) == MTP2_ANNEX_A_USED ? LAYER_MTP2_EXTENDED : LAYER_MTP2;
	case LINK_MTP2:
		return LAYER_MTP2;
	case LINK_MTP3:
		return LAYER_MTP3;
	case LINK_SCCP:
		return LAYER_SCCP;
	case LINK_EXPORTED_PDU:
		return LAYER_EXPORTED_PDU;
	default:
		return packet_ends(packet, FATE_UNSUPPORTED_LINK);
	}
}

enum layer ethernet_unwrap(struct packet *packet) {
	return read_ethertype(packet, ETHERNET_ADDRESSES, 0);
}

static enum layer vlan_unwrap(struct packet *packet) {
	uint16_t vlan = cursor_be16(&packet->in) & VLAN_ID_MASK;
	if (packet->vlan_count < PACKET_MAX_VLANS)
		packet->vlans[packet->vlan_count++] = vlan;
	return read_ethertype(packet, 0, 0);
}

enum layer ethertype_unwrap(struct packet *packet) {
	switch (packet->ethertype) {
	case ETHERTYPE_IPV4:
	case ETHERTYPE_IPV6:
		return LAYER_IP;
	case ETHERTYPE_VLAN:
	case ETHERTYPE_SERVICE_VLAN:
	case ETHERTYPE_VLAN_9100:
	case ETHERTYPE_VLAN_9200:
	case ETHERTYPE_VLAN_9300:
		return vlan_unwrap(packet);
	case ETHERTYPE_MPLS:
	case ETHERTYPE_MPLS_MULTICAST:
		return LAYER_MPLS;
	default:
		return packet_ends(packet, FATE_NOT_IP);
	}
}

// A pseudowire's control word starts with four zero bits, but so do many Ethernet addresses.
static bool starts_with_control_word(const struct cursor *in) {
	if (in->at[0] >> 4 != 0 || cursor_left(in) < ETHERNET_ADDRESSES + 2)
		return false;
	struct packet without = {.ethertype = load_be16(in->at + ETHERNET_ADDRESSES), .in = *in};
	return load_be32(in->at) == 0 || ethertype_unwrap(&without) == LAYER_NONE;
}

// Labels do not name their payload, so its first four bits decide (RFC 4385).
enum layer mpls_unwrap(struct packet *packet) {
	struct cursor *in = &packet->in;
	if (!(cursor_be32(in) & MPLS_BOTTOM_OF_STACK) || cursor_left(in) == 0)
		return LAYER_MPLS;
	if (in->at[0] >> 4 == 4 || in->at[0] >> 4 == 6)
		return LAYER_IP;
	if (starts_with_control_word(in))
		cursor_skip(in, 4);
	return LAYER_ETHERNET;
}

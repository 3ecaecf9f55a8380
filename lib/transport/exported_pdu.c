// Wireshark's exported PDUs (link type 252): tags that name a protocol and its addresses, then that protocol.
#include "base/hash.h"
#include "transport/packet.h"

enum {
	TAG_END = 0,
	TAG_PROTOCOL_NAME = 12,
	// Each source tag is followed by that of the destination.
	TAG_IPV4_SOURCE = 20,
	TAG_IPV6_SOURCE = 22,
	TAG_SOURCE_PORT = 25,
	TAG_SOURCE_POINT_CODE = 28,
	// Keeps these nodes apart from those of real associations.
	NODE_IS_EXPORTED = 0x40000000,
};

struct end {
	struct ip_address address;
	uint32_t port;
	uint32_t point_code;
};

static const struct {
	const char *name;
	enum layer layer;
} protocols[] = {
	{"eth", LAYER_ETHERNET},
	{"eth_withfcs", LAYER_ETHERNET},
	{"eth_withoutfcs", LAYER_ETHERNET},
	{"eth_maybefcs", LAYER_ETHERNET},
	{"ip", LAYER_IP},
	{"ipv6", LAYER_IP},
	{"sctp", LAYER_SCTP},
	{"m3ua", LAYER_SIGTRAN},
	{"m2pa", LAYER_SIGTRAN},
	{"m2ua", LAYER_SIGTRAN},
	{"sua", LAYER_SIGTRAN},
	{"rua", LAYER_RUA},
	{"mtp2", LAYER_MTP2},
	{"mtp3", LAYER_MTP3},
	{"sccp", LAYER_SCCP},
	{"ranap", LAYER_RANAP},
};

static enum layer layer_named(struct bytes name) {
	size_t length = strnlen((const char *)name.data, name.length);
	for (size_t i = 0; i < ARRAY_SIZE(protocols); i++)
		if (strlen(protocols[i].name) == length && memcmp(protocols[i].name, name.data, length) == 0)
			return protocols[i].layer;
	return LAYER_NONE;
}

static void read_end(struct end *end, int source_tag, struct cursor value) {
	if (source_tag == TAG_IPV4_SOURCE && cursor_left(&value) == 4)
		end->address = ip_from_v4(value.at);
	else if (source_tag == TAG_IPV6_SOURCE && cursor_left(&value) == sizeof(end->address))
		memcpy(&end->address, value.at, sizeof(end->address));
	else if (source_tag == TAG_SOURCE_PORT)
		end->port = cursor_be32(&value);
	else if (source_tag == TAG_SOURCE_POINT_CODE)
		end->point_code = cursor_be32(&value) & 0xffffff;
}

// Without SCTP or point codes, address and port stand for the node. The hash has no key, so that runs agree.
static uint32_t node_of(const struct end *end) {
	if (end->point_code != 0 || !ip_is_set(&end->address))
		return end->point_code;
	uint64_t words[2];
	memcpy(words, &end->address, sizeof(words));
	uint64_t hash = hash_words(UINT64_C(0x5851f42d4c957f2d) + end->port, words[0], words[1]);
	return NODE_IS_ASSOCIATION | NODE_IS_EXPORTED | (uint32_t)hash;
}

enum layer exported_pdu_unwrap(struct packet *packet) {
	struct end source = {0}, destination = {0};
	enum layer layer = LAYER_NONE;
	uint16_t tag;
	do {
		tag = cursor_be16(&packet->in);
		struct cursor value = cursor_take(&packet->in, cursor_be16(&packet->in));
		if (tag == TAG_PROTOCOL_NAME)
			layer = layer_named(bytes_left(&value));
		read_end(&source, tag, value);
		read_end(&destination, tag - 1, value);
	} while (tag != TAG_END);

	packet->message.source_address = source.address;
	packet->message.destination_address = destination.address;
	packet->message.source_node = node_of(&source);
	packet->message.destination_node = node_of(&destination);
	return layer != LAYER_NONE ? layer : packet_ends(packet, FATE_UNSUPPORTED_LINK);
}

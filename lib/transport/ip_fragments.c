// Joins the fragments of IPv4 and IPv6 packets.
#include "transport/layers.h"

static uint64_t hash_address(uint64_t seed, const struct ip_address *address) {
	uint64_t words[2];
	memcpy(words, address, sizeof(words));
	return hash_words(seed, words[0], words[1]);
}

static uint64_t key_of(const struct transport *transport, const struct packet *packet) {
	const struct transport_message *message = &packet->message;
	uint64_t key =
		hash_address(hash_address(transport->seed, &message->source_address), &message->destination_address);
	return hash_words(key, packet->fragment.identification, (uint64_t)message->network << 8 | packet->protocol);
}

// A mirror's second copy of the last fragment comes after the packet was joined, and must not wait for another.
static bool is_copy(const struct reassembly *store, const struct piece *piece, const uint8_t *data) {
	const struct piece *earlier = reassembly_recall(store, piece->key, piece->position);
	if (earlier == NULL || earlier->length != piece->length || memcmp(earlier->data, data, piece->length) != 0)
		return false;
	return earlier->waiting || reassembly_find(store, piece->key, 0) == NULL;
}

enum layer ip_fragment_read(struct transport *transport, struct packet *packet) {
	struct reassembly *store = &transport->ip_fragments;
	struct bytes data = bytes_left(&packet->in);
	uint32_t offset = packet->fragment.offset;
	uint64_t key = key_of(transport, packet);
	// Only the first fragment has the ports, and that of the user plane is not kept.
	if (packet->protocol == PROTOCOL_UDP && offset != 0 && reassembly_recall(store, key, 0) == NULL)
		return packet_ends(packet, FATE_USER_PLANE);
	if (packet->cut)
		return packet_ends(packet, packet_shortfall(packet));
	if (data.length == 0 || offset + data.length > TRANSPORT_MAX_PAYLOAD)
		return packet_ends(packet, FATE_MALFORMED);

	struct piece piece = {
		.key = key,
		.time = transport->now,
		.position = offset,
		.next_position = offset + data.length,
		.length = data.length,
		.first = offset == 0,
		.last = !packet->fragment.more,
	};
	if (is_copy(store, &piece, data.data))
		return packet_ends(packet, FATE_DUPLICATE);
	reassembly_put(store, &piece, data.data);
	struct bytes whole = reassembly_join(store, reassembly_find(store, key, 0));
	if (whole.data == NULL)
		return packet_ends(packet, FATE_FRAGMENT);
	packet->in = cursor_over(whole.data, whole.length);
	return unwrap_from(packet, LAYER_IP_PAYLOAD);
}

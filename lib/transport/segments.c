// Segmented messages (Q.714 3.5.3 and 4.1.1.2). Those of a connection have no numbers, only a more-data bit, so
// where chunks were lost or late the length in the message's own envelope has to vouch for them.
#include "transport/segments.h"

#include "transport/envelope.h"

enum {
	SEGMENT_IS_FIRST = 0x80,
	SEGMENTS_REMAINING = 0x0f,
};

// The waiting segments of one direction of a connection, in order.
struct chain {
	uint64_t key;
	size_t count;
	struct piece *pieces[REASSEMBLY_MAX_PIECES + 1];
};

static uint64_t key_of(const struct transport *transport, const struct transport_message *message, bool backwards) {
	uint64_t source = message->source_node, destination = message->destination_node;
	uint64_t reference = backwards ? message->source_reference : message->destination_reference;
	return hash_words(transport->seed, backwards ? destination << 32 | source : source << 32 | destination,
			  reference << 16 | message->network);
}

// A piece older than the one before it is left from a chain whose start has gone.
static void gather(const struct reassembly *store, uint64_t key, struct chain *chain) {
	chain->key = key;
	for (chain->count = 0; chain->count < REASSEMBLY_MAX_PIECES; chain->count++) {
		struct piece *piece = reassembly_find(store, key, chain->count);
		if (piece == NULL || (chain->count > 0 && piece->serial < chain->pieces[chain->count - 1]->serial))
			break;
		chain->pieces[chain->count] = piece;
	}
}

static void drop_first(struct reassembly *store, const struct chain *chain, size_t count) {
	for (size_t i = 0; i < count; i++)
		reassembly_drop(store, chain->pieces[i]);
}

static void drop_waiting(struct transport *transport, const struct transport_message *message, bool backwards) {
	struct chain chain;
	gather(&transport->sccp_segments, key_of(transport, message, backwards), &chain);
	drop_first(&transport->sccp_segments, &chain, chain.count);
}

// Two chunks have the same value if nothing was lost or late between them.
static uint64_t continuity_of(const struct packet *packet) {
	const struct direction *direction = packet->direction;
	return direction != NULL ? (uint64_t)direction->serial << 32 | direction->window.disturbances : 0;
}

static bool was_sent_before(const struct packet *packet, const struct piece *piece) {
	return packet->message.is_late && piece->continuity >> 32 == packet->direction->serial &&
	       tsn_after(piece->tsn, packet->tsn);
}

static void put_segment(struct transport *transport, const struct packet *packet, const struct chain *chain,
			struct bytes data) {
	struct piece piece = {
		.key = chain->key,
		.time = transport->now,
		// What followed a late segment may have passed already.
		.continuity = continuity_of(packet) - packet->message.is_late,
		.tsn = packet->tsn,
		.position = chain->count,
		.length = data.length,
	};
	reassembly_put(&transport->sccp_segments, &piece, data.data);
}

// The first segment from which the rest make exactly one message; `count` if there is none.
static size_t find_start(const struct chain *chain, struct bytes *whole) {
	struct bytes rest = *whole;
	for (size_t start = 0; start < chain->count; start++) {
		if (envelope_fits(rest)) {
			*whole = rest;
			return start;
		}
		rest.data += chain->pieces[start]->length;
		rest.length -= chain->pieces[start]->length;
	}
	return chain->count;
}

static enum fate finish_chain(struct transport *transport, struct packet *packet, struct chain *chain) {
	struct reassembly *store = &transport->sccp_segments;
	gather(store, chain->key, chain);
	if (chain->count == 0 || chain->pieces[chain->count - 1]->serial != store->serial) {
		drop_first(store, chain, chain->count);
		return FATE_FRAGMENT;
	}
	struct bytes whole = reassembly_concatenate(store, chain->pieces, chain->count);
	size_t start = chain->count;
	if (whole.data != NULL) {
		bool unbroken = chain->pieces[0]->continuity == continuity_of(packet);
		start = find_start(chain, &whole);
		if (start == chain->count && unbroken)
			start = 0;
	}
	drop_first(store, chain, start);
	reassembly_take(store, chain->pieces + start, chain->count - start);
	return start < chain->count ? deliver_message(transport, packet, whole) : FATE_FRAGMENT;
}

static enum fate join_data(struct transport *transport, struct packet *packet, const struct user_data *user) {
	struct chain chain;
	gather(&transport->sccp_segments, key_of(transport, &packet->message, false), &chain);
	if (chain.count == 0 && !user->more)
		return deliver_message(transport, packet, user->data);
	if (chain.count > 0 && was_sent_before(packet, chain.pieces[chain.count - 1])) {
		if (!user->more && envelope_fits(user->data))
			return deliver_message(transport, packet, user->data);
		counter_step(transport->sccp_segments.incomplete);
		return FATE_FRAGMENT;
	}
	put_segment(transport, packet, &chain, user->data);
	return user->more ? FATE_FRAGMENT : finish_chain(transport, packet, &chain);
}

// The segmentation reference is unique only for its sender, which behind a relay is the calling address.
static uint64_t unitdata_key(const struct transport *transport, const struct packet *packet,
			     const struct user_data *user) {
	uint64_t key = hash_words(key_of(transport, &packet->message, false), load_be24(user->segmentation + 1), 0);
	for (size_t i = 0; i < user->calling_address.length; i++)
		key = hash_words(key, user->calling_address.data[i], i);
	return key;
}

static enum fate join_unitdata(struct transport *transport, struct packet *packet, const struct user_data *user) {
	uint8_t remaining = user->segmentation[0] & SEGMENTS_REMAINING;
	struct piece piece = {
		.key = unitdata_key(transport, packet, user),
		.time = transport->now,
		.position = SEGMENTS_REMAINING - remaining,
		.length = user->data.length,
		.first = user->segmentation[0] & SEGMENT_IS_FIRST,
		.last = remaining == 0,
	};
	struct bytes whole = piece.first && piece.last
				     ? user->data
				     : reassembly_put_numbered(&transport->sccp_segments, &piece, user->data.data);
	return whole.data != NULL ? deliver_message(transport, packet, whole) : FATE_FRAGMENT;
}

enum fate segments_join(struct transport *transport, struct packet *packet, const struct user_data *user) {
	const struct transport_message *message = &packet->message;
	if (message->kind == TRANSPORT_DATA)
		return join_data(transport, packet, user);
	if (message->kind == TRANSPORT_UNITDATA) {
		if (user->segmentation != NULL)
			return join_unitdata(transport, packet, user);
	} else if (message->kind != TRANSPORT_INACTIVITY_TEST) {
		// The references begin or end here, so what waits under them is another connection's.
		if (message->kind != TRANSPORT_REQUEST)
			drop_waiting(transport, message, false);
		if (message->kind != TRANSPORT_REFUSED)
			drop_waiting(transport, message, true);
	}
	return deliver_message(transport, packet, user->data);
}

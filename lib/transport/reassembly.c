// The ring of pieces behind IP, SCTP and SCCP reassembly.
#include "transport/reassembly.h"

#include "base/hash.h"
#include "base/memory.h"
#include "transport/age.h"
#include "transport/message.h"

// Pieces start on multiples of this, which makes their offsets into slot numbers.
enum {
	GRAIN = 64,
};

void reassembly_init(struct reassembly *store, size_t size, uint64_t timeout, counter *incomplete, counter *evicted) {
	*store = (struct reassembly){
		.ring = table_allocate(size, 1),
		.size = size,
		.timeout = timeout,
		.whole = table_allocate(TRANSPORT_MAX_PAYLOAD, 1),
		.incomplete = incomplete,
		.evicted = evicted,
	};
	index_init(&store->index, size / GRAIN);
}

void reassembly_free(struct reassembly *store) {
	index_free(&store->index);
	table_free(store->whole, TRANSPORT_MAX_PAYLOAD, 1);
	table_free(store->ring, store->size, 1);
}

static size_t room_for(const struct piece *piece) {
	return roundup(sizeof(*piece) + piece->length, GRAIN);
}

static struct piece *piece_at(const struct reassembly *store, size_t offset) {
	return (struct piece *)(store->ring + offset);
}

static uint32_t slot_of(const struct reassembly *store, const struct piece *piece) {
	return ((const uint8_t *)piece - store->ring) / GRAIN + 1;
}

static uint32_t hash_of(uint64_t key, uint32_t position) {
	return hash_words(key, position, 0);
}

static bool is_empty(const struct reassembly *store) {
	return store->wrap == 0 && store->oldest == store->newest_end;
}

static void stop_waiting(struct reassembly *store, struct piece *piece, counter *reason) {
	if (!piece->waiting)
		return;
	piece->waiting = false;
	store->waiting--;
	if (reason != NULL)
		counter_step(reason);
}

static void forget(struct reassembly *store, struct piece *piece, counter *reason) {
	stop_waiting(store, piece, reason);
	index_remove(&store->index, hash_of(piece->key, piece->position), slot_of(store, piece));
}

static void remove_oldest(struct reassembly *store, counter *reason) {
	struct piece *piece = piece_at(store, store->oldest);
	forget(store, piece, reason);
	store->oldest += room_for(piece);
	if (store->oldest == store->wrap)
		store->oldest = store->wrap = 0;
	if (is_empty(store))
		store->oldest = store->newest_end = 0;
}

static struct piece *make_room(struct reassembly *store, size_t room) {
	while (store->newest_end + room > (store->wrap != 0 ? store->oldest : store->size)) {
		if (store->wrap != 0) {
			remove_oldest(store, store->evicted);
		} else {
			store->wrap = store->newest_end;
			store->newest_end = 0;
		}
	}
	store->newest_end += room;
	return piece_at(store, store->newest_end - room);
}

struct piece *reassembly_recall(const struct reassembly *store, uint64_t key, uint32_t position) {
	struct index_probe probe = index_probe(&store->index, hash_of(key, position));
	for (uint32_t slot; (slot = index_next(&store->index, &probe)) != NO_SLOT;) {
		struct piece *piece = piece_at(store, (size_t)(slot - 1) * GRAIN);
		if (piece->key == key && piece->position == position)
			return piece;
	}
	return NULL;
}

struct piece *reassembly_find(const struct reassembly *store, uint64_t key, uint32_t position) {
	struct piece *piece = reassembly_recall(store, key, position);
	return piece != NULL && piece->waiting ? piece : NULL;
}

struct piece *reassembly_put(struct reassembly *store, const struct piece *piece, const uint8_t *data) {
	struct piece *earlier = reassembly_recall(store, piece->key, piece->position);
	if (earlier != NULL)
		forget(store, earlier, store->incomplete);
	struct piece *stored = make_room(store, room_for(piece));
	*stored = *piece;
	stored->serial = ++store->serial;
	stored->waiting = true;
	memcpy(stored->data, data, piece->length);
	store->waiting++;
	index_insert(&store->index, hash_of(piece->key, piece->position), slot_of(store, stored));
	return stored;
}

void reassembly_drop(struct reassembly *store, struct piece *piece) {
	stop_waiting(store, piece, store->incomplete);
}

void reassembly_take(struct reassembly *store, struct piece *const *pieces, size_t count) {
	for (size_t i = 0; i < count; i++)
		stop_waiting(store, pieces[i], NULL);
}

struct bytes reassembly_concatenate(struct reassembly *store, struct piece *const *pieces, size_t count) {
	size_t length = 0;
	for (size_t i = 0; i < count; i++) {
		if (length + pieces[i]->length > TRANSPORT_MAX_PAYLOAD)
			return (struct bytes){0};
		memcpy(store->whole + length, pieces[i]->data, pieces[i]->length);
		length += pieces[i]->length;
	}
	return (struct bytes){store->whole, length};
}

struct bytes reassembly_join(struct reassembly *store, struct piece *first) {
	struct piece *pieces[REASSEMBLY_MAX_PIECES];
	size_t count = 0;
	for (struct piece *piece = first; piece != NULL && piece->first == (count == 0) && count < ARRAY_SIZE(pieces);
	     piece = reassembly_find(store, piece->key, piece->next_position)) {
		pieces[count++] = piece;
		if (!piece->last)
			continue;
		struct bytes whole = reassembly_concatenate(store, pieces, count);
		for (size_t i = 0; i < count; i++)
			stop_waiting(store, pieces[i], whole.data != NULL ? NULL : store->incomplete);
		return whole;
	}
	return (struct bytes){0};
}

struct bytes reassembly_put_numbered(struct reassembly *store, struct piece *piece, const uint8_t *data) {
	piece->next_position = piece->position + 1;
	struct piece *first = reassembly_put(store, piece, data);
	if (!piece->last && reassembly_find(store, piece->key, piece->next_position) == NULL)
		return (struct bytes){0};
	for (size_t steps = 1; first != NULL && !first->first && steps < REASSEMBLY_MAX_PIECES; steps++)
		first = reassembly_find(store, piece->key, first->position - 1);
	return reassembly_join(store, first);
}

void reassembly_expire(struct reassembly *store, uint64_t now) {
	while (!is_empty(store) && is_older_than(piece_at(store, store->oldest)->time, store->timeout, now))
		remove_oldest(store, store->incomplete);
}

void reassembly_drop_all(struct reassembly *store) {
	while (!is_empty(store))
		remove_oldest(store, store->incomplete);
}

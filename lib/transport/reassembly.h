// Holds the pieces of unfinished packets or messages in a ring of fixed size, and joins them. The oldest piece goes
// first, whether for age or for room.
#pragma once

#include "base/counters.h"
#include "base/index.h"

enum {
	REASSEMBLY_MAX_PIECES = 512, // of one whole
};

struct piece {
	uint64_t key; // a keyed hash of what names the whole
	uint64_t time;
	uint64_t serial;     // set by the store; rises with each piece
	uint64_t continuity; // for the owner, as is `tsn`
	uint32_t tsn;
	uint32_t position, next_position;
	uint16_t length;
	bool first : 1, last : 1;
	bool waiting : 1; // neither joined nor dropped
	uint8_t data[];
};

struct reassembly {
	uint32_t waiting;
	uint8_t *ring;
	size_t size, oldest, newest_end;
	size_t wrap; // where the older pieces end while the newer ones have started again from 0; else 0
	struct index index;
	uint64_t serial;
	uint64_t timeout;
	uint8_t *whole;
	counter *incomplete, *evicted;
};

void reassembly_init(struct reassembly *store, size_t size, uint64_t timeout, counter *incomplete, counter *evicted);
void reassembly_free(struct reassembly *store);

// Copies the piece in, in place of any other at its key and position. Earlier pointers to pieces become invalid.
struct piece *reassembly_put(struct reassembly *store, const struct piece *piece, const uint8_t *data);
// The piece there, even if it is no longer waiting; or NULL.
struct piece *reassembly_recall(const struct reassembly *store, uint64_t key, uint32_t position);
struct piece *reassembly_find(const struct reassembly *store, uint64_t key, uint32_t position);
// Counts a waiting piece as incomplete.
void reassembly_drop(struct reassembly *store, struct piece *piece);

// The wholes that these three give stay valid until the next of them is called. Their data is NULL if there is none.
// Copies pieces end to end, and leaves them waiting.
struct bytes reassembly_concatenate(struct reassembly *store, struct piece *const *pieces, size_t count);
// Takes the pieces from `first` to one marked last, if all are there.
struct bytes reassembly_join(struct reassembly *store, struct piece *first);
// Puts a piece whose neighbours' positions differ from its own by one, and joins its whole if that is complete.
struct bytes reassembly_put_numbered(struct reassembly *store, struct piece *piece, const uint8_t *data);
// Marks pieces as joined.
void reassembly_take(struct reassembly *store, struct piece *const *pieces, size_t count);

void reassembly_expire(struct reassembly *store, uint64_t now);
void reassembly_drop_all(struct reassembly *store);

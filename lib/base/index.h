// A hash index from keys to slot numbers in the owner's array. It stores 32 bits of each hash and no key,
// so the caller compares keys; one key may stand several times. One thread owns it.
// Its memory is reserved at the start, but it spreads out only as it fills, so that it fits the cache where it can.
//
//	for (struct index_probe probe = index_probe(index, hash); (slot = index_next(index, &probe)) != NO_SLOT;)
#pragma once

#include "base/common.h"

// Slots count from 1, so that zeroed memory is an empty table.
enum {
	NO_SLOT = 0,
};

struct index_entry {
	uint32_t hash;
	uint32_t slot;
};

struct index {
	struct index_entry *entries;
	uint32_t mask;
	uint32_t count;
	uint32_t largest_mask;
};

struct index_probe {
	uint32_t hash;
	uint32_t position;
};

// The owner must never hold more than `capacity` entries in it.
void index_init(struct index *index, uint32_t capacity);
void index_free(struct index *index);
void index_insert(struct index *index, uint32_t hash, uint32_t slot);
// Does nothing if the entry is not there. A removal or insertion ends any probe in progress.
void index_remove(struct index *index, uint32_t hash, uint32_t slot);

static inline void index_prefetch(const struct index *index, uint32_t hash) {
	cache_prefetch(&index->entries[hash & index->mask]);
}

// For prefetching, without a branch: nearly always the first slot with this hash, or else NO_SLOT.
static inline uint32_t index_guess(const struct index *index, uint32_t hash) {
	struct index_entry first = index->entries[hash & index->mask],
			   second = index->entries[(hash + 1) & index->mask];
	return (first.slot & -(uint32_t)(first.hash == hash)) |
	       (second.slot & -(uint32_t)((first.hash != hash) & (second.hash == hash)));
}

static inline struct index_probe index_probe(const struct index *index, uint32_t hash) {
	return (struct index_probe){.hash = hash, .position = hash & index->mask};
}

// The next slot stored under the probe's hash, or NO_SLOT.
static inline uint32_t index_next(const struct index *index, struct index_probe *probe) {
	for (;;) {
		struct index_entry entry = index->entries[probe->position];
		if (entry.slot == NO_SLOT)
			return NO_SLOT;
		probe->position = (probe->position + 1) & index->mask;
		if (entry.hash == probe->hash)
			return entry.slot;
	}
}

// The table of SCTP associations. Each has two directions, and each direction the few paths that it was seen on.
#pragma once

#include "base/address.h"
#include "base/counters.h"
#include "base/hash.h"
#include "base/slots.h"
#include "transport/tsn_window.h"

enum {
	DIRECTION_PATHS = 4,
	// No look-up by tag or by addresses gives more, so that a flood of look-alikes costs bounded time.
	ASSOCIATIONS_MAX_ALIKE = 8,
	ASSOCIATIONS_UNPAIRED_HINTS = 1024,
};

// What a packet says about its association. It has no padding, so it compares as bytes.
struct path {
	struct ip_address source, destination;
	// As on the wire, and in its byte order: they are only ever compared.
	uint16_t source_port, destination_port;
	uint32_t tag;
	uint64_t network;
};

// What every packet needs is in the first two cache lines.
struct direction {
	struct tsn_window window;
	uint64_t last_time;
	uint32_t association;
	uint32_t source_node, destination_node;
	uint8_t path_count; // 0 until a packet is known to go this way
	uint8_t mtp3_variant;
	bool paired;                        // the opposite direction has a path
	struct path paths[DIRECTION_PATHS]; // the first stays; the others are guests, replaced in turn
	uint64_t first_time;
	uint32_t serial; // no other direction has it for a long time
	uint8_t next_guest;
	bool contested; // another association uses the same ports and tag
	bool awaited;   // it is in the queue of tap_loss.c
} __attribute__((aligned(CACHE_LINE)));

enum path_index {
	BY_PATH,
	BY_TAG,       // with ports and network
	BY_ADDRESSES, // with ports and network
	PATH_INDEXES,
};

struct associations {
	struct direction *directions; // two for each slot
	struct index indexes[PATH_INDEXES];
	uint64_t seeds[6];
	uint32_t version; // rises whenever a path comes or goes
	struct slots slots;
	uint32_t *prints;
	uint32_t window_size;
	uint32_t serial;
	uint32_t hand; // where the search for one to evict starts
	counter *in_use, *evicted;
	uint32_t unpaired[ASSOCIATIONS_UNPAIRED_HINTS]; // directions, by their ports and highest TSN
};

// One multiplication for each sixteen bytes, each with seeds of its own, and none waiting for another.
static inline uint32_t path_hash(const struct associations *table, const struct path *path, enum path_index index) {
	const uint64_t *seeds = table->seeds;
	struct path key = *path;
	uint64_t words[ARRAY_SIZE(table->seeds)];
	if (index == BY_TAG)
		key.source = key.destination = (struct ip_address){0};
	if (index == BY_ADDRESSES)
		key.tag = 0;
	memcpy(words, &key, sizeof(words));
	return fold_product(words[0] ^ seeds[0], words[1] ^ seeds[1]) ^
	       fold_product(words[2] ^ seeds[2], words[3] ^ seeds[3]) ^
	       fold_product(words[4] ^ seeds[4], words[5] ^ seeds[5]);
}

// NULL for a path that is not known.
static inline struct direction *associations_find(const struct associations *table, const struct path *path) {
	struct index_probe probe = index_probe(&table->indexes[BY_PATH], path_hash(table, path, BY_PATH));
	for (uint32_t slot; (slot = index_next(&table->indexes[BY_PATH], &probe)) != NO_SLOT;) {
		struct direction *direction = &table->directions[slot / DIRECTION_PATHS];
		if (LIKELY(memcmp(&direction->paths[slot % DIRECTION_PATHS], path, sizeof(*path)) == 0))
			return direction;
	}
	return NULL;
}

static inline struct direction *direction_opposite(const struct associations *table,
						   const struct direction *direction) {
	return &table->directions[(direction - table->directions) ^ 1];
}

void associations_init(struct associations *table, uint32_t capacity, uint32_t window_size, counter *in_use,
		       counter *evicted);
void associations_free(struct associations *table);

// One direction of a new association, without paths. A full table first evicts another.
struct direction *associations_open(struct associations *table, uint64_t now);
// Forgets the direction's whole association.
void associations_close(struct associations *table, struct direction *direction);
void associations_add_path(struct associations *table, struct direction *direction, const struct path *path,
			   uint64_t now);
// Forgets all but the direction's first `kept` paths; with none kept, also its TSNs.
void associations_drop_paths(struct associations *table, struct direction *direction, size_t kept);
// Moves an unpaired direction into the empty direction `to`, and closes the association that it leaves.
void associations_move(struct associations *table, struct direction *from, struct direction *to);
// The directions with a path that the index cannot tell from this one. Returns their number.
size_t associations_alike(const struct associations *table, const struct path *path, enum path_index index,
			  struct direction *found[ASSOCIATIONS_MAX_ALIKE]);

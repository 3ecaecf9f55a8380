// The connections of a shard, found by relation, side and local reference.
#pragma once

#include "base/hash.h"
#include "base/slots.h"
#include "correlate/connection/relations.h"
#include "correlate/retention.h"

enum connection_flag {
	HAS_REFERENCE = 1 << 0, // shifted left by the side
	SAW_REQUEST = 1 << 2,
	SAW_CONFIRM = 1 << 3,
	IS_REPORTED = 1 << 4, // it has carried RANAP, and the subscriber stage knows of it
	IS_FOREIGN = 1 << 5,  // it belongs to another user of SCCP
	IMSI_FROM_RANAP = 1 << 6,
	SAW_RELEASE_COMMAND = 1 << 7,
	SAW_RELEASE_COMPLETE = 1 << 8,
	IS_RELOCATED = 1 << 9,
	RETENTION_IS_FULL = 1 << 10,
	IS_WATCHED = 1 << 11,
	BEGAN_LATE = 1 << 12, // with data that may be from before its reference was released
};

// All that a message touches, in one cache line.
struct connection {
	// The tracker's.
	alignas(CACHE_LINE) digits imsi;
	uint32_t references[2]; // by side
	uint32_t relation;
	uint32_t began;     // in milliseconds of the frames' time, wrapping
	uint32_t last_seen; // in the shard's seconds
	uint32_t retained_bytes;
	uint16_t retained_messages;
	uint16_t flags;
	uint8_t domain;

	// The recorder's.
	uint8_t recorded_domain;
	struct message_list retained;
	uint32_t unretained;
	uint32_t first_attachment;
};

// What sweeps and resets look at, kept apart so that they read little.
struct connection_stub {
	uint32_t relation; // NO_SLOT once it has ended
	uint32_t due;      // no timer of its own runs out before this second
	uint32_t connection_id;
};

#define NO_CONNECTION_ID UINT32_MAX

enum eviction_rank {
	RANK_NOT_OPEN,
	RANK_UNTRACED,
	RANK_TRACED,
};

struct connection_table {
	struct connection *connections;
	struct connection_stub *stubs;
	uint8_t *ranks;
	struct index index;
	struct slots slots;
	uint32_t open;
	uint32_t next_due;
	uint32_t eviction_hand;
	uint64_t multiplier;
};

void connection_table_init(struct connection_table *table, uint32_t capacity);
void connection_table_free(struct connection_table *table);

void connection_set_reference(struct connection_table *table, const struct relation *relation,
			      struct connection *connection, unsigned side, uint32_t reference);
void connection_drop_references(struct connection_table *table, const struct relation *relation,
				struct connection *connection);
// The open connection to give up when the table is full: the next untraced one in turn, if there is any.
struct connection *connection_to_evict(struct connection_table *table);

static inline uint32_t connection_slot(const struct connection_table *table, const struct connection *connection) {
	return (uint32_t)(connection - table->connections);
}

static inline bool has_reference(const struct connection *connection, unsigned side) {
	return connection->flags & HAS_REFERENCE << side;
}

static inline bool is_paired(const struct connection *connection) {
	return has_reference(connection, 0) && has_reference(connection, 1);
}

static inline void connection_mark_traced(struct connection_table *table, uint32_t slot) {
	if (table->ranks[slot] == RANK_UNTRACED)
		table->ranks[slot] = RANK_TRACED;
}

// Keyed twice: the pair's hash is seeded, and the multiplier is random.
static inline uint32_t reference_hash(const struct connection_table *table, uint32_t pair_hash, unsigned side,
				      uint32_t reference) {
	uint64_t key = (uint64_t)(pair_hash ^ side) << 32 | reference;
	return (uint32_t)fold_product(fold_product(key, table->multiplier), table->multiplier);
}

static inline bool connection_is(const struct connection *connection, uint32_t relation, unsigned side,
				 uint32_t reference) {
	return connection->relation == relation && connection->references[side] == reference &&
	       has_reference(connection, side);
}

static inline struct connection *connection_find(const struct connection_table *table, uint32_t relation,
						 uint32_t pair_hash, unsigned side, uint32_t reference) {
	uint32_t slot;
	for (struct index_probe probe = index_probe(&table->index, reference_hash(table, pair_hash, side, reference));
	     (slot = index_next(&table->index, &probe)) != NO_SLOT;) {
		if (connection_is(&table->connections[slot], relation, side, reference))
			return &table->connections[slot];
	}
	return NULL;
}

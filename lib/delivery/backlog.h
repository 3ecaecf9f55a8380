// A route's unacknowledged batches in order: the older ones in the spool, the newer in memory. One thread owns it.
#pragma once

#include "delivery/spool.h"

struct backlog_entry {
	uint8_t *data;            // NULL in the spool
	struct spool_place place; // in memory, only its length
	bool lost;
};

struct backlog {
	struct backlog_entry *entries;
	size_t first, count, capacity;
	size_t spooled;   // of the first entries
	size_t inherited; // of the first entries: an earlier run left them
	uint64_t memory;  // bytes
	uint64_t lost;    // batches of this run that the spool did not give back
	struct spool_lane lane;
	struct buffer scratch;
};

// `spool` may be NULL. Free the backlog whether or not this succeeds.
bool backlog_init(struct backlog *backlog, struct spool *spool, const char *lane, struct error *error);
void backlog_free(struct backlog *backlog);

void backlog_add(struct backlog *backlog, struct bytes batch);
// Moves the oldest batch in memory to the spool. False if there is none, or no room.
bool backlog_spill(struct backlog *backlog);
// Valid until the next call. False if that batch cannot be had now. One that is lost is removed once it is the oldest.
bool backlog_get(struct backlog *backlog, size_t position, struct bytes *batch);
void backlog_remove_oldest(struct backlog *backlog);

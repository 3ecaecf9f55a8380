// What events have told of a record that its rows do not hold yet. Both back ends gather events this way.
#pragma once

#include "base/buffer.h"
#include "record/event.h"

// Of two sets of tags, that with the higher version stands. Those from a probe take theirs from their batch.
#define VERSION_GUESSED UINT64_C(2)   // made up for a message whose record's start was not seen
#define VERSION_IMSI_ONLY UINT64_C(4) // likewise, but the message named the IMSI
#define VERSION_FINAL (UINT64_C(1) << 62)
#define VERSION_PRESUMED_LOST UINT64_C(1) // added to an open record's, so that any later batch corrects it

static inline bool version_is_open(uint64_t version) {
	return version != VERSION_FINAL && !(version & VERSION_PRESUMED_LOST);
}

// The number of some messages, and the first and last of them in capture order. Starts as {0}.
struct tally {
	uint64_t count;
	uint64_t first_order, first_time;
	uint64_t last_order, last_time;
};

void tally_merge(struct tally *tally, const struct tally *other);
void tally_add(struct tally *tally, const struct trace_message *message);

// Starts as {0}; release `record` with record_free.
struct change {
	char probe[PROBE_NAME_MAX + 1]; // here, it takes no allocation for each record
	struct record record;           // only its other tags
	uint64_t version;
	struct tally tally;
};

void change_set_tags(struct change *change, const struct record_tags *tags);
// They point into the change.
struct record_tags change_tags(const struct change *change);
// Takes in an event of the batch with this sequence number. True if the tags changed.
bool change_apply(struct change *change, const struct trace_event *event, uint64_t sequence);

// Completes a record that was read: from `tally`, or from its own messages if that is NULL.
void record_complete(struct record *record, uint64_t version, const struct tally *tally);

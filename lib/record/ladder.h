// The call flow of one record or of several: a lane for each node, and each message once. One thread owns a ladder.
#pragma once

#include "codec/nas.h"
#include "record/lanes.h"

struct ladder_step {
	const struct trace_message *message;
	const struct record_tags *tags;
	size_t record; // its place in `records`
	struct lane_pair lanes;
};

// Starts as {0}.
struct ladder {
	struct record *records;
	size_t count;
	size_t messages;
	// Set by ladder_arrange.
	struct ladder_step *steps;
	size_t step_count;
	struct lanes lanes;
};

// Copies the record.
void ladder_add(struct ladder *ladder, const struct record *record);
// Call once, after the last record.
void ladder_arrange(struct ladder *ladder);
void ladder_free(struct ladder *ladder);

// What a reader wants beside a message's name. The texts are printable ASCII, and empty where it has none.
struct message_meaning {
	char cause[128]; // RANAP's
	struct nas_description nas;
	unsigned rabs_failed;
	bool failure;
};

void message_meaning(struct bytes pdu, struct message_meaning *out);

// The lanes of a ladder: one for each RNC, MSC and SGSN. One thread owns them.
#pragma once

#include "base/buffer.h"
#include "record/record.h"

// Starts as {0}.
struct lanes {
	struct lane *items;
	size_t count;
};

struct lane_pair {
	size_t from, to;
};

// Finds the message's two lanes, adding what is missing. `rnc` is that of the message's record.
struct lane_pair lanes_place(struct lanes *lanes, const struct trace_message *message, struct rnc_identity rnc);
// Appends them as an array.
void lanes_json(const struct lanes *lanes, struct buffer *out);
void lanes_free(struct lanes *lanes);

// The ladder of one record or of several: a lane for each node, and each message once, described. One thread owns it.
#pragma once

#include "base/buffer.h"
#include "record/record.h"

// Starts as {0}.
struct flow {
	struct record *records;
	size_t count;
	size_t messages;
};

// Copies the record.
void flow_add(struct flow *flow, const struct record *record);
// Appends the members "records", "steps" and "lanes" of the API's Flow.
void flow_json(const struct flow *flow, struct buffer *out);
void flow_free(struct flow *flow);

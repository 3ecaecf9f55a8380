// Records as JSON, as docs/records.md describes. Each appends one object, without a line end.
#pragma once

#include "base/buffer.h"
#include "record/record.h"

void record_json(const struct record *record, struct buffer *out);
// The same without `messages`.
void record_tags_json(const struct record_tags *tags, struct buffer *out);
void message_json(const struct trace_message *message, struct buffer *out);

// Records and messages as lines of a table for the terminal. Each appends one line, with its line end.
#pragma once

#include "base/buffer.h"
#include "record/record.h"

void record_table_heading(struct buffer *out);
void record_table_row(const struct record_tags *tags, struct buffer *out);
void message_table_heading(struct buffer *out);
void message_table_row(const struct trace_message *message, struct buffer *out);

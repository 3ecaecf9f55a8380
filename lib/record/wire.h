// Events, tags and messages in the protobuf form of wire.proto. Writers append; readers trust nothing.
#pragma once

#include "base/buffer.h"
#include "codec/arena.h"
#include "record/event.h"

enum {
	WIRE_VERSION = 1,
	// A batch is sent once it passes WIRE_BATCH_FULL, so that no event can take it past WIRE_BATCH_MAX.
	WIRE_BATCH_FULL = 256 << 10,
	WIRE_BATCH_MAX = 1 << 20,
};

// Batches are numbered from 1 within a probe's boot and stream.
struct wire_batch {
	const char *probe;
	uint64_t boot;
	uint32_t stream; // a probe has one for each route to collectors; a record stays on one
	uint64_t sequence;
	const struct trace_event *events;
	size_t count;
};

// As wire.proto describes them. A text that is absent is NULL.
struct wire_envelope {
	uint64_t serial;
	const char *probe;
	uint64_t boot;
	struct bytes status;
};

struct wire_receipt {
	uint64_t serial, batches, rejected;
	const char *problem;
};

void wire_put_envelope(const struct wire_envelope *envelope, struct buffer *out);
void wire_put_receipt(const struct wire_receipt *receipt, struct buffer *out);
// Writes a batch. Further events may be appended to it with wire_put_event.
void wire_put_batch(const struct wire_batch *batch, struct buffer *out);
void wire_put_event(const struct trace_event *event, struct buffer *out);
// Tags on their own, with their id and probe.
void wire_put_tags(const struct record_tags *tags, struct buffer *out);
// Appends a message to a list. An empty buffer is an empty list, and lists may be joined end to end.
void wire_put_message(const struct trace_message *message, struct buffer *out);

// Starts as {0}; one thread owns it. What a read gives points into the reader, and is valid until its next read.
struct wire_reader {
	struct arena arena;
};

void wire_reader_free(struct wire_reader *reader);

enum wire_result {
	WIRE_OK,
	WIRE_MALFORMED,
	WIRE_NEWER, // written by a later release
};

enum wire_result wire_read_envelope(struct wire_reader *reader, struct bytes in, struct wire_envelope *out);
enum wire_result wire_read_receipt(struct wire_reader *reader, struct bytes in, struct wire_receipt *out);
enum wire_result wire_read_batch(struct wire_reader *reader, struct bytes in, struct wire_batch *out);
// These are false for malformed input.
bool wire_read_tags(struct wire_reader *reader, struct bytes in, struct record_tags *out);
bool wire_read_messages(struct wire_reader *reader, struct bytes in, const struct trace_message **messages,
			size_t *count);

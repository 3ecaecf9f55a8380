// Notes: what the subscriber stage and the recorders tell the publisher. Records are named by their slots.
//
// Each join and leave puts a fence into the subscriber stage's notes and into that recorder's. The publisher passes
// the two together, so a record's messages always fall between its opening and its close.
#pragma once

#include "base/channel.h"
#include "correlate/packed.h"

enum {
	NOTES_AHEAD = 2048,
};

enum note_kind {
	NOTE_FENCE,    // from the subscriber stage, the detail is the shard
	NOTE_OPEN,     // struct order_note; the detail is the activation
	NOTE_SUPPLY,   // struct order_note: fills what the first order left out
	NOTE_SUBJECT,  // struct subject_note
	NOTE_ABSORB,   // the detail is the record that is absorbed
	NOTE_CLOSE,    // the detail is the end reason
	NOTE_OMITTED,  // the detail is a number of messages
	NOTE_MESSAGE,  // struct message_note
	NOTE_UNLISTED, // struct message_note: it informs the record's summary, but is not held
	NOTE_LISTING,  // struct message_note, of no record: for --messages
};

struct note {
	struct entry entry;
	uint32_t record;
	uint32_t detail;
};

struct order_note {
	struct note head;
	struct trace_order order; // its MDT and QoE configuration point into `bytes`
	uint8_t bytes[];
};

struct subject_note {
	struct note head;
	struct trace_subject subject;
};

struct message_note {
	struct note head;
	alignas(8) uint8_t message[];
};

static inline void *note_add(struct channel *notes, enum note_kind kind, size_t size, uint32_t record,
			     uint32_t detail) {
	struct note *note = channel_add(notes, 0, kind, size);
	// The publisher's core had the lines ahead last.
	cache_prefetch((const char *)note + NOTES_AHEAD);
	cache_prefetch((const char *)note + NOTES_AHEAD + CACHE_LINE);
	note->record = record;
	note->detail = detail;
	return note;
}

// Returns the copy, which may still be changed.
static inline struct packed_message *note_message(struct channel *notes, enum note_kind kind, uint32_t record,
						  const struct packed_message *message) {
	struct message_note *note = note_add(notes, kind, sizeof(*note) + packed_size(message), record, 0);
	packed_copy((struct packed_message *)note->message, message);
	return (struct packed_message *)note->message;
}

// A record travels as events, so that it can be followed while it is open.
#pragma once

#include "base/log.h"
#include "record/record.h"

enum event_kind {
	EVENT_START,
	EVENT_MESSAGE, // not always in capture order: a connection that joins brings its earlier messages
	EVENT_TAGS,    // its subject, order or activity became better known
	EVENT_ABSORB,  // the messages of record `absorbed` are now this one's, and that record is no more
	EVENT_END,
};

struct trace_event {
	enum event_kind kind;
	// In the probe, the record's tags as they stand after this event. Read from the wire, those of a message event
	// hold only the id, the probe and the IMSI.
	const struct record_tags *tags;
	const struct trace_message *message;
	uint64_t absorbed; // a record number of the same boot
};

// An output of the probe. Only the publisher thread calls it, and an event is valid only during the call.
struct event_sink {
	void (*event)(struct event_sink *sink, const struct trace_event *event);
	// Optional. Called every millisecond or so, busy or idle, with clock_monotonic().
	void (*poll)(struct event_sink *sink, uint64_t now);
	// Optional. Called once after the last event; false if something could not be delivered.
	bool (*finish)(struct event_sink *sink, struct error *error);
	void (*destroy)(struct event_sink *sink);
};

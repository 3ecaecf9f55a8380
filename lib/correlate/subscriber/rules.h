// The trace rules of TS 25.413 as a state machine. There is one for each UE, RNC and tag; its state is the kind of
// record that is open under that tag, if any.
#pragma once

#include "correlate/subscriber/state.h"

enum trace_event_kind {
	INVOKED_WITH_PARAMETERS, // or with a Trace Type, in GERAN Iu mode
	INVOKED_PLAIN,
	DEACTIVATED_BY_CN,
	EQUIPMENT_SHOWN,
	SESSION_ANNOUNCED,
	DEACTIVATED_BY_RNC,
	WATCH_MATCHED,
	CONNECTION_SEEN,
	TRACE_EVENTS,
};

// Applies an event on one of the UE's legs. Returns the record that it opened or went into, if any; `acted`, unless
// NULL, is set if the event changed anything.
struct session *apply_rules(struct stage *stage, struct leg *leg, enum trace_event_kind event,
			    const struct trace_order *order, bool *acted);

// Whether two records of one UE at one RNC would be the same trace recording session.
bool same_tag(const struct session *left, const struct session *right);

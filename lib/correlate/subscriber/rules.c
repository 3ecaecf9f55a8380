#include "correlate/subscriber/rules.h"

// The states are the activations, and this.
enum {
	IDLE = ACTIVATIONS,
	STATES,
};

enum action {
	IGNORE,
	OPEN,
	// The record stays open while this connection does, too. The first order's parameters stand.
	ACTIVATE_HERE,
	DEACTIVATE,
};

struct transition {
	enum action action;
	enum activation activation; // of the record to open
};

static const struct transition transitions[TRACE_EVENTS][STATES] = {
	// 8.17.2: CN Invoke Trace. A reference that is already being traced for the UE starts no new session.
	[INVOKED_WITH_PARAMETERS][IDLE] = {OPEN, ACTIVATION_SIGNALLING},
	[INVOKED_WITH_PARAMETERS][ACTIVATION_SIGNALLING] = {ACTIVATE_HERE},
	[INVOKED_WITH_PARAMETERS][ACTIVATION_MANAGEMENT] = {ACTIVATE_HERE},
	[INVOKED_PLAIN][IDLE] = {OPEN, ACTIVATION_MANAGEMENT},
	[INVOKED_PLAIN][ACTIVATION_SIGNALLING] = {ACTIVATE_HERE},
	[INVOKED_PLAIN][ACTIVATION_MANAGEMENT] = {ACTIVATE_HERE},

	// 8.28.2: CN Deactivate Trace stops only what signalling started.
	[DEACTIVATED_BY_CN][ACTIVATION_SIGNALLING] = {DEACTIVATE},

	// 8.35.2: Uplink Information Exchange, for equipment and for an MDT session.
	[EQUIPMENT_SHOWN][IDLE] = {OPEN, ACTIVATION_MANAGEMENT},
	[EQUIPMENT_SHOWN][ACTIVATION_MANAGEMENT] = {ACTIVATE_HERE},
	[SESSION_ANNOUNCED][IDLE] = {OPEN, ACTIVATION_MANAGEMENT},
	[SESSION_ANNOUNCED][ACTIVATION_MANAGEMENT] = {ACTIVATE_HERE},
	[SESSION_ANNOUNCED][ACTIVATION_SIGNALLING] = {ACTIVATE_HERE},
	[DEACTIVATED_BY_RNC][ACTIVATION_MANAGEMENT] = {DEACTIVATE},

	// The operator's own: one record a connection.
	[WATCH_MATCHED][IDLE] = {OPEN, ACTIVATION_WATCH},
	[CONNECTION_SEEN][IDLE] = {OPEN, ACTIVATION_ALL},
};

static bool same_trigger(const struct short_octets *left, const struct short_octets *right) {
	return left->length == right->length && memcmp(left->bytes, right->bytes, left->length) == 0;
}

static bool has_tag(const struct session *session, enum trace_event_kind event, const struct trace_order *order) {
	if (event == WATCH_MATCHED || event == CONNECTION_SEEN)
		return session->activation == transitions[event][IDLE].activation;
	if (!same_reference(&session->selection.reference, &order->reference))
		return false;
	// In GERAN Iu mode the Trigger ID is part of the tag. A deactivation may leave it out.
	bool trigger_counts = event == DEACTIVATED_BY_CN ? order->trigger_id.length > 0
							 : order->has_trace_type && session->has_trace_type;
	return !trigger_counts || same_trigger(&session->trigger_id, &order->trigger_id);
}

bool same_tag(const struct session *left, const struct session *right) {
	if (left->activation >= ACTIVATION_WATCH || right->activation >= ACTIVATION_WATCH)
		return left->activation == right->activation;
	return same_reference(&left->selection.reference, &right->selection.reference) &&
	       (!left->has_trace_type || !right->has_trace_type || same_trigger(&left->trigger_id, &right->trigger_id));
}

// The first of the leg's records that has the event's tag and, for a deactivation, that the event would end.
static struct session *find_session(const struct stage *stage, const struct leg *leg, enum trace_event_kind event,
				    const struct trace_order *order) {
	for (uint32_t slot = leg->first_membership; slot != NO_SLOT; slot = stage->memberships[slot].next_of_leg) {
		struct session *session = &stage->sessions[stage->memberships[slot].session];
		bool may_open = transitions[event][IDLE].action == OPEN;
		if (has_tag(session, event, order) &&
		    (may_open || transitions[event][session->activation].action != IGNORE))
			return session;
	}
	return NULL;
}

struct session *apply_rules(struct stage *stage, struct leg *leg, enum trace_event_kind event,
			    const struct trace_order *order, bool *acted) {
	struct session *session = find_session(stage, leg, event, order);
	struct transition transition = transitions[event][session != NULL ? session->activation : IDLE];
	if (acted != NULL)
		*acted |= transition.action != IGNORE;

	switch (transition.action) {
	case OPEN: {
		bool is_mdt = event == SESSION_ANNOUNCED || order->mdt.length > 0;
		return session_open(stage, leg, transition.activation, order,
				    is_mdt && transition.activation == ACTIVATION_MANAGEMENT);
	}
	case ACTIVATE_HERE:
		session_join(stage, session, leg, true);
		session_supply(stage, session, order);
		return session;
	case DEACTIVATE:
		session_close(stage, session, END_DEACTIVATED);
		// Without a Trigger ID it may mean several.
		return apply_rules(stage, leg, event, order, acted);
	case IGNORE:
		break;
	}
	return NULL;
}

// Open records and the legs that are in them: the plumbing beneath the trace rules.
#include "correlate/notes.h"
#include "correlate/subscriber/rules.h"

static uint32_t slot_of(const struct stage *stage, const struct session *session) {
	return (uint32_t)(session - stage->sessions);
}

static bool is_of_one_connection(const struct session *session) {
	return session->activation == ACTIVATION_WATCH || session->activation == ACTIVATION_ALL;
}

static void note_plain(struct stage *stage, enum note_kind kind, uint32_t slot, uint32_t detail) {
	note_add(stage->plan.notes, kind, sizeof(struct note), slot, detail);
}

static const uint8_t *copy_into(uint8_t *to, struct bytes from) {
	return from.length > 0 ? memcpy(to, from.data, from.length) : NULL;
}

static void note_order(struct stage *stage, enum note_kind kind, uint32_t slot, enum activation activation,
		       const struct trace_order *order) {
	struct order_note *note = note_add(stage->plan.notes, kind,
					   sizeof(*note) + order->mdt.length + order->qoe.length, slot, activation);
	note->order = *order;
	note->order.mdt.data = copy_into(note->bytes, order->mdt);
	note->order.qoe.data = copy_into(note->bytes + order->mdt.length, order->qoe);
}

static struct membership *membership_of(const struct stage *stage, const struct session *session,
					const struct leg *leg) {
	for (uint32_t slot = leg->first_membership; slot != NO_SLOT; slot = stage->memberships[slot].next_of_leg)
		if (stage->memberships[slot].session == slot_of(stage, session))
			return &stage->memberships[slot];
	return NULL;
}

static bool has_room_for_membership(struct stage *stage, const struct leg *leg) {
	unsigned count = 0;
	for (uint32_t slot = leg->first_membership; slot != NO_SLOT; slot = stage->memberships[slot].next_of_leg)
		count++;
	return count < MAX_RECORDS_OF_LEG && slots_in_use(&stage->membership_slots) < stage->membership_slots.capacity;
}

static struct membership *add_member(struct stage *stage, struct session *session, struct leg *leg,
				     bool from_first_message) {
	uint32_t slot = slots_take(&stage->membership_slots);
	stage->memberships[slot] = (struct membership){
		.leg = leg_number(stage, leg),
		.session = slot_of(stage, session),
		.next_of_leg = leg->first_membership,
		.next_of_session = session->first_membership,
	};
	leg->first_membership = session->first_membership = slot;

	note_plain(stage, NOTE_FENCE, NO_SLOT, shard_of(stage, leg));
	struct rnc_key rnc = rnc_of_leg(stage, leg);
	struct join_command *join = command(stage, COMMAND_JOIN, sizeof(*join), leg, slot);
	join->record = slot_of(stage, session);
	join->selection = session->selection;
	join->from_first_message = from_first_message;
	join->domain = leg->domain != DOMAIN_UNKNOWN ? leg->domain : nodes_domain(&stage->nodes, leg->relation);
	join->knows_rnc = rnc.node != 0;
	join->rnc_node = (uint32_t)rnc.node;
	return &stage->memberships[slot];
}

static void remove_member(struct stage *stage, uint32_t slot) {
	const struct membership *membership = &stage->memberships[slot];
	struct session *session = &stage->sessions[membership->session];
	struct leg *leg = &stage->legs[membership->leg];
	uint32_t *link = &leg->first_membership;
	while (*link != slot)
		link = &stage->memberships[*link].next_of_leg;
	*link = membership->next_of_leg;
	for (link = &session->first_membership; *link != slot;)
		link = &stage->memberships[*link].next_of_session;
	*link = membership->next_of_session;

	session->activating -= membership->is_activating;
	session->had_partial_leg |= leg->is_partial;
	session->subject.tap_loss |= nodes_had_gap_since(&stage->nodes, leg->relation, leg->opened);
	note_plain(stage, NOTE_FENCE, NO_SLOT, shard_of(stage, leg));
	command(stage, COMMAND_LEAVE, sizeof(struct command), leg, slot);
	slots_give(&stage->membership_slots, slot);
}

static void make_activating(struct session *session, struct membership *membership, bool is_activating) {
	session->activating += is_activating && !membership->is_activating;
	membership->is_activating |= is_activating;
}

void session_join(struct stage *stage, struct session *session, struct leg *leg, bool is_activating) {
	struct membership *membership = membership_of(stage, session, leg);
	if (membership == NULL && !has_room_for_membership(stage, leg)) {
		counter_step(&stage->counters[RECORDS_NO_ROOM]);
		return;
	}
	if (membership == NULL) {
		membership = add_member(stage, session, leg, true);
		refresh_subject(stage, session);
	}
	make_activating(session, membership, is_activating);
}

static uint8_t listed_domains(const struct interface_list *interfaces) {
	unsigned domains = 0;
	for (unsigned i = 0; i < interfaces->count; i++)
		domains |= interfaces->items[i] == INTERFACE_IU_CS   ? 1 << DOMAIN_CS
			   : interfaces->items[i] == INTERFACE_IU_PS ? 1 << DOMAIN_PS
								     : 0;
	return (uint8_t)domains;
}

// The UE's other connections at that RNC are in the record too.
static void join_other_legs(struct stage *stage, struct session *session, const struct leg *leg) {
	if (is_of_one_connection(session) || leg->ue.imsi == 0 || leg->is_provisional)
		return;
	struct leg_list open;
	legs_of_ue(stage, leg->ue.imsi, rnc_of_leg(stage, leg), &open);
	for (unsigned i = 0; i < open.count; i++)
		if (!open.legs[i]->is_provisional)
			session_join(stage, session, open.legs[i], false);
}

struct session *session_open(struct stage *stage, struct leg *leg, enum activation activation,
			     const struct trace_order *order, bool is_management_mdt) {
	uint32_t slot = has_room_for_membership(stage, leg) ? slots_take(&stage->session_slots) : NO_SLOT;
	if (slot == NO_SLOT) {
		counter_step(&stage->counters[RECORDS_NO_ROOM]);
		return NULL;
	}
	struct session *session = &stage->sessions[slot];
	*session = (struct session){
		.opened = ++stage->sessions_opened,
		.selection =
			{
				.reference = order->reference,
				.domains = listed_domains(&order->interfaces),
				.anonymity = is_management_mdt ? stage->plan.settings->anonymise_mdt : ANONYMITY_OFF,
				.is_ordered = activation != ACTIVATION_ALL,
			},
		.activation = activation,
		.has_trace_type = order->has_trace_type,
		.has_trsr = order->has_trsr,
		.trsr = order->trsr,
		.trigger_id = order->trigger_id,
	};
	note_order(stage, NOTE_OPEN, slot, activation, order);
	gather_subject(stage, session, leg, &session->subject);
	note_subject(stage, slot, session->subject, session->selection.anonymity);
	make_activating(session, add_member(stage, session, leg, true), true);
	join_other_legs(stage, session, leg);
	return session;
}

void session_supply(struct stage *stage, struct session *session, const struct trace_order *order) {
	if (!session->has_trsr) {
		session->has_trsr = order->has_trsr;
		session->trsr = order->trsr;
	}
	note_order(stage, NOTE_SUPPLY, slot_of(stage, session), session->activation, order);
}

static void note_held_message(struct stage *stage, uint32_t slot, const struct packed_message *message,
			      enum anonymity anonymity) {
	struct packed_message *copy = note_message(stage->plan.notes, NOTE_MESSAGE, slot, message);
	if (anonymity != ANONYMITY_OFF)
		ranap_anonymise(copy->pdu, copy->length, anonymity);
}

void session_add_message(struct stage *stage, const struct session *session, const struct packed_message *message) {
	note_held_message(stage, slot_of(stage, session), message, session->selection.anonymity);
}

void record_alone(struct stage *stage, const struct trace_order *order, struct trace_subject subject,
		  const struct packed_message *message) {
	// It is closed before anything else happens, so the slot that no session has will do.
	note_order(stage, NOTE_OPEN, NO_SLOT, ACTIVATION_MANAGEMENT, order);
	note_subject(stage, NO_SLOT, subject, stage->plan.settings->anonymise_mdt);
	note_held_message(stage, NO_SLOT, message, stage->plan.settings->anonymise_mdt);
	note_plain(stage, NOTE_CLOSE, NO_SLOT, END_RELEASED);
}

// Returns the survivor: the older, whose TRSR stands.
static struct session *unite(struct stage *stage, struct session *one, struct session *other) {
	struct session *kept = one->opened < other->opened ? one : other, *absorbed = kept == one ? other : one;
	while (absorbed->first_membership != NO_SLOT) {
		struct membership old = stage->memberships[absorbed->first_membership];
		struct leg *leg = &stage->legs[old.leg];
		remove_member(stage, absorbed->first_membership);
		struct membership *membership = membership_of(stage, kept, leg);
		// Its earlier messages come with the absorbed record.
		make_activating(kept, membership != NULL ? membership : add_member(stage, kept, leg, false),
				old.is_activating);
	}
	kept->subject.tap_loss |= absorbed->subject.tap_loss;
	note_plain(stage, NOTE_ABSORB, slot_of(stage, kept), slot_of(stage, absorbed));
	slots_give(&stage->session_slots, slot_of(stage, absorbed));
	refresh_subject(stage, kept);
	return kept;
}

static struct session *with_same_tag(const struct stage *stage, const struct leg *leg, const struct session *like) {
	for (uint32_t slot = leg->first_membership; slot != NO_SLOT; slot = stage->memberships[slot].next_of_leg)
		if (same_tag(&stage->sessions[stage->memberships[slot].session], like))
			return &stage->sessions[stage->memberships[slot].session];
	return NULL;
}

void share_sessions(struct stage *stage, struct leg *leg, struct leg *other, bool as_one_connection) {
	// Copied, since uniting changes the list.
	struct membership theirs[MAX_RECORDS_OF_LEG];
	unsigned count = 0;
	for (uint32_t slot = other->first_membership; slot != NO_SLOT; slot = stage->memberships[slot].next_of_leg)
		theirs[count++] = stage->memberships[slot];

	while (count-- > 0) {
		struct session *session = &stage->sessions[theirs[count].session];
		if (session->first_membership == NO_SLOT || (is_of_one_connection(session) && !as_one_connection))
			continue;
		struct session *own =
			membership_of(stage, session, leg) != NULL ? session : with_same_tag(stage, leg, session);
		if (own != NULL && own != session)
			session = unite(stage, own, session);
		session_join(stage, session, leg, as_one_connection && theirs[count].is_activating);
	}
}

void session_close(struct stage *stage, struct session *session, enum end_reason reason) {
	refresh_subject(stage, session);
	while (session->first_membership != NO_SLOT)
		remove_member(stage, session->first_membership);
	if (reason != END_RELOCATED)
		session->subject.target = (struct relocation_target){0};
	if (session->subject.tap_loss || reason == END_RELOCATED)
		note_subject(stage, slot_of(stage, session), session->subject, session->selection.anonymity);
	note_plain(stage, NOTE_CLOSE, slot_of(stage, session), reason);
	slots_give(&stage->session_slots, slot_of(stage, session));
}

// A UE's connections move together, so another's target stands in where the leg's own was missed.
static void learn_target(const struct stage *stage, struct session *session, const struct leg *leg) {
	if (target_of_leg(stage, leg).kind != TARGET_NONE)
		session->subject.target = target_of_leg(stage, leg);
	for (uint32_t slot = session->first_membership; slot != NO_SLOT && session->subject.target.kind == TARGET_NONE;
	     slot = stage->memberships[slot].next_of_session)
		session->subject.target = target_of_leg(stage, &stage->legs[stage->memberships[slot].leg]);
}

void session_leave(struct stage *stage, uint32_t slot, enum end_reason reason) {
	const struct membership *membership = &stage->memberships[slot];
	struct session *session = &stage->sessions[membership->session];
	if (reason == END_RELOCATED)
		learn_target(stage, session, &stage->legs[membership->leg]);
	if (membership->is_activating && session->activating == 1)
		session_close(stage, session, reason);
	else
		remove_member(stage, slot);
}

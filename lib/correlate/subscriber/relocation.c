// Relocation (8.6, 8.7, 8.44): where a UE went, and which record it came from. A trace itself does not follow.
#include "correlate/subscriber/state.h"

static struct leg_relocation *relocation_of(struct stage *stage, struct leg *leg) {
	struct leg_relocation *relocation = &stage->relocations[leg_number(stage, leg)];
	if (!leg->has_relocation)
		*relocation = (struct leg_relocation){0};
	leg->has_relocation = true;
	return relocation;
}

struct relocation_target target_of_leg(const struct stage *stage, const struct leg *leg) {
	return leg->has_relocation ? stage->relocations[leg_number(stage, leg)].target : (struct relocation_target){0};
}

// One direction shows where the UE came from, and the other where it goes.
void relocation_merge(struct stage *stage, struct leg *kept, const struct leg *half) {
	if (!half->has_relocation)
		return;
	struct leg_relocation *own = relocation_of(stage, kept);
	const struct leg_relocation *other = &stage->relocations[leg_number(stage, half)];
	if (own->target.kind == TARGET_NONE)
		own->target = other->target;
	if (own->previous[0].reference.length == 0)
		memcpy(own->previous, other->previous, sizeof(own->previous));
}

void on_relocation_required(struct stage *stage, struct leg *leg, const struct packed_message *message) {
	struct relocation_target target;
	if (!read_relocation_target(packed_pdu(message), &stage->arena, &target))
		target = (struct relocation_target){0};
	relocation_of(stage, leg)->target = target;
}

void on_relocation_off(struct stage *stage, struct leg *leg) {
	relocation_of(stage, leg)->target = (struct relocation_target){0};
}

void on_relocation_request(struct stage *stage, struct leg *leg, const struct packed_message *message) {
	struct session_link previous;
	if (!read_previous_session(packed_pdu(message), &stage->arena, &previous))
		return;
	relocation_of(stage, leg)->previous[0] = previous;
	refresh_subjects_of(stage, leg);
}

// The identifier may have come back, or stand for a connection in each domain. Two that fit are none.
static struct leg *find_source(const struct stage *stage, const struct leg *target,
			       const struct relocation_source *source) {
	struct rnc_key rnc = {.identity = source->rnc};
	struct leg *found = NULL;
	uint32_t slot;
	for (struct index_probe probe =
		     index_probe(&stage->by_connection_id, connection_id_hash(stage, rnc, source->connection_id));
	     (slot = index_next(&stage->by_connection_id, &probe)) != NO_SLOT;) {
		struct leg *leg = &stage->legs[slot];
		bool same_domain = target->domain == DOMAIN_UNKNOWN || leg->domain == target->domain;
		if (leg == target || leg->connection_id != source->connection_id || !same_domain ||
		    !same_rnc(rnc_of_leg(stage, leg), rnc))
			continue;
		if (found != NULL)
			return NULL;
		found = leg;
	}
	return found;
}

void on_enhanced_relocation(struct stage *stage, struct leg *leg, const struct packed_message *message) {
	struct relocation_source named;
	if (!read_relocation_source(packed_pdu(message), &stage->arena, &named))
		return;
	if (leg->domain == DOMAIN_UNKNOWN)
		leg->domain = nodes_domain(&stage->nodes, leg->relation);
	struct leg *source = find_source(stage, leg, &named);
	if (source == NULL)
		return;
	if (leg->domain == DOMAIN_UNKNOWN)
		leg->domain = source->domain;
	leg_settle(stage, source);
	settle_ue_if_traced(stage, source);
	relocation_of(stage, source)->target =
		(struct relocation_target){.kind = TARGET_RNC, .id = rnc_of_leg(stage, leg).identity.id};

	// A leg's list has its newest record first; the oldest ends up first here.
	struct session_link *previous = relocation_of(stage, leg)->previous;
	for (uint32_t slot = source->first_membership; slot != NO_SLOT; slot = stage->memberships[slot].next_of_leg) {
		const struct session *session = &stage->sessions[stage->memberships[slot].session];
		if (session->selection.reference.length == 0)
			continue;
		memmove(previous + 1, previous, (MAX_PREVIOUS - 1) * sizeof(*previous));
		previous[0] = (struct session_link){.reference = session->selection.reference,
						    .has_trsr = session->has_trsr,
						    .trsr = session->trsr};
	}
	if (source->ue.imsi != 0 && leg->ue.imsi == 0)
		leg_show_imsi(stage, leg, source->ue.imsi, source->imsi_inferred);
	refresh_subjects_of(stage, leg);
}

// Uplink Information Exchange (8.35): the RNC announces equipment to be traced, or an MDT session of one UE.
#include "correlate/subscriber/rules.h"

static struct trace_order order_of(const struct stage *stage, const struct trace_announcement *announcement) {
	struct trace_order order = stage->default_order;
	order.reference = announcement->reference;
	order.has_trsr = announcement->has_trsr;
	order.trsr = announcement->trsr;
	order.tce_address = announcement->tce_address;
	order.serving_cell = announcement->serving_cell;
	return order;
}

static bool names_equipment(const struct trace_announcement *announcement, digits equipment) {
	for (unsigned i = 0; equipment != 0 && i < announcement->equipment_count; i++)
		if (((announcement->equipment[i] ^ equipment) & announcement->equipment_mask) == 0)
			return true;
	return false;
}

static void match_equipment(struct stage *stage, struct leg *leg, const struct equipment_order *listed) {
	const struct trace_announcement *announcement = &listed->announcement;
	if (!same_rnc(listed->rnc, rnc_of_leg(stage, leg)) ||
	    !(names_equipment(announcement, leg->ue.imei) || names_equipment(announcement, leg->ue.imeisv)))
		return;
	struct trace_order order = order_of(stage, announcement);
	apply_rules(stage, leg, EQUIPMENT_SHOWN, &order, NULL);
}

void match_equipment_orders(struct stage *stage, struct leg *leg) {
	for (uint32_t i = 0; i < stage->equipment_order_count; i++)
		match_equipment(stage, leg, &stage->equipment_orders[i]);
}

static bool has_reference(const struct equipment_order *listed, struct rnc_key rnc,
			  const struct trace_reference *reference) {
	return same_rnc(listed->rnc, rnc) && same_reference(&listed->announcement.reference, reference);
}

// An RNC tells each of its CN nodes the same.
static bool is_known(const struct stage *stage, struct rnc_key rnc, const struct trace_announcement *announcement) {
	for (uint32_t i = 0; i < stage->equipment_order_count; i++) {
		const struct trace_announcement *known = &stage->equipment_orders[i].announcement;
		if (has_reference(&stage->equipment_orders[i], rnc, &announcement->reference) &&
		    known->equipment_mask == announcement->equipment_mask &&
		    known->equipment_count == announcement->equipment_count &&
		    memcmp(known->equipment, announcement->equipment, known->equipment_count * sizeof(digits)) == 0)
			return true;
	}
	return false;
}

static void activate_equipment(struct stage *stage, struct rnc_key rnc, const struct trace_announcement *announcement) {
	if (is_known(stage, rnc, announcement))
		return;
	if (stage->equipment_order_count == stage->plan.settings->max_announcements) {
		counter_step(&stage->counters[ANNOUNCEMENTS_NO_ROOM]);
		return;
	}
	struct equipment_order *listed = &stage->equipment_orders[stage->equipment_order_count++];
	*listed = (struct equipment_order){.rnc = rnc, .announcement = *announcement};
	for (struct leg *leg = NULL; (leg = next_open_leg(stage, leg)) != NULL;)
		if (leg->ue.imei != 0 || leg->ue.imeisv != 0)
			match_equipment(stage, leg, listed);
}

static void activate_session(struct stage *stage, struct rnc_key rnc, const struct trace_announcement *announcement,
			     const struct packed_message *message) {
	struct trace_order order = order_of(stage, announcement);
	struct leg_list open;
	legs_of_ue(stage, announcement->imsi, rnc, &open);
	if (open.count == 0) {
		record_alone(stage, &order, (struct trace_subject){.ue.imsi = announcement->imsi, .rnc = rnc.identity},
			     message);
		return;
	}
	for (unsigned i = 0; i < open.count; i++)
		leg_settle(stage, open.legs[i]);
	struct session *session = NULL;
	for (unsigned i = 0; i < open.count; i++)
		session = apply_rules(stage, open.legs[i], SESSION_ANNOUNCED, &order, NULL);
	if (session != NULL)
		session_add_message(stage, session, message);
}

static bool deactivate_session(struct stage *stage, struct rnc_key rnc, const struct trace_announcement *announcement) {
	struct trace_order order = {.reference = announcement->reference};
	struct leg_list open;
	bool acted = false;
	legs_of_ue(stage, announcement->imsi, rnc, &open);
	for (unsigned i = 0; i < open.count; i++) {
		settle_ue_if_traced(stage, open.legs[i]);
		apply_rules(stage, open.legs[i], DEACTIVATED_BY_RNC, &order, &acted);
	}
	return acted;
}

static bool deactivate_reference(struct stage *stage, struct rnc_key rnc, const struct trace_reference *reference) {
	uint32_t kept = 0;
	for (uint32_t i = 0; i < stage->equipment_order_count; i++)
		if (!has_reference(&stage->equipment_orders[i], rnc, reference))
			stage->equipment_orders[kept++] = stage->equipment_orders[i];
	bool acted = kept < stage->equipment_order_count;
	stage->equipment_order_count = kept;

	struct trace_order order = {.reference = *reference};
	for (uint32_t slot = 1; slot <= stage->session_slots.highest; slot++) {
		const struct session *session = &stage->sessions[slot];
		if (session->first_membership == NO_SLOT || !same_reference(&session->selection.reference, reference))
			continue;
		struct leg *leg = &stage->legs[stage->memberships[session->first_membership].leg];
		if (!same_rnc(rnc_of_leg(stage, leg), rnc))
			continue;
		settle_ue_if_traced(stage, leg);
		apply_rules(stage, leg, DEACTIVATED_BY_RNC, &order, &acted);
	}
	return acted;
}

void on_information_exchange(struct stage *stage, uint32_t relation, const struct packed_message *message) {
	struct trace_announcement announcement;
	if (!read_trace_announcement(packed_pdu(message), &stage->arena, &announcement))
		return;
	struct rnc_key rnc = nodes_rnc(&stage->nodes, relation);
	if (!announcement.activated) {
		bool acted = announcement.imsi != 0 ? deactivate_session(stage, rnc, &announcement)
						    : deactivate_reference(stage, rnc, &announcement.reference);
		counter_step(&stage->counters[acted ? TRACE_DEACTIVATIONS : TRACE_DEACTIVATIONS_UNKNOWN]);
		return;
	}
	counter_step(&stage->counters[TRACE_ANNOUNCEMENTS]);
	if (announcement.imsi != 0) {
		activate_session(stage, rnc, &announcement, message);
		// The TRSR and the cell are that UE's alone.
		announcement.has_trsr = false;
		announcement.serving_cell = (struct serving_cell){0};
	}
	if (announcement.equipment_count > 0)
		activate_equipment(stage, rnc, &announcement);
}

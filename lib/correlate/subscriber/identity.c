// Who is on a leg: identities shown and inferred, and what follows from them.
#include "correlate/subscriber/state.h"

void legs_of_ue(const struct stage *stage, digits imsi, struct rnc_key rnc, struct leg_list *out) {
	uint32_t slot;
	out->count = 0;
	for (struct index_probe probe = index_probe(&stage->by_imsi, imsi_hash(stage, imsi));
	     (slot = index_next(&stage->by_imsi, &probe)) != NO_SLOT;) {
		struct leg *leg = &stage->legs[slot];
		if (leg->ue.imsi != imsi || !same_rnc(rnc_of_leg(stage, leg), rnc))
			continue;
		unsigned place = out->count++;
		for (; place > 0 && out->legs[place - 1]->opened > leg->opened; place--)
			out->legs[place] = out->legs[place - 1];
		out->legs[place] = leg;
	}
}

static void unindex(struct stage *stage, struct leg *leg) {
	if (leg->is_indexed)
		index_remove(&stage->by_imsi, imsi_hash(stage, leg->ue.imsi), leg_number(stage, leg));
	leg->is_indexed = false;
}

// Bounds the work that one IMSI on a great many connections can cause.
static void index_by_imsi(struct stage *stage, struct leg *leg) {
	uint32_t hash = imsi_hash(stage, leg->ue.imsi), slot, count = 0;
	struct leg *oldest = NULL;
	for (struct index_probe probe = index_probe(&stage->by_imsi, hash);
	     (slot = index_next(&stage->by_imsi, &probe)) != NO_SLOT;) {
		struct leg *other = &stage->legs[slot];
		if (other->ue.imsi != leg->ue.imsi)
			continue;
		oldest = oldest == NULL || other->opened < oldest->opened ? other : oldest;
		if (++count == MAX_LEGS_OF_IMSI) {
			counter_step(&stage->counters[SUBSCRIBER_CONNECTIONS_NO_ROOM]);
			unindex(stage, oldest);
			break;
		}
	}
	index_insert(&stage->by_imsi, hash, leg_number(stage, leg));
	leg->is_indexed = true;
}

static void learn(struct stage *stage, struct temporary_key key, digits imsi, uint64_t time) {
	if (key.area != 0 && !temporary_learn(&stage->temporary, key, imsi, time))
		counter_step(&stage->counters[TEMPORARY_IDENTITIES_EVICTED]);
}

static void release_paging(struct stage *stage, struct leg *leg) {
	if (leg->paging != NO_SLOT)
		pagings_release(&stage->pagings, leg->paging);
	leg->paging = NO_SLOT;
}

static void hold_paging(struct stage *stage, struct leg *leg, digits imsi) {
	struct paging_answer answer = {
		.rnc = rnc_of_leg(stage, leg),
		.domain = leg->domain,
		.time = leg->time,
		.imsi = imsi,
		.has_temporary_identity = leg->has_presented,
		.temporary_identity = leg->presented_identity,
	};
	uint32_t latest = pagings_hold(&stage->pagings, &answer);
	if (latest == NO_SLOT)
		return;
	release_paging(stage, leg);
	leg->paging = latest;
}

// Only once the IMSI is settled, so that no record gets another subscriber's Paging.
static void hand_over_paging(struct stage *stage, struct leg *leg) {
	if (leg->paging == NO_SLOT || stage->pagings.pagings[leg->paging].imsi != leg->ue.imsi)
		hold_paging(stage, leg, leg->ue.imsi);
	struct paging *paging = &stage->pagings.pagings[leg->paging];
	if (leg->paging != NO_SLOT && paging->imsi == leg->ue.imsi) {
		const struct packed_message *message = pagings_message(&stage->pagings, leg->paging);
		struct paging_command *added = command(stage, COMMAND_PAGING, sizeof(*added) + packed_size(message),
						       leg, !paging->is_answered);
		packed_copy((struct packed_message *)added->message, message);
		paging->is_answered = true;
	}
	release_paging(stage, leg);
	leg->awaits_paging = false;
}

void leg_meet_ue(struct stage *stage, struct leg *leg) {
	struct leg_list open;
	legs_of_ue(stage, leg->ue.imsi, rnc_of_leg(stage, leg), &open);
	for (unsigned i = 0; i < open.count; i++) {
		if (open.legs[i] == leg || open.legs[i]->is_provisional)
			continue;
		share_sessions(stage, leg, open.legs[i], false);
		share_sessions(stage, open.legs[i], leg, false);
	}
}

void leg_settle(struct stage *stage, struct leg *leg) {
	if (!leg->is_provisional)
		return;
	leg->is_provisional = false;
	if (leg->awaits_paging)
		hand_over_paging(stage, leg);
	leg_meet_ue(stage, leg);
	const struct watch_list *watch = *stage->plan.watch;
	if (watch != NULL && watch_matches_imsi(watch, stage->plan.worker, leg->ue.imsi))
		on_watch_match(stage, leg);
}

static bool is_traced(const struct stage *stage, const struct leg *leg) {
	for (uint32_t slot = leg->first_membership; slot != NO_SLOT; slot = stage->memberships[slot].next_of_leg)
		if (stage->sessions[stage->memberships[slot].session].selection.reference.length > 0)
			return true;
	return false;
}

void settle_ue_if_traced(struct stage *stage, const struct leg *leg) {
	if (leg->ue.imsi == 0)
		return;
	struct leg_list open;
	legs_of_ue(stage, leg->ue.imsi, rnc_of_leg(stage, leg), &open);
	bool any_is_traced = false;
	for (unsigned i = 0; i < open.count; i++)
		any_is_traced |= is_traced(stage, open.legs[i]);
	for (unsigned i = 0; any_is_traced && i < open.count; i++)
		leg_settle(stage, open.legs[i]);
}

// The leg turns out to be someone else's: it parts from the records that it shares with its former UE.
static void part_from_ue(struct stage *stage, struct leg *leg) {
	for (uint32_t slot = leg->first_membership, next; slot != NO_SLOT; slot = next) {
		const struct membership *membership = &stage->memberships[slot];
		next = membership->next_of_leg;
		bool is_alone = stage->sessions[membership->session].first_membership == slot &&
				membership->next_of_session == NO_SLOT;
		if (!is_alone)
			session_leave(stage, slot, END_LOST);
	}
}

void leg_show_imsi(struct stage *stage, struct leg *leg, digits imsi, bool inferred) {
	if (leg->ue.imsi != imsi) {
		if (leg->ue.imsi != 0) {
			counter_step(&stage->counters[IMSIS_CORRECTED]);
			unindex(stage, leg);
			part_from_ue(stage, leg);
			if (leg->imsi_inferred)
				learn(stage, leg->presented, 0, leg->time);
		}
		leg->ue.imsi = imsi;
		leg->is_provisional = true;
		index_by_imsi(stage, leg);
		learn(stage, leg->assigned, imsi, leg->time);
		learn(stage, leg->combined, imsi, leg->time);
		counter_add(&stage->counters[IMSIS_INFERRED], inferred);
	}
	leg->imsi_inferred = inferred;
	refresh_subjects_of(stage, leg);
	if (!inferred)
		leg_settle(stage, leg);
}

void leg_show_equipment(struct stage *stage, struct leg *leg, digits imei, digits imeisv) {
	if ((imei == 0 || imei == leg->ue.imei) && (imeisv == 0 || imeisv == leg->ue.imeisv))
		return;
	leg->ue.imei = imei != 0 ? imei : leg->ue.imei;
	leg->ue.imeisv = imeisv != 0 ? imeisv : leg->ue.imeisv;
	refresh_subjects_of(stage, leg);
	match_equipment_orders(stage, leg);
	const struct watch_list *watch = *stage->plan.watch;
	if (watch != NULL && ((imei != 0 && watch_matches_equipment(watch, stage->plan.worker, imei)) ||
			      (imeisv != 0 && watch_matches_equipment(watch, stage->plan.worker, imeisv))))
		on_watch_match(stage, leg);
}

// What the UE says of itself.
static void follow_request(struct stage *stage, struct leg *leg, const struct nas_scan *nas, struct area area,
			   uint64_t time) {
	digits inferred = 0;
	if (nas->found & NAS_FOUND_PRESENTED) {
		leg->has_presented = true;
		leg->presented_identity = nas->temporary_identity;
		leg->presented = temporary_key(leg->domain, area, nas->temporary_identity);
		if (leg->ue.imsi == 0)
			inferred = temporary_find(&stage->temporary, leg->presented, time);
	}
	if (nas->event == NAS_PAGING_RESPONSE) {
		leg->awaits_paging = true;
		if (leg->ue.imsi != 0 && !leg->is_provisional) {
			hand_over_paging(stage, leg);
		} else {
			// A Paging at this RNC is fresher evidence than the table.
			hold_paging(stage, leg, 0);
			if (leg->paging != NO_SLOT)
				inferred = stage->pagings.pagings[leg->paging].imsi;
			if (inferred != 0)
				hold_paging(stage, leg, inferred);
		}
	}
	if (inferred != 0 && leg->ue.imsi == 0)
		leg_show_imsi(stage, leg, inferred, true);
}

// What the network gives out. While the IMSI is unknown, that only takes the identity from its former owner.
static void follow_assignment(struct stage *stage, struct leg *leg, const struct nas_scan *nas, struct area area,
			      uint64_t time) {
	// TS 24.008 4.4.4.6, 4.7.5.1.3: an accept that names no identity leaves the UE its old one, in the new area.
	bool is_accept = nas->event == NAS_LOCATION_UPDATE_ACCEPT || nas->event == NAS_ATTACH_ACCEPT ||
			 nas->event == NAS_ROUTING_UPDATE_ACCEPT;
	bool is_kept = is_accept && leg->has_presented && !(nas->found & (NAS_FOUND_ASSIGNED | NAS_FOUND_IMSI));
	if (nas->found & NAS_FOUND_ASSIGNED || is_kept) {
		leg->assigned =
			temporary_key(leg->domain, area, is_kept ? leg->presented_identity : nas->temporary_identity);
		learn(stage, leg->assigned, leg->ue.imsi, time);
	}
	if (nas->found & NAS_FOUND_COMBINED_TMSI) {
		leg->combined = temporary_key(DOMAIN_CS, area, nas->combined_tmsi);
		learn(stage, leg->combined, leg->ue.imsi, time);
	}
}

void leg_show_nas(struct stage *stage, struct leg *leg, const struct shown_fact *fact) {
	const struct nas_scan *nas = &fact->nas;
	struct area area = nas->found & NAS_FOUND_AREA ? nas->area : leg->area;
	follow_request(stage, leg, nas, area, fact->time);
	follow_assignment(stage, leg, nas, area, fact->time);
	leg_show_equipment(stage, leg, nas->found & NAS_FOUND_IMEI ? nas->imei : 0,
			   nas->found & NAS_FOUND_IMEISV ? nas->imeisv : 0);
}

void leg_forget_identity(struct stage *stage, struct leg *leg) {
	unindex(stage, leg);
	release_paging(stage, leg);
}

void learn_from_paging(struct stage *stage, uint32_t relation, const struct message_fact *fact) {
	const struct packed_message *message = fact_message(fact);
	if (fact->has_temporary_identity)
		learn(stage, temporary_key(message->domain, fact->area, fact->temporary_identity), fact->imsi,
		      message->time);
	counter_add(&stage->counters[PAGINGS_EVICTED],
		    pagings_add(&stage->pagings, nodes_rnc(&stage->nodes, relation), fact));
}

// The life of a leg, from its first message to its close.
#include "correlate/subscriber/rules.h"

enum {
	// Connections that claim one identifier, past which a further one is not looked up by it.
	MOST_OF_ONE_CONNECTION_ID = 8,
};

static void drop_connection_id(struct stage *stage, struct leg *leg) {
	if (leg->has_connection_id)
		index_remove(&stage->by_connection_id, leg->connection_id_hash, leg_number(stage, leg));
	leg->has_connection_id = false;
}

static void set_connection_id(struct stage *stage, struct leg *leg, uint32_t connection_id) {
	drop_connection_id(stage, leg);
	leg->connection_id = connection_id;
	leg->connection_id_hash = connection_id_hash(stage, rnc_of_leg(stage, leg), connection_id);
	unsigned count = 0;
	for (struct index_probe probe = index_probe(&stage->by_connection_id, leg->connection_id_hash);
	     index_next(&stage->by_connection_id, &probe) != NO_SLOT;)
		if (++count == MOST_OF_ONE_CONNECTION_ID)
			return;
	index_insert(&stage->by_connection_id, leg->connection_id_hash, leg_number(stage, leg));
	leg->has_connection_id = true;
}

void leg_shown(struct stage *stage, struct leg *leg, uint32_t relation, const struct shown_fact *fact) {
	if (fact->shown & SHOWN_FIRST) {
		*leg = (struct leg){.opened = stage->order,
				    .time = fact->time,
				    .relation = relation,
				    .is_partial = fact->shown & SHOWN_PARTIAL};
		uint32_t *highest = &stage->highest_connection[shard_of(stage, leg)];
		*highest = MAX(*highest, fact->head.subject);
		nodes_note_connection(&stage->nodes, relation);
	}
	if (fact->domain != DOMAIN_UNKNOWN)
		leg->domain = fact->domain;
	if (fact->shown & SHOWN_AREA)
		leg->area = fact->area;
	if (fact->shown & SHOWN_CONNECTION_ID)
		set_connection_id(stage, leg, fact->connection_id);
	if (fact->shown & SHOWN_FIRST && stage->plan.settings->all)
		apply_rules(stage, leg, CONNECTION_SEEN, &stage->default_order, NULL);
	if (fact->imsi != 0)
		leg_show_imsi(stage, leg, fact->imsi, false);
	if (fact->shown & SHOWN_NAS)
		leg_show_nas(stage, leg, fact);
}

struct leg *next_open_leg(const struct stage *stage, const struct leg *after) {
	unsigned shard = after != NULL ? shard_of(stage, after) : 0;
	uint32_t connection = after != NULL ? connection_of_leg(stage, after) : 0;
	for (; shard < stage->plan.shard_count; shard++, connection = 0)
		while (++connection <= stage->highest_connection[shard])
			if (leg_at(stage, shard, connection)->relation != NO_SLOT)
				return leg_at(stage, shard, connection);
	return NULL;
}

void legs_follow_rnc_identity(struct stage *stage, uint32_t relation) {
	uint64_t node = nodes_rnc(&stage->nodes, relation).node;
	for (struct leg *leg = NULL; (leg = next_open_leg(stage, leg)) != NULL;) {
		if (rnc_of_leg(stage, leg).node != node)
			continue;
		if (leg->has_connection_id)
			set_connection_id(stage, leg, leg->connection_id);
		if (leg->ue.imsi != 0 && !leg->is_provisional)
			leg_meet_ue(stage, leg);
		match_equipment_orders(stage, leg);
		refresh_subjects_of(stage, leg);
	}
}

static void retire(struct stage *stage, struct leg *leg, enum end_reason reason) {
	while (leg->first_membership != NO_SLOT)
		session_leave(stage, leg->first_membership, reason);
	leg_forget_identity(stage, leg);
	drop_connection_id(stage, leg);
	leg->relation = NO_SLOT;
}

void leg_close(struct stage *stage, struct leg *leg, enum end_reason reason) {
	leg_settle(stage, leg);
	settle_ue_if_traced(stage, leg);
	retire(stage, leg, reason);
	command(stage, COMMAND_FORGET, sizeof(struct command), leg, 0);
}

void leg_merge(struct stage *stage, struct leg *kept, struct leg *half) {
	kept->is_partial = half->is_partial = kept->is_partial && half->is_partial;
	kept->opened = MIN(kept->opened, half->opened);
	kept->domain = kept->domain != DOMAIN_UNKNOWN ? kept->domain : half->domain;

	// Both go into the same records, which so get the messages of both. The half is then not needed.
	digits imsi = half->ue.imsi;
	bool contradicts = imsi != 0 && kept->ue.imsi != 0 && imsi != kept->ue.imsi;
	if (contradicts && half->imsi_inferred)
		leg_show_imsi(stage, half, kept->ue.imsi, kept->imsi_inferred);
	else if (imsi != 0 && (kept->ue.imsi == 0 || kept->imsi_inferred))
		leg_show_imsi(stage, kept, imsi, half->imsi_inferred);
	leg_settle(stage, half);
	leg_settle(stage, kept);
	share_sessions(stage, kept, half, true);
	leg_show_equipment(stage, kept, half->ue.imei, half->ue.imeisv);
	share_sessions(stage, half, kept, true);
	relocation_merge(stage, kept, half);
	retire(stage, half, END_LOST);
	refresh_subjects_of(stage, kept);
	command(stage, COMMAND_MERGE, sizeof(struct command), kept, connection_of_leg(stage, half));
}

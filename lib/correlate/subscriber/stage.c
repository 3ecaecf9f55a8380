// Takes the shards' facts in their order and hands each to the file that deals with it.
#include "correlate/subscriber/state.h"

#include <stdlib.h>

static const struct counter_info stage_counters[STAGE_COUNTERS] = {
	[TRACE_ORDERS] = {"trace_orders", "CN Invoke Trace messages"},
	[TRACE_ORDERS_UNREADABLE] = {"trace_orders_unreadable",
				     "CN Invoke Trace messages without a readable Trace Reference", COUNTER_TROUBLE},
	[TRACE_DEACTIVATIONS] = {"trace_deactivations", "Deactivations that ended a record or an equipment list"},
	[TRACE_DEACTIVATIONS_UNKNOWN] = {"trace_deactivations_unknown",
					 "Deactivations of a reference that was not being traced"},
	[TRACE_ANNOUNCEMENTS] = {"trace_announcements",
				 "Equipment lists and MDT sessions that RNCs announced as activated"},
	[WATCH_MATCHES] = {"watch_matches", "Connections that matched the watch list"},
	[IMSIS_INFERRED] = {"imsis_inferred", "Connections whose IMSI was first known from a TMSI or P-TMSI"},
	[IMSIS_CORRECTED] = {"imsis_corrected", "Connections that showed another IMSI than was inferred or claimed"},
	[RECORDS_NO_ROOM] =
		{"records_no_room",
		 "Records not opened or joined: trace.max_records was reached, or a connection was in 16 already",
		 COUNTER_TROUBLE},
	[ANNOUNCEMENTS_NO_ROOM] = {"announcements_no_room",
				   "Equipment lists ignored because trace.max_announcements was reached",
				   COUNTER_TROUBLE},
	[SUBSCRIBER_CONNECTIONS_NO_ROOM] =
		{"subscriber_connections_no_room",
		 "Connections no longer found by their IMSI, because it had 32 newer ones open", COUNTER_TROUBLE},
	[TEMPORARY_IDENTITIES_EVICTED] =
		{"temporary_identities_evicted",
		 "TMSIs and P-TMSIs forgotten early because trace.max_temporary_identities was reached"},
	[PAGINGS_EVICTED] = {"pagings_evicted", "Pagings forgotten early because trace.max_pagings was reached",
			     COUNTER_TROUBLE},
};

static struct trace_order default_order(const struct correlate_settings *settings) {
	struct trace_order order = {.depth = DEPTH_MINIMUM + settings->depth};
	for (enum trace_interface interface = 0; interface < INTERFACES; interface++) {
		bool is_listed = settings->interfaces.count == 0;
		for (size_t i = 0; i < settings->interfaces.count; i++)
			is_listed |= strcmp(settings->interfaces.items[i], interface_name(interface)) == 0;
		if (is_listed)
			order.interfaces.items[order.interfaces.count++] = interface;
	}
	return order;
}

static size_t leg_count(const struct stage_plan *plan) {
	return (size_t)plan->shard_count * (plan->connection_slots + 1);
}

struct stage *stage_create(const struct stage_plan *plan, struct counter_registry *registry) {
	const struct correlate_settings *settings = plan->settings;
	struct stage *stage = table_allocate(1, sizeof(*stage));
	*stage = (struct stage){
		.plan = *plan,
		.facts = table_allocate(plan->shard_count, sizeof(*stage->facts)),
		.seed = random_u64(),
		.arena = {.memory = table_allocate(ARENA_SIZE, 1), .size = ARENA_SIZE},
		.default_order = default_order(settings),
		.equipment_orders = table_allocate(settings->max_announcements, sizeof(*stage->equipment_orders)),
		.legs = table_allocate(leg_count(plan), sizeof(*stage->legs)),
		.relocations = table_allocate(leg_count(plan), sizeof(*stage->relocations)),
		.highest_connection = allocate(plan->shard_count, sizeof(*stage->highest_connection)),
		.sessions = table_allocate(settings->max_records + 1, sizeof(*stage->sessions)),
		.memberships = table_allocate(membership_slots(settings) + 1, sizeof(*stage->memberships)),
	};
	for (unsigned shard = 0; shard < plan->shard_count; shard++)
		stage->facts[shard] = channel_reader(plan->facts[shard]);
	nodes_init(&stage->nodes, (size_t)plan->shard_count * (settings->max_node_pairs + 1), plan->associations);
	temporary_init(&stage->temporary, settings->max_temporary_identities, settings->temporary_identity_lifetime);
	pagings_init(&stage->pagings, settings->max_pagings);
	index_init(&stage->by_imsi, leg_count(plan));
	index_init(&stage->by_connection_id, leg_count(plan));
	slots_init(&stage->session_slots, settings->max_records);
	slots_init(&stage->membership_slots, membership_slots(settings));
	counters_register(registry, stage_counters, stage->counters, STAGE_COUNTERS);
	return stage;
}

void stage_destroy(struct stage *stage) {
	const struct correlate_settings *settings = stage->plan.settings;
	table_free(stage->facts, stage->plan.shard_count, sizeof(*stage->facts));
	table_free(stage->arena.memory, ARENA_SIZE, 1);
	table_free(stage->equipment_orders, settings->max_announcements, sizeof(*stage->equipment_orders));
	table_free(stage->legs, leg_count(&stage->plan), sizeof(*stage->legs));
	table_free(stage->relocations, leg_count(&stage->plan), sizeof(*stage->relocations));
	free(stage->highest_connection);
	table_free(stage->sessions, settings->max_records + 1, sizeof(*stage->sessions));
	table_free(stage->memberships, membership_slots(settings) + 1, sizeof(*stage->memberships));
	nodes_free(&stage->nodes);
	temporary_free(&stage->temporary);
	pagings_free(&stage->pagings);
	index_free(&stage->by_imsi);
	index_free(&stage->by_connection_id);
	slots_free(&stage->session_slots);
	slots_free(&stage->membership_slots);
	table_free(stage, 1, sizeof(*stage));
}

static void take_connection_fact(struct stage *stage, unsigned shard, const struct plain_fact *fact) {
	struct leg *leg = leg_at(stage, shard, fact->subject);
	const struct message_fact *with_message = (const struct message_fact *)fact;
	switch (fact->entry.kind) {
	case FACT_SHOWN:
		leg_shown(stage, leg, relation_at(stage, shard, fact->detail), (const struct shown_fact *)fact);
		break;
	case FACT_CLOSED:
		leg_close(stage, leg, fact->detail);
		break;
	case FACT_MERGED:
		leg_merge(stage, leg, leg_at(stage, shard, fact->detail));
		break;
	case FACT_START_SEEN:
		leg->is_partial = false;
		refresh_subjects_of(stage, leg);
		break;
	case FACT_RETENTION_FULL:
		leg_settle(stage, leg);
		settle_ue_if_traced(stage, leg);
		break;
	case FACT_WATCHED:
		on_watch_match(stage, leg);
		break;
	case FACT_INVOKE_TRACE:
		on_invoke_trace(stage, leg, fact_message(with_message));
		break;
	case FACT_DEACTIVATE_TRACE:
		on_deactivate_trace(stage, leg, fact_message(with_message));
		break;
	case FACT_RELOCATION_REQUIRED:
		on_relocation_required(stage, leg, fact_message(with_message));
		break;
	case FACT_RELOCATION_OFF:
		on_relocation_off(stage, leg);
		break;
	case FACT_RELOCATION_REQUEST:
		on_relocation_request(stage, leg, fact_message(with_message));
		break;
	case FACT_ENHANCED_RELOCATION:
		on_enhanced_relocation(stage, leg, fact_message(with_message));
		break;
	}
}

static void take_fact(struct stage *stage, unsigned shard, const struct plain_fact *fact) {
	uint32_t relation = relation_at(stage, shard, fact->subject);
	switch (fact->entry.kind) {
	case FACT_RELATION:
		if (nodes_learn(&stage->nodes, relation, &((const struct relation_fact *)fact)->knowledge))
			legs_follow_rnc_identity(stage, relation);
		break;
	case FACT_RELATION_GONE:
		nodes_forget(&stage->nodes, relation);
		break;
	case FACT_GAP:
		nodes_note_gap(&stage->nodes, fact->subject, stage->order);
		break;
	case FACT_PAGING:
		learn_from_paging(stage, relation, (const struct message_fact *)fact);
		break;
	case FACT_INFORMATION_EXCHANGE:
		on_information_exchange(stage, relation, fact_message((const struct message_fact *)fact));
		break;
	default:
		take_connection_fact(stage, shard, fact);
	}
}

void stage_publish(struct stage *stage) {
	channel_publish(stage->plan.notes, stage_has_ended(stage) ? ORDER_END : 0);
	for (unsigned shard = 0; shard < stage->plan.shard_count; shard++)
		channel_publish(stage->plan.commands[shard], stage->order);
}

bool stage_has_ended(const struct stage *stage) {
	return stage->order == ORDER_END;
}

bool stage_run(struct stage *stage) {
	unsigned shard_count = stage->plan.shard_count;
	for (unsigned shard = 0; shard < shard_count; shard++) {
		struct reader ahead = stage->facts[shard];
		ahead.position = ahead.limit;
		reader_refresh(&stage->facts[shard]);
		ahead.limit = stage->facts[shard].limit;
		prefetch_facts(stage, shard, ahead);
	}
	bool did_any = false;
	for (;;) {
		struct reader *earliest = reader_earliest(stage->facts, shard_count);
		const struct entry *entry = reader_peek(earliest);
		stage->order = reader_horizon(earliest);
		if (entry == NULL)
			break;
		take_fact(stage, (unsigned)(earliest - stage->facts), (const struct plain_fact *)entry);
		reader_step(earliest, entry);
		did_any = true;
	}
	for (unsigned shard = 0; shard < shard_count; shard++)
		reader_release(&stage->facts[shard]);
	stage_publish(stage);
	return did_any;
}

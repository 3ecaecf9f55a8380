// How connections begin and end.
#include "base/clock.h"
#include "correlate/connection/state.h"

enum {
	// How long a half waits for the SCCP release that would show its other half, in seconds.
	RELEASE_WAIT = 30,
	// How long an Iu Release Complete waits for the Command that it may have overtaken on the tap.
	COMMAND_WAIT = 1,
};

static struct relation *relation_of(struct shard *shard, const struct connection *connection) {
	return &shard->relations.relations[connection->relation];
}

// The first second in which the connection has been silent for too long.
static uint32_t deadline_of(const struct shard *shard, const struct connection *connection) {
	if (!(connection->flags & SAW_RELEASE_COMPLETE))
		return connection->last_seen + shard->timeout + 1;
	return connection->last_seen + (is_paired(connection) ? COMMAND_WAIT : RELEASE_WAIT) + 1;
}

static bool is_due(const struct shard *shard, uint32_t second) {
	return (int32_t)(shard->seconds - second) >= 0;
}

// A message only notes its time. The sweep finds out that the deadline has moved, and sets the timer again.
static void set_timer(struct shard *shard, const struct connection *connection) {
	struct connection_table *table = &shard->table;
	uint32_t due = deadline_of(shard, connection);
	table->stubs[connection_slot(table, connection)].due = due;
	if ((int32_t)(due - table->next_due) < 0)
		table->next_due = due;
}

struct connection *connection_begin(struct shard *shard, const struct sighting *sighting) {
	struct connection_table *table = &shard->table;
	if (UNLIKELY(table->open == shard->plan.settings->max_connections)) {
		counter_step(&shard->counters[CONNECTIONS_EVICTED]);
		connection_end(shard, connection_to_evict(table), END_LOST);
	}
	uint32_t slot;
	while (UNLIKELY((slot = slots_take(&table->slots)) == NO_SLOT))
		shard->plan.facts->stall.wait(shard->plan.facts->stall.context);

	struct connection *connection = &table->connections[slot];
	*connection = (struct connection){
		.relation = relation_slot(&shard->relations, sighting->relation),
		.began = (uint32_t)(sighting->message->time / MILLISECOND),
		.last_seen = shard->seconds,
	};
	table->stubs[slot] =
		(struct connection_stub){.relation = connection->relation, .connection_id = NO_CONNECTION_ID};
	table->ranks[slot] = RANK_UNTRACED;
	set_timer(shard, connection);
	sighting->relation->connections++;
	counter_set(&shard->counters[CONNECTIONS_OPEN], ++table->open);
	return connection;
}

// Takes it out of the tracker's sight. Once reported, its slot comes back only when the recorder is told to forget it.
static void retire(struct shard *shard, struct connection *connection) {
	struct connection_table *table = &shard->table;
	struct relation *relation = relation_of(shard, connection);
	uint32_t slot = connection_slot(table, connection);
	connection_drop_references(table, relation, connection);
	table->stubs[slot].relation = NO_SLOT;
	table->ranks[slot] = RANK_NOT_OPEN;
	relation->connections--;
	counter_set(&shard->counters[CONNECTIONS_OPEN], --table->open);
	if (!(connection->flags & IS_REPORTED))
		slots_give(&table->slots, slot);
}

void connection_end(struct shard *shard, struct connection *connection, enum end_reason reason) {
	if (connection->flags & SAW_RELEASE_COMPLETE)
		reason = END_RELEASED;
	if (reason == END_RELEASED && connection->flags & IS_RELOCATED)
		reason = END_RELOCATED;
	retire(shard, connection);
	if (connection->flags & IS_REPORTED)
		report_plain(shard, FACT_CLOSED, connection_slot(&shard->table, connection), reason);
}

void connection_merge(struct shard *shard, struct connection *kept, struct connection *half) {
	struct connection_table *table = &shard->table;
	uint32_t kept_slot = connection_slot(table, kept), half_slot = connection_slot(table, half);
	unsigned side = has_reference(half, 1);
	bool start_is_news = half->flags & SAW_REQUEST && kept->flags & IS_REPORTED;
	retire(shard, half);
	connection_set_reference(table, relation_of(shard, kept), kept, side, half->references[side]);

	kept->flags |= half->flags & ~IS_REPORTED;
	kept->imsi = kept->imsi != 0 ? kept->imsi : half->imsi;
	kept->domain = kept->domain != DOMAIN_UNKNOWN ? kept->domain : half->domain;
	if (table->stubs[kept_slot].connection_id == NO_CONNECTION_ID)
		table->stubs[kept_slot].connection_id = table->stubs[half_slot].connection_id;
	if (start_is_news)
		report_plain(shard, FACT_START_SEEN, kept_slot, 0);
	if (half->flags & IS_REPORTED) {
		counter_step(&shard->counters[CONNECTIONS_MERGED]);
		report_plain(shard, FACT_MERGED, kept_slot, half_slot);
	}
}

void connection_follow_release(struct shard *shard, struct connection *connection) {
	// A half waits for its other half, and a Complete that overtook its Command on the tap waits for that.
	if (is_paired(connection) && connection->flags & SAW_RELEASE_COMMAND)
		connection_end(shard, connection, END_RELEASED);
	else
		set_timer(shard, connection);
}

static bool is_listed(const struct reset_list *list, uint32_t connection_id) {
	for (unsigned i = 0; i < list->count; i++)
		if (connection_id >= list->ranges[i].first && connection_id <= list->ranges[i].last)
			return true;
	return false;
}

// Reset (8.26) and Reset Resource (8.29).
void end_by_reset(struct shard *shard, const struct sighting *sighting) {
	struct reset_list list = {.count = 1, .ranges = {{0, NO_CONNECTION_ID}}};
	if (sighting->scan.procedure == RANAP_RESET_RESOURCE &&
	    !read_reset_list(packed_pdu(sighting->message), &shard->tracker_arena, &list))
		return;

	struct connection_table *table = &shard->table;
	uint32_t relation = relation_slot(&shard->relations, sighting->relation);
	enum domain domain = sighting->scan.domain;
	for (uint32_t slot = 1; slot <= table->slots.highest && sighting->relation->connections > 0; slot++) {
		if (table->stubs[slot].relation != relation || !is_listed(&list, table->stubs[slot].connection_id))
			continue;
		// One node may serve both domains.
		struct connection *connection = &table->connections[slot];
		if (domain == DOMAIN_UNKNOWN || connection->domain == DOMAIN_UNKNOWN || connection->domain == domain)
			connection_end(shard, connection, END_RESET);
	}
}

static void forget_idle_relations(struct shard *shard) {
	struct relation_table *table = &shard->relations;
	// What a relation has shown stays useful however long it is silent, so it goes only when room is short.
	if (slots_in_use(&table->slots) <= table->slots.capacity / 2)
		return;
	for (uint32_t slot = 1; slot <= table->slots.highest; slot++) {
		struct relation *relation = &table->relations[slot];
		if (!relation->in_use || relation->connections > 0 ||
		    !is_due(shard, relation->last_seen + shard->timeout))
			continue;
		relation_remove(table, relation);
		if (relation->is_reported)
			report_plain(shard, FACT_RELATION_GONE, slot, 0);
	}
}

// Those that only waited for the SCCP release go first, so that a record's end reason does not depend on which shard
// or slot its connections have.
static void end_in_two_rounds(struct shard *shard, bool only_if_due, enum end_reason reason) {
	struct connection_table *table = &shard->table;
	for (unsigned round = 0; round < 2; round++) {
		shard->order += round * ORDER_AFTER;
		for (uint32_t slot = 1; slot <= table->slots.highest; slot++) {
			const struct connection_stub *stub = &table->stubs[slot];
			struct connection *connection = &table->connections[slot];
			if (stub->relation == NO_SLOT)
				continue;
			if (only_if_due && !is_due(shard, stub->due)) {
				if ((int32_t)(stub->due - table->next_due) < 0)
					table->next_due = stub->due;
			} else if (only_if_due && !is_due(shard, deadline_of(shard, connection))) {
				set_timer(shard, connection);
			} else if (round == 1 || connection->flags & SAW_RELEASE_COMPLETE) {
				counter_add(&shard->counters[CONNECTIONS_TIMED_OUT],
					    round == 1 && reason == END_TIMEOUT && connection->flags & IS_REPORTED);
				connection_end(shard, connection, reason);
			}
		}
	}
}

void end_by_time(struct shard *shard) {
	if (is_due(shard, shard->table.next_due)) {
		shard->table.next_due = shard->seconds + shard->timeout + RELEASE_WAIT;
		end_in_two_rounds(shard, true, END_TIMEOUT);
	}
	forget_idle_relations(shard);
}

void end_every_connection(struct shard *shard) {
	end_in_two_rounds(shard, false, END_CAPTURE_END);
}

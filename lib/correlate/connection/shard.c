// Makes and unmakes a shard.
#include "base/clock.h"
#include "correlate/connection/state.h"

#include <stdlib.h>

enum {
	// Room for connections that have ended and wait for the subscriber stage to let go of them.
	ENDED_CONNECTIONS = 4096,
};

static const struct counter_info shard_counters[SHARD_COUNTERS] = {
	[RANAP_MESSAGES] = {"ranap_messages", "RANAP messages", COUNTER_MESSAGE_FATE},
	[MESSAGES_WITHOUT_DATA] = {"messages_without_data", "SCCP, SUA and RUA messages that carry no user data",
				   COUNTER_MESSAGE_FATE},
	[MESSAGES_OTHER_PROTOCOL] = {"messages_other_protocol",
				     "SCCP messages of another protocol, such as BSSAP, MAP or CAMEL",
				     COUNTER_MESSAGE_FATE},
	[MESSAGES_NO_ROOM] = {"messages_no_room",
			      "Messages of new pairs of nodes, ignored because trace.max_node_pairs was reached",
			      COUNTER_MESSAGE_FATE | COUNTER_TROUBLE},
	[RANAP_MALFORMED] = {"ranap_malformed", "RANAP messages whose envelope or IE container does not decode",
			     COUNTER_TROUBLE},
	[CONNECTIONS] = {"connections", "Iu connections, and halves of them, that carried RANAP"},
	[CONNECTIONS_OPEN] = {"connections_open", "Connections in the table", COUNTER_GAUGE},
	[CONNECTIONS_PARTIAL] = {"connections_partial", "Connections and halves whose start was missed"},
	[CONNECTIONS_MERGED] = {"connections_merged",
				"Halves that a message with both references joined to their other half"},
	[CONNECTIONS_LOST] = {"connections_lost",
			      "Connections whose release was missed, found out when a reference came back"},
	[CONNECTIONS_TIMED_OUT] = {"connections_timed_out",
				   "Connections that were silent for trace.connection_timeout"},
	[CONNECTIONS_EVICTED] = {"connections_evicted",
				 "Connections given up because trace.max_connections was reached", COUNTER_TROUBLE},
	[RETENTION_MEMORY_FULL] = {"retention_memory_full",
				   "Messages not retained because trace.retention_memory was used up", COUNTER_TROUBLE},
};

uint32_t shard_connection_slots(const struct correlate_settings *settings) {
	return settings->max_connections + MIN(settings->max_connections, ENDED_CONNECTIONS);
}

struct shard *shard_create(const struct shard_plan *plan, struct counter_registry *registry) {
	const struct correlate_settings *settings = plan->settings;
	struct shard *shard = table_allocate(1, sizeof(*shard));
	shard->plan = *plan;
	connection_table_init(&shard->table, shard_connection_slots(settings));
	relation_table_init(&shard->relations, settings->max_node_pairs);
	tally_init(&shard->tally);
	shard->unseen = shard->unrecorded = channel_reader(plan->items);
	shard->commands = channel_reader(plan->commands);
	shard->timeout = (uint32_t)(settings->connection_timeout / SECOND);
	shard->tracker_arena = (struct arena){.memory = table_allocate(ARENA_SIZE, 1), .size = ARENA_SIZE};
	shard->recorder_arena = (struct arena){.memory = table_allocate(ARENA_SIZE, 1), .size = ARENA_SIZE};
	retention_init(&shard->retention, settings->retention_memory);
	shard->attachments = table_allocate(membership_slots(settings) + 1, sizeof(*shard->attachments));
	counters_register(registry, shard_counters, shard->counters, SHARD_COUNTERS);
	return shard;
}

void shard_destroy(struct shard *shard) {
	connection_table_free(&shard->table);
	relation_table_free(&shard->relations);
	tally_free(&shard->tally);
	table_free(shard->tracker_arena.memory, ARENA_SIZE, 1);
	table_free(shard->recorder_arena.memory, ARENA_SIZE, 1);
	retention_free(&shard->retention);
	table_free(shard->attachments, membership_slots(shard->plan.settings) + 1, sizeof(*shard->attachments));
	table_free(shard, 1, sizeof(*shard));
}

struct indicator_table shard_indicators(struct shard *const *shards, size_t count) {
	const struct tally **tallies = allocate(count, sizeof(*tallies));
	for (size_t i = 0; i < count; i++)
		tallies[i] = &shards[i]->tally;
	struct indicator_table table = tally_read(tallies, count);
	free(tallies);
	return table;
}

// A shard owns the connections of some pairs of nodes, and passes over their messages twice. The tracker follows the
// connections, masks the PDUs and reports facts. The recorder comes after, as far as the subscriber stage has
// answered, and retains each message or hands it to its records. One worker runs both.
#pragma once

#include "base/channel.h"
#include "base/counters.h"
#include "correlate/settings.h"
#include "correlate/watch.h"
#include "record/indicators.h"

struct shard_plan {
	const struct correlate_settings *settings;
	unsigned worker;
	const struct watch_list *const *watch; // the worker's current list, which may be NULL
	bool lists_messages;
	struct channel *items, *facts, *commands, *notes;
};

struct shard;

// How many slots a shard has for connections, counting those that have ended but are not yet forgotten.
uint32_t shard_connection_slots(const struct correlate_settings *settings);

struct shard *shard_create(const struct shard_plan *plan, struct counter_registry *registry);
void shard_destroy(struct shard *shard);

// Each does what is waiting and says whether there was anything. The recorder may run while the tracker is stalled.
bool tracker_run(struct shard *shard);
bool recorder_run(struct shard *shard);
// For a stall: makes what the stage has written so far visible.
void tracker_publish(struct shard *shard);
void recorder_publish(struct shard *shard);
bool shard_has_ended(const struct shard *shard);

// Any thread may call this while the shards run.
struct indicator_table shard_indicators(struct shard *const *shards, size_t count);

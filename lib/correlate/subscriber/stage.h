// The subscriber stage: merges the shards' facts by their order keys, knows who is on each connection, and applies
// the trace rules. It commands the recorders and writes notes for the publisher. One worker runs it.
#pragma once

#include "base/channel.h"
#include "base/counters.h"
#include "correlate/settings.h"
#include "correlate/watch.h"

struct stage_plan {
	const struct correlate_settings *settings;
	unsigned worker;
	const struct watch_list *const *watch; // the worker's current list, which may be NULL
	uint32_t connection_slots;             // of each shard
	uint32_t associations;
	unsigned shard_count;
	struct channel **facts, **commands; // by shard
	struct channel *notes;
};

struct stage;

struct stage *stage_create(const struct stage_plan *plan, struct counter_registry *registry);
void stage_destroy(struct stage *stage);

// Does what is waiting and says whether there was anything.
bool stage_run(struct stage *stage);
// For a stall: makes what it has written so far visible.
void stage_publish(struct stage *stage);
bool stage_has_ended(const struct stage *stage);

// Counters. A part declares each of its counters once, with its help text; the closing summary, --stats, the metrics
// and --list-counters all come from that declaration. One thread writes a counter; any thread may read it.
#pragma once

#include "base/common.h"

#include <jansson.h>
#include <stdatomic.h>

typedef _Atomic uint64_t counter;

enum counter_flag {
	COUNTER_GAUGE = 1 << 0,        // a level, not a total
	COUNTER_FRAME_FATE = 1 << 1,   // each frame ends in exactly one of these; named frames_*
	COUNTER_MESSAGE_FATE = 1 << 2, // each message that transport delivers ends in exactly one of these
	COUNTER_TROUBLE = 1 << 3,      // something was lost or wrong: the summary warns when it is not zero
};

struct counter_info {
	const char *name;
	const char *help;
	unsigned flags;
};

static inline uint64_t counter_get(const counter *value) {
	return atomic_load_explicit(value, memory_order_relaxed);
}

static inline void counter_set(counter *value, uint64_t level) {
	atomic_store_explicit(value, level, memory_order_relaxed);
}

// With one writer, no locked instruction is needed.
static inline void counter_add(counter *value, uint64_t amount) {
	counter_set(value, counter_get(value) + amount);
}

static inline void counter_step(counter *value) {
	counter_add(value, 1);
}

struct counter_group {
	const struct counter_info *info;
	const counter *values;
	size_t count;
};

// All the counters of a program. Starts as {0}; filled before threads start, and read while the owners live.
struct counter_registry {
	struct counter_group *groups;
	size_t count;
};

// Counters of one name, such as each worker's, are summed when read.
void counters_register(struct counter_registry *registry, const struct counter_info *info, const counter *values,
		       size_t count);
void counters_free(struct counter_registry *registry);

struct counter_total {
	const struct counter_info *info;
	uint64_t value;
};

// Every counter once, in the order of registration. The caller frees the array.
struct counter_total *counters_read(const struct counter_registry *registry, size_t *count);
// 0 for an unknown name.
uint64_t counters_value(const struct counter_registry *registry, const char *name);
// A new flat object of name and value.
json_t *counters_json(const struct counter_registry *registry);

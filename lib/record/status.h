// What a running probe says of itself, to its collectors and on its metrics.
#pragma once

#include "base/counters.h"
#include "record/indicators.h"

// Any thread may read it while the probe runs.
struct probe_view {
	const char *name;
	uint64_t boot;
	const struct counter_registry *counters;
	struct indicator_table (*indicators)(void *context);
	void *context;
};

// A new object of "version", "counters" and "indicators". The link carries it to the collector's overview.
json_t *probe_status_json(const struct probe_view *probe);

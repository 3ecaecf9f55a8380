// What a running probe says of itself, to its collectors and on its metrics.
#pragma once

#include "base/counters.h"
#include "record/indicators.h"

// Any thread may read it while the probe runs.
struct probe_view {
	const char *name;
	uint64_t boot;
	uint64_t started; // clock_monotonic() when its counters began
	bool reads_files; // so it is expected to end
	const struct counter_registry *counters;
	struct indicator_table (*indicators)(void *context);
	void *context;
};

enum {
	STATUS_MAX_BYTES = 256 * 1024, // as compact JSON
	STATUS_MAX_ROWS = 128,
	STATUS_MAX_COUNTERS = 512,
	STATUS_NAME_SIZE = 64,
};

// A new object of "version", "counters" and "indicators". The link carries it to the collector's overview.
// RNCs that do not fit are summed as "other".
json_t *probe_status_json(const struct probe_view *probe);

// A new object of the counters that show something lost or wrong, and are not zero.
json_t *trouble_json(const struct counter_registry *registry);

// A status as a collector holds it: every name is short and plain, and every count is within the limits above.
struct probe_status {
	char version[STATUS_NAME_SIZE];
	uint64_t uptime;
	bool reads_files;
	json_t *counters; // name to a number that is not negative
	json_t *trouble;  // the same, of those counters that show something lost or wrong
	struct indicator_table indicators;
};

// The text may be anything. False, with nothing to free, unless it is a status of a known format.
bool probe_status_parse(struct bytes text, struct probe_status *out);
void probe_status_copy(struct probe_status *to, const struct probe_status *from);
void probe_status_free(struct probe_status *status);

// "pagings_answered"; for those below INDICATOR_MESSAGES.
const char *indicator_name(enum indicator indicator);

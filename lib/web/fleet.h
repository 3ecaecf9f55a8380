// What the collector knows of its probes: each one's latest status, and an hour of their indicators.
// Any thread may call; the lock is held only to copy.
#pragma once

#include "base/clock.h"
#include "record/status.h"

enum {
	FLEET_MAX_PROBES = 128,
	PROBE_NAME_SIZE = 128,
	HISTORY_STEPS = 360,
};

#define HISTORY_STEP (10 * SECOND)

// What the overview shows first of each probe.
enum headline {
	HEADLINE_FRAMES,
	HEADLINE_MESSAGES,
	HEADLINE_DROPS,
	HEADLINE_TAP_LOSS,
	HEADLINE_RATES, // those above are totals, and have a rate
	HEADLINE_SPOOL = HEADLINE_RATES,
	HEADLINES,
};

// The columns of the history: the indicators below INDICATOR_MESSAGES, then the headlines that have a rate.
enum {
	SERIES_HEADLINES = INDICATOR_MESSAGES,
	SERIES = SERIES_HEADLINES + HEADLINE_RATES,
};

struct headline_info {
	const char *name; // in the API
	const char *metric, *help;
	const char *const *counters; // the probe's counters that it sums; ends with NULL
};

extern const struct headline_info headlines[HEADLINES];

struct fleet_probe {
	char name[PROBE_NAME_SIZE]; // printable
	uint64_t boot;
	uint64_t contact; // clock_now() of its latest status
	bool readable;    // that status was understood
	bool name_taken;  // in a snapshot: another run stands for this name in the metrics
	struct probe_status status;
	uint64_t headlines[HEADLINES];
	double rates[HEADLINE_RATES]; // a second, smoothed
};

struct fleet_snapshot {
	struct fleet_probe *probes;
	size_t count;
	uint64_t first_step; // the time of history[0]
	size_t steps;        // up to the present one
	double history[HISTORY_STEPS][SERIES];
};

struct fleet;

struct fleet *fleet_create(uint64_t now);
void fleet_destroy(struct fleet *fleet);
// The name and the status may be anything. Past the limit, the probe that has been silent longest is forgotten.
void fleet_note(struct fleet *fleet, const char *name, uint64_t boot, struct bytes status, uint64_t now);

struct fleet_snapshot *fleet_snapshot(struct fleet *fleet, uint64_t now);
void fleet_snapshot_free(struct fleet_snapshot *snapshot);

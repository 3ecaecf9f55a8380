// What the probe says of its counters: the closing summary, --stats and --list-counters.
#pragma once

#include "base/counters.h"
#include "base/log.h"

#include <stdio.h>

struct run_facts {
	uint64_t duration;
	int unsupported_link; // a LINKTYPE_ value, or -1
	bool wanted_records;
	bool has_watch_list;
};

void report_summary(const struct counter_registry *registry, const struct run_facts *run);
void report_counter_list(const struct counter_registry *registry);

// Opened before the run, so that a wrong path costs nothing. "-" is standard output.
FILE *stats_open(const char *path, struct error *error);
// Closes the file.
bool stats_write(FILE *file, const char *path, const struct counter_registry *registry, struct error *error);

// Capture files, merged by time into one source. It needs nothing of DPDK.
#pragma once

#include "base/config.h"
#include "base/counters.h"
#include "capture/source.h"

struct files;

// Refuses what is no capture at once, except behind a pipe, which it does not wait for. NULL on failure.
struct files *files_open(const struct config_texts *paths, struct counter_registry *registry, struct error *error);
// False if a file could not be read to its end.
bool files_close(struct files *files, struct error *error);

struct source *files_source(struct files *files);

struct files_progress {
	uint64_t frames;
	uint64_t bytes_read;
	uint64_t bytes_in_all;
	bool endless; // there is a pipe among them
};

// Any thread may call.
struct files_progress files_progress(const struct files *files);

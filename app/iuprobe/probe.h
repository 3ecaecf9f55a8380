// A run of the probe: its input, pipeline and outputs, wired together.
#pragma once

#include "settings.h"

// Each returns the exit status, having reported what went wrong.
int probe_run(const struct settings *settings);
int probe_list_counters(const struct settings *settings);

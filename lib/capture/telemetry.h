// The counters on DPDK's telemetry socket, as /iuprobe/counters.
#pragma once

#include "base/counters.h"

// Once it has been called with NULL, the registry is no longer read.
void telemetry_serve(const struct counter_registry *registry);

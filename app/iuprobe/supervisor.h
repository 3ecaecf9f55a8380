// What the main thread does while the probe runs: signals, reloads, the devices' counters and the watchdog.
#pragma once

#include "settings.h"

#include <pthread.h>

// Returns when the publisher thread has ended. `watch` is the list in force, which a reload replaces.
void supervise(const struct settings *settings, struct capture *capture, struct pipeline *pipeline, pthread_t publisher,
	       struct watch_list **watch);

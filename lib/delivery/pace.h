// Keeps a trouble that goes on from flooding the log.
#pragma once

#include "base/clock.h"

// True at first, and then once a minute. `next` starts as 0.
static inline bool warning_is_due(uint64_t *next) {
	uint64_t now = clock_monotonic();
	if (now < *next)
		return false;
	*next = now + 60 * SECOND;
	return true;
}

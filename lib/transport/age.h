// Ages by the frames' times, which can step backwards.
#pragma once

#include "base/clock.h"

// A time far ahead of now was wrong, or the clock was set back: waiting for it could take for ever.
static inline bool is_older_than(uint64_t since, uint64_t limit, uint64_t now) {
	return now >= since ? now - since > limit : since - now > limit + 60 * SECOND;
}

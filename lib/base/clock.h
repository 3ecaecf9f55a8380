// Times are nanoseconds since 1970, UTC, in a uint64_t.
#pragma once

#include "base/common.h"

#define MICROSECOND UINT64_C(1000)
#define MILLISECOND UINT64_C(1000000)
#define SECOND UINT64_C(1000000000)

enum {
	TIME_TEXT_SIZE = sizeof("2026-01-01T00:00:00.030050000Z"),
};

uint64_t clock_now(void);
// For measuring intervals: it never steps.
uint64_t clock_monotonic(void);
void clock_sleep(uint64_t duration);

char *time_text(char out[TIME_TEXT_SIZE], uint64_t time);

// Reads times as people type them.
#pragma once

#include "base/common.h"

// A day, a minute or a second stands for all its nanoseconds.
struct time_span {
	uint64_t first, last;
};

// Takes 2026-01-31, 2026-01-31 14:05[:09[.25]] and 14:05[:09] (today), in UTC unless an offset follows; seconds since
// 1970; an age such as 15m or "2h ago"; now, today and yesterday.
bool time_span_parse(const char *text, uint64_t now, struct time_span *out);

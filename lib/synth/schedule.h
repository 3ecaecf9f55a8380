// The flows under way, earliest next step first: a binary heap.
#pragma once

#include "synth/script.h"

struct appointment {
	uint64_t time;
	struct script *script;
};

// The caller gives `heap` room for every flow that may be under way at once.
struct schedule {
	struct appointment *heap;
	size_t count;
};

void schedule_add(struct schedule *schedule, struct script *script);
// Puts the first script in its place after it has advanced, or drops it if it has ended.
void schedule_settle_first(struct schedule *schedule);

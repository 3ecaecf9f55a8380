// Hands out the slot numbers 1 to `capacity` of an array, the most recently freed first, which is still in cache.
#pragma once

#include "base/index.h"
#include "base/memory.h"

struct slots {
	uint32_t *freed;
	uint32_t freed_count;
	uint32_t highest; // no slot above it was ever given out
	uint32_t capacity;
};

static inline void slots_init(struct slots *slots, uint32_t capacity) {
	*slots = (struct slots){.freed = table_allocate(capacity, sizeof(uint32_t)), .capacity = capacity};
}

static inline void slots_free(struct slots *slots) {
	table_free(slots->freed, slots->capacity, sizeof(uint32_t));
}

// NO_SLOT when all are taken.
static inline uint32_t slots_take(struct slots *slots) {
	if (slots->freed_count > 0)
		return slots->freed[--slots->freed_count];
	return slots->highest < slots->capacity ? ++slots->highest : NO_SLOT;
}

static inline void slots_give(struct slots *slots, uint32_t slot) {
	slots->freed[slots->freed_count++] = slot;
}

static inline uint32_t slots_in_use(const struct slots *slots) {
	return slots->highest - slots->freed_count;
}

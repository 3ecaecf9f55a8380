// The caller's memory, which the decoder fills from front to back.
#pragma once

#include "base/common.h"

#include <string.h>

enum {
	// Enough for any real PDU. Only the pages that are touched take memory.
	ARENA_SIZE = 32 << 20,
};

struct arena {
	uint8_t *memory; // aligned to 8
	size_t size;
	size_t used;
};

// Zeroed, or NULL when the arena is full.
static inline void *arena_take(struct arena *arena, size_t size) {
	size = (size + 7) & ~(size_t)7;
	if (size > arena->size - arena->used)
		return NULL;
	void *taken = arena->memory + arena->used;
	arena->used += size;
	return memset(taken, 0, size);
}

static inline void arena_empty(struct arena *arena) {
	arena->used = 0;
}

// An arena on the heap, for one call off the per-frame path.
#pragma once

#include "base/memory.h"
#include "codec/arena.h"

#include <stdlib.h>

// Release with free(arena.memory).
static inline struct arena heap_arena(size_t size) {
	return (struct arena){.memory = reallocate(NULL, size, 1), .size = size};
}

// Finds the valid name that a mistyped one is closest to.
#pragma once

#include "base/common.h"

// Starts as {.typed = ...}; `name` is the best of those offered so far.
struct nearest {
	const char *typed;
	const char *name;
	size_t distance;
};

// True if `name` is now the nearest. It is kept, not copied.
bool nearest_offer(struct nearest *nearest, const char *name);

// Small things that every part uses.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/param.h> // MIN, MAX

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

enum {
	CACHE_LINE = 64,
	EXIT_USAGE = 2,
};

// Bytes that someone else owns.
struct bytes {
	const uint8_t *data;
	size_t length;
};

// Starts to fetch a cache line. The empty statement is an effect: GCC 12 drops calls to a function that only
// prefetches.
static inline void cache_prefetch(const void *address) {
	__builtin_prefetch(address);
	__asm__ volatile("");
}

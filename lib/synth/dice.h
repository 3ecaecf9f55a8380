// Repeatable random numbers: the same seed gives the same traffic.
#pragma once

#include "base/hash.h"

struct dice {
	uint64_t state;
};

static inline uint64_t dice_roll(struct dice *dice) {
	dice->state += UINT64_C(0x9e3779b97f4a7c15);
	return hash_words(UINT64_C(0x243f6a8885a308d3), dice->state, __builtin_bswap64(dice->state));
}

static inline uint64_t dice_below(struct dice *dice, uint64_t limit) {
	return (uint64_t)(((__uint128_t)dice_roll(dice) * limit) >> 64);
}

// Both bounds can come up.
static inline uint64_t dice_between(struct dice *dice, uint64_t low, uint64_t high) {
	return low + dice_below(dice, high - low + 1);
}

// From 0 up to, but not including, 1.
static inline double dice_fraction(struct dice *dice) {
	return (double)(dice_roll(dice) >> 11) * 0x1p-53;
}

static inline bool dice_chance(struct dice *dice, double percent) {
	return dice_fraction(dice) * 100 < percent;
}

static inline void dice_fill(struct dice *dice, uint8_t *bytes, size_t length) {
	uint64_t word = 0;
	for (size_t i = 0; i < length; i++, word >>= 8) {
		if (i % 8 == 0)
			word = dice_roll(dice);
		bytes[i] = (uint8_t)word;
	}
}

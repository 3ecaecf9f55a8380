// Keyed hashing for tables whose keys come from the wire.
#pragma once

#include "base/common.h"

// From the kernel's generator; for seeds and boot numbers.
uint64_t random_u64(void);

static inline uint64_t fold_product(uint64_t left, uint64_t right) {
	__uint128_t product = (__uint128_t)left * right;
	return (uint64_t)product ^ (uint64_t)(product >> 64);
}

// Both words are blinded by the seed, so that no chosen key can zero the product.
static inline uint64_t hash_words(uint64_t seed, uint64_t first, uint64_t second) {
	uint64_t mixed = fold_product(first ^ seed, second ^ __builtin_bswap64(seed) ^ UINT64_C(0x9e3779b97f4a7c15));
	return fold_product(mixed, UINT64_C(0xd6e8feb86659fd93));
}

static inline uint64_t round_up_to_power_of_two(uint64_t value) {
	return value <= 1 ? 1 : UINT64_C(1) << (64 - __builtin_clzll(value - 1));
}

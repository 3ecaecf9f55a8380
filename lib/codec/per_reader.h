// The building blocks of aligned PER (X.691 clause 11), read with a sticky error.
#pragma once

#include "codec/schema.h"

#include <endian.h>

enum {
	PER_SLACK = 8,        // readable octets that must follow the input
	PER_FRAGMENT = 16384, // a general length of this or more is that of a fragment, and another length follows
};

struct per_reader {
	const uint8_t *data;
	size_t position, limit; // in bits
	bool failed;
};

static inline struct per_reader per_over(struct bytes bytes) {
	return (struct per_reader){.data = bytes.data, .limit = 8 * bytes.length};
}

static inline size_t per_left(const struct per_reader *in) {
	return in->limit - in->position;
}

static inline void per_fail(struct per_reader *in) {
	in->position = in->limit;
	in->failed = true;
}

static inline bool per_skip(struct per_reader *in, size_t bits) {
	if (UNLIKELY(bits > per_left(in))) {
		per_fail(in);
		return false;
	}
	in->position += bits;
	return true;
}

static inline void per_align(struct per_reader *in) {
	in->position = (in->position + 7) & ~(size_t)7;
}

// Up to 56 bits; 0 past the end.
static inline uint64_t per_bits(struct per_reader *in, unsigned count) {
	uint64_t word;
	memcpy(&word, in->data + in->position / 8, sizeof(word));
	word = be64toh(word) << in->position % 8;
	return per_skip(in, count) ? word >> 1 >> (63 - count) : 0;
}

// A general length (11.9.3.5).
static inline size_t per_length(struct per_reader *in) {
	per_align(in);
	size_t first = per_bits(in, 8);
	if (LIKELY(first < 0x80))
		return first;
	if (first < 0xc0)
		return (first & 0x3f) << 8 | per_bits(in, 8);
	if (first >= 0xc1 && first <= 0xc4)
		return (first & 7) * PER_FRAGMENT;
	per_fail(in);
	return 0;
}

// A constrained whole number (11.5.7). It is above the range if its bits say so.
static inline long per_whole(struct per_reader *in, const struct range *range) {
	unsigned bits = range->bits;
	if (range->form != RANGE_BIT_FIELD) {
		if (range->form == RANGE_COUNTED)
			bits = 8 * (per_bits(in, bits) + 1);
		per_align(in);
	}
	return range->lower + (long)per_bits(in, bits);
}

// A length and that many octets, as a number that is in two's complement if `is_signed` (11.7, 11.8).
static inline long per_unconstrained(struct per_reader *in, bool is_signed) {
	size_t length = per_length(in);
	if (length < 1 || length > sizeof(long)) {
		per_fail(in);
		return 0;
	}
	uint64_t value = per_bits(in, 8);
	if (is_signed && value >= 0x80)
		value -= 0x100;
	while (--length > 0)
		value = value << 8 | per_bits(in, 8);
	return (long)value;
}

// A normally small number (11.6): the index of a later value or alternative.
static inline unsigned per_small(struct per_reader *in) {
	uint64_t value = per_bits(in, 1) ? (uint64_t)per_unconstrained(in, false) : per_bits(in, 6);
	if (value <= UINT16_MAX)
		return value;
	per_fail(in);
	return 0;
}

// The only writes that masking makes. It finds its places with read-only cursors over a PDU that the caller owns.
#pragma once

#include "base/cursor.h"
#include "codec/mask.h"

enum {
	TAC_DIGITS = 8,
};

static inline void wipe(struct bytes place) {
	memset((uint8_t *)place.data, 0, place.length);
}

static inline struct bytes bytes_after(struct bytes place, size_t offset) {
	offset = MIN(offset, place.length);
	return (struct bytes){place.data + offset, place.length - offset};
}

static inline struct bytes cursor_rest(const struct cursor *in) {
	return (struct bytes){in->at, cursor_left(in)};
}

// Zeroes TBCD from a nibble on. A closing filler stays, and with it the number of digits.
static inline void wipe_digits(struct bytes place, size_t first_nibble) {
	uint8_t *octets = (uint8_t *)place.data;
	for (size_t nibble = first_nibble; nibble < 2 * place.length; nibble++) {
		bool filler = nibble == 2 * place.length - 1 && octets[nibble / 2] >= 0xf0;
		if (!filler)
			octets[nibble / 2] &= nibble % 2 ? 0x0f : 0xf0;
	}
}

// How many digits of an IMEI(SV) stay.
static inline size_t equipment_digits_kept(enum anonymity level) {
	return level == ANONYMITY_TAC ? TAC_DIGITS : 0;
}

// Subscriber, equipment and network identities as small values.
#pragma once

#include "base/common.h"

// An IMSI, IMEI or IMEISV of up to 16 digits, first digit in the top nibble. A nibble holds its digit plus one, so
// that 0 means none and a prefix is a mask.
typedef uint64_t digits;

enum {
	DIGITS_TEXT_SIZE = 17,
	PLMN_TEXT_SIZE = sizeof("001-001"),
};

static inline digits digits_prefix(digits value, unsigned count) {
	return count >= 16 ? value : value & ~(UINT64_MAX >> (4 * count));
}

static inline unsigned digits_count(digits value) {
	return value == 0 ? 0 : 16 - (unsigned)__builtin_ctzll(value) / 4;
}

// From up to 8 octets of TBCD, which a filler may end. 0 if a digit is not decimal.
digits digits_from_tbcd(const uint8_t *bytes, size_t length);
// Writes up to 8 octets and returns their number.
size_t digits_to_tbcd(digits value, uint8_t out[8]);
// 0 unless the text is 1 to 16 decimal digits.
digits digits_parse(const char *text);
char *digits_text(char out[DIGITS_TEXT_SIZE], digits value);

// A PLMN as its meaning, whichever digit order it came in. 0 means none.
typedef uint32_t plmn;

plmn plmn_from_ranap(const uint8_t bytes[3]);
plmn plmn_from_nas(const uint8_t bytes[3]);
// "001-01"
char *plmn_text(char out[PLMN_TEXT_SIZE], plmn value);
plmn plmn_parse(const char *text);

// A location area, or with a RAC a routing area. Unknown while `plmn` is 0.
struct area {
	plmn plmn;
	uint16_t lac;
	uint8_t rac;
	bool has_rac;
};

// Unknown while `plmn` is 0. An Extended RNC-ID stands in place of the RNC-ID.
struct rnc_identity {
	plmn plmn;
	uint32_t id;
};

enum domain {
	DOMAIN_UNKNOWN,
	DOMAIN_CS,
	DOMAIN_PS,
};

enum direction {
	DIRECTION_UNKNOWN,
	DIRECTION_UPLINK, // from the RNC
	DIRECTION_DOWNLINK,
};

// "cs", "ps", "uplink", "downlink"; NULL for unknown.
const char *domain_name(enum domain domain);
const char *direction_name(enum direction direction);

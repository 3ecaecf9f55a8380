#include "codec/identity.h"

#include <endian.h>
#include <string.h>

#define EACH_NIBBLE(value) (UINT64_C(0x1111111111111111) * (value))

digits digits_from_tbcd(const uint8_t *bytes, size_t length) {
	uint64_t word = UINT64_MAX;
	if (length == 8)
		memcpy(&word, bytes, 8);
	else if (length < 8)
		memcpy(&word, bytes, length);
	word = be64toh(word);
	word = (word & UINT64_C(0x0f0f0f0f0f0f0f0f)) << 4 | (word >> 4 & UINT64_C(0x0f0f0f0f0f0f0f0f));
	if (word == UINT64_MAX)
		return 0;

	unsigned filler_bits = (unsigned)__builtin_ctzll(~word) & ~3U;
	uint64_t used = UINT64_MAX << filler_bits;
	word &= used;
	bool above_nine = (word & (word << 1 | word << 2) & EACH_NIBBLE(8)) != 0;
	return above_nine ? 0 : word + (EACH_NIBBLE(1) & used);
}

static unsigned nibble_at(digits value, unsigned position) {
	return ((value >> (60 - 4 * position)) - 1) & 0xf;
}

size_t digits_to_tbcd(digits value, uint8_t out[8]) {
	size_t length = (digits_count(value) + 1) / 2;
	for (unsigned i = 0; i < length; i++)
		out[i] = (uint8_t)(nibble_at(value, 2 * i + 1) << 4 | nibble_at(value, 2 * i));
	return length;
}

digits digits_parse(const char *text) {
	digits value = 0;
	for (unsigned i = 0; text[i] != '\0'; i++) {
		if (i == 16 || text[i] < '0' || text[i] > '9')
			return 0;
		value |= (digits)(text[i] - '0' + 1) << (60 - 4 * i);
	}
	return value;
}

char *digits_text(char out[DIGITS_TEXT_SIZE], digits value) {
	unsigned count = digits_count(value);
	for (unsigned i = 0; i < count; i++)
		out[i] = (char)('0' + nibble_at(value, i));
	out[count] = '\0';
	return out;
}

// A PLMN is a marker bit above six nibbles: the MCC, then the MNC, whose third is 0xf if it has two digits.
static plmn plmn_of(const uint8_t bytes[3], unsigned first, unsigned second, unsigned third) {
	unsigned mcc = (bytes[0] & 0xfU) << 8 | (bytes[0] & 0xf0U) | (bytes[1] & 0xfU);
	return 1U << 24 | mcc << 12 | first << 8 | second << 4 | third;
}

plmn plmn_from_nas(const uint8_t bytes[3]) {
	return plmn_of(bytes, bytes[2] & 0xf, bytes[2] >> 4, bytes[1] >> 4);
}

plmn plmn_from_ranap(const uint8_t bytes[3]) {
	if (bytes[1] >> 4 == 0xf)
		return plmn_from_nas(bytes);
	return plmn_of(bytes, bytes[1] >> 4, bytes[2] & 0xf, bytes[2] >> 4);
}

char *plmn_text(char out[PLMN_TEXT_SIZE], plmn value) {
	char *at = out;
	for (int shift = 20; shift >= 0; shift -= 4) {
		unsigned digit = value >> shift & 0xf;
		if (shift == 8)
			*at++ = '-';
		if (shift != 0 || digit != 0xf)
			*at++ = "0123456789abcdef"[digit];
	}
	*at = '\0';
	return out;
}

plmn plmn_parse(const char *text) {
	size_t length = strlen(text);
	if ((length != 6 && length != 7) || text[3] != '-')
		return 0;
	plmn value = 1;
	for (size_t i = 0; i < length; i++) {
		if (i == 3)
			continue;
		if (text[i] < '0' || text[i] > '9')
			return 0;
		value = value << 4 | (unsigned)(text[i] - '0');
	}
	return length == 6 ? value << 4 | 0xf : value;
}

const char *domain_name(enum domain domain) {
	return domain == DOMAIN_CS ? "cs" : domain == DOMAIN_PS ? "ps" : NULL;
}

const char *direction_name(enum direction direction) {
	return direction == DIRECTION_UPLINK ? "uplink" : direction == DIRECTION_DOWNLINK ? "downlink" : NULL;
}

// Steps through the bit fields of aligned PER, for the few values that masking looks into.
#pragma once

#include "base/common.h"
#include "base/cursor.h"

struct bits {
	struct cursor in;
	uint8_t octet;
	uint8_t unread; // of `octet`
};

static inline unsigned bits_read(struct bits *bits, unsigned count) {
	unsigned value = 0;
	for (; count > 0; count--) {
		if (bits->unread == 0) {
			bits->octet = cursor_u8(&bits->in);
			bits->unread = 8;
		}
		value = value << 1 | (bits->octet >> --bits->unread & 1);
	}
	return value;
}

// Drops the padding, and gives the cursor for whole octets.
static inline struct cursor *bits_align(struct bits *bits) {
	bits->unread = 0;
	return &bits->in;
}

// Empty if there are fewer.
static inline struct bytes bits_octets(struct bits *bits, size_t count) {
	struct cursor octets = cursor_take(bits_align(bits), count);
	return (struct bytes){octets.at, cursor_left(&octets)};
}

static inline bool bits_are_spent(const struct bits *bits) {
	return cursor_ok(&bits->in) && cursor_left(&bits->in) == 0;
}

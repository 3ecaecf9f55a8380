// The aligned-PER envelope that RUA and RANAP share: kind of message, procedure code, criticality, and the value.
#pragma once

#include "base/common.h"
#include "base/cursor.h"

// A length determinant and that many bytes (X.691 11.9). Lengths from 16,384 come in fragments, and fail.
static inline struct cursor per_take_counted(struct cursor *in) {
	size_t length = cursor_u8(in);
	if (length >= 0xc0)
		cursor_fail(in);
	else if (length >= 0x80)
		length = (length & 0x3f) << 8 | cursor_u8(in);
	return cursor_take(in, length);
}

// Whether the bytes are one envelope and nothing more.
static inline bool envelope_fits(struct bytes data) {
	struct cursor in = cursor_over(data.data, data.length);
	uint32_t padding = cursor_be24(&in) & 0x9f003f;
	per_take_counted(&in);
	return padding == 0 && cursor_ok(&in) && cursor_left(&in) == 0;
}

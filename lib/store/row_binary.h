// ClickHouse's RowBinary: little-endian numbers, and strings after their length as a varint.
#pragma once

#include "base/buffer.h"
#include "base/cursor.h"

static inline void row_put_number(struct buffer *out, uint64_t value, size_t size) {
	uint64_t bytes = htole64(value);
	memcpy(buffer_extend(out, size), &bytes, size);
}

static inline void row_put_string(struct buffer *out, const void *bytes, size_t length) {
	size_t rest = length;
	for (; rest >= 0x80; rest >>= 7)
		row_put_number(out, rest | 0x80, 1);
	row_put_number(out, rest, 1);
	buffer_append(out, bytes, length);
}

// NULL is the empty text.
static inline void row_put_text(struct buffer *out, const char *text) {
	row_put_string(out, text, text != NULL ? strlen(text) : 0);
}

static inline uint64_t row_u64(struct cursor *in) {
	uint64_t low = cursor_le32(in);
	return low | (uint64_t)cursor_le32(in) << 32;
}

static inline struct bytes row_string(struct cursor *in) {
	size_t length = 0;
	for (unsigned shift = 0, byte = 0x80; byte & 0x80 && shift < 63; shift += 7) {
		byte = cursor_u8(in);
		length |= (size_t)(byte & 0x7f) << shift;
	}
	const uint8_t *data = cursor_bytes(in, length);
	return (struct bytes){data, data != NULL ? length : 0};
}

// Reads a string as text, cut to fit.
static inline char *row_text(struct cursor *in, char *out, size_t size) {
	struct bytes string = row_string(in);
	size_t length = MIN(string.length, size - 1);
	if (length > 0)
		memcpy(out, string.data, length);
	out[length] = '\0';
	return out;
}

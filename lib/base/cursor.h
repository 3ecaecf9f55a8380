// A bounds-checked reader with a sticky error: a parser reads straight down and checks once.
#pragma once

#include <endian.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

static inline uint16_t load_be16(const uint8_t *bytes) {
	uint16_t value;
	memcpy(&value, bytes, sizeof(value));
	return be16toh(value);
}

static inline uint32_t load_be24(const uint8_t *bytes) {
	return (uint32_t)load_be16(bytes) << 8 | bytes[2];
}

static inline uint32_t load_be32(const uint8_t *bytes) {
	uint32_t value;
	memcpy(&value, bytes, sizeof(value));
	return be32toh(value);
}

static inline uint16_t load_le16(const uint8_t *bytes) {
	return __builtin_bswap16(load_be16(bytes));
}

static inline uint32_t load_le24(const uint8_t *bytes) {
	return load_le16(bytes) | (uint32_t)bytes[2] << 16;
}

static inline uint32_t load_le32(const uint8_t *bytes) {
	return __builtin_bswap32(load_be32(bytes));
}

struct cursor {
	const uint8_t *at;
	const uint8_t *end;
	bool failed;
};

static inline struct cursor cursor_over(const uint8_t *bytes, size_t length) {
	return (struct cursor){.at = bytes, .end = bytes + length};
}

static inline bool cursor_ok(const struct cursor *in) {
	return !in->failed;
}

static inline size_t cursor_left(const struct cursor *in) {
	return (size_t)(in->end - in->at);
}

static inline void cursor_fail(struct cursor *in) {
	in->at = in->end;
	in->failed = true;
}

// Steps over `length` bytes. False, and the cursor has failed, if there are fewer.
static inline bool cursor_skip(struct cursor *in, size_t length) {
	if (__builtin_expect(length > cursor_left(in), 0)) {
		cursor_fail(in);
		return false;
	}
	in->at += length;
	return true;
}

// The next `length` bytes, or NULL.
static inline const uint8_t *cursor_bytes(struct cursor *in, size_t length) {
	return cursor_skip(in, length) ? in->at - length : NULL;
}

// A cursor over the next `length` bytes; failed and empty if there are fewer.
static inline struct cursor cursor_take(struct cursor *in, size_t length) {
	return cursor_skip(in, length) ? cursor_over(in->at - length, length) : *in;
}

// The number readers give 0 past the end.
static inline uint8_t cursor_u8(struct cursor *in) {
	return cursor_skip(in, 1) ? in->at[-1] : 0;
}

static inline uint16_t cursor_be16(struct cursor *in) {
	return cursor_skip(in, 2) ? load_be16(in->at - 2) : 0;
}

static inline uint32_t cursor_be24(struct cursor *in) {
	return cursor_skip(in, 3) ? load_be24(in->at - 3) : 0;
}

static inline uint32_t cursor_be32(struct cursor *in) {
	return cursor_skip(in, 4) ? load_be32(in->at - 4) : 0;
}

static inline uint16_t cursor_le16(struct cursor *in) {
	return cursor_skip(in, 2) ? load_le16(in->at - 2) : 0;
}

static inline uint32_t cursor_le32(struct cursor *in) {
	return cursor_skip(in, 4) ? load_le32(in->at - 4) : 0;
}

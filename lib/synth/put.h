// Writes fields into memory that the caller knows to be large enough. Each returns the place after its field.
#pragma once

#include "base/common.h"

#include <string.h>

// The octets given, as a `struct bytes` that lives as long as the enclosing block.
#define OCTETS(...) ((struct bytes){(const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})})

static inline uint8_t *put_bytes(uint8_t *at, struct bytes bytes) {
	if (bytes.length > 0)
		memcpy(at, bytes.data, bytes.length);
	return at + bytes.length;
}

// A length octet, then the bytes.
static inline uint8_t *put_counted(uint8_t *at, struct bytes bytes) {
	*at = (uint8_t)bytes.length;
	return put_bytes(at + 1, bytes);
}

static inline uint8_t *put_big_endian(uint8_t *at, uint64_t value, unsigned size) {
	while (size-- > 0)
		*at++ = (uint8_t)(value >> (8 * size));
	return at;
}

static inline uint8_t *put_little_endian(uint8_t *at, uint64_t value, unsigned size) {
	for (; size > 0; size--, value >>= 8)
		*at++ = (uint8_t)value;
	return at;
}

// A growing run of bytes, for code off the per-frame path. Starts as {0}.
#pragma once

#include "base/common.h"

struct buffer {
	uint8_t *data;
	size_t length;
	size_t capacity;
};

// Grows the buffer by `length` bytes and returns them, unset.
uint8_t *buffer_extend(struct buffer *buffer, size_t length);
void buffer_append(struct buffer *buffer, const void *bytes, size_t length);
void buffer_append_text(struct buffer *buffer, const char *text);
void buffer_append_hex(struct buffer *buffer, const uint8_t *bytes, size_t length);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);
// The content as a C string, valid until the buffer next changes.
const char *buffer_text(struct buffer *buffer);
void buffer_free(struct buffer *buffer);

// Writes 2 * length lower-case digits and a NUL.
char *hex_text(char *out, const uint8_t *bytes, size_t length);

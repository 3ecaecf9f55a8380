#include "base/buffer.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

uint8_t *buffer_extend(struct buffer *buffer, size_t length) {
	size_t needed = buffer->length + length + 1; // one spare for a NUL
	if (needed > buffer->capacity) {
		buffer->capacity = MAX(needed, MAX(buffer->capacity * 2, 256));
		buffer->data = reallocate(buffer->data, buffer->capacity, 1);
	}
	buffer->length += length;
	return buffer->data + buffer->length - length;
}

void buffer_append(struct buffer *buffer, const void *bytes, size_t length) {
	if (length > 0)
		memcpy(buffer_extend(buffer, length), bytes, length);
}

void buffer_append_text(struct buffer *buffer, const char *text) {
	buffer_append(buffer, text, strlen(text));
}

void buffer_append_hex(struct buffer *buffer, const uint8_t *bytes, size_t length) {
	hex_text((char *)buffer_extend(buffer, 2 * length), bytes, length);
}

void buffer_printf(struct buffer *buffer, const char *format, ...) {
	va_list arguments;
	va_start(arguments, format);
	int length = vsnprintf(NULL, 0, format, arguments);
	va_end(arguments);
	if (length <= 0)
		return;
	va_start(arguments, format);
	vsnprintf((char *)buffer_extend(buffer, length), (size_t)length + 1, format, arguments);
	va_end(arguments);
}

const char *buffer_text(struct buffer *buffer) {
	*buffer_extend(buffer, 0) = '\0';
	return (const char *)buffer->data;
}

void buffer_free(struct buffer *buffer) {
	free(buffer->data);
	*buffer = (struct buffer){0};
}

char *hex_text(char *out, const uint8_t *bytes, size_t length) {
	static const char digits[] = "0123456789abcdef";
	for (size_t i = 0; i < length; i++) {
		out[2 * i] = digits[bytes[i] >> 4];
		out[2 * i + 1] = digits[bytes[i] & 0xf];
	}
	out[2 * length] = '\0';
	return out;
}

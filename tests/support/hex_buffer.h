// Bytes from hex that a test wrote itself.
#pragma once

#include "base/buffer.h"

#include <stdlib.h>

// An odd last character, such as a line end, is ignored. The caller frees the buffer.
static inline struct buffer hex_buffer(const char *hex) {
	struct buffer bytes = {0};
	buffer_extend(&bytes, 1); // so that even empty bytes have an address
	for (bytes.length = 0; hex[0] != '\0' && hex[1] != '\0'; hex += 2)
		*buffer_extend(&bytes, 1) = (uint8_t)strtoul((char[]){hex[0], hex[1], '\0'}, NULL, 16);
	return bytes;
}

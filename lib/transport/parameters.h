// The tag-length-value parameters that M3UA, M2UA and SUA share (RFC 4666 3.2).
#pragma once

#include "base/common.h"
#include "base/cursor.h"

enum {
	PARAMETER_HEADER = 4,
};

struct parameter {
	uint16_t tag;
	struct bytes value;
};

// False at the end, or at a bad length, which also fails the cursor.
static inline bool parameter_next(struct cursor *in, struct parameter *out) {
	size_t left = cursor_left(in);
	if (left < PARAMETER_HEADER)
		return false;
	size_t length = load_be16(in->at + 2);
	if (UNLIKELY(length < PARAMETER_HEADER || length > left)) {
		cursor_fail(in);
		return false;
	}
	*out = (struct parameter){load_be16(in->at), {in->at + PARAMETER_HEADER, length - PARAMETER_HEADER}};
	in->at += MIN(roundup(length, 4), left);
	return true;
}

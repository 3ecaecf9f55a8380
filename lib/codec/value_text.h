// Single values as people write them. Off the per-frame path; any thread may call.
#pragma once

#include "base/buffer.h"
#include "codec/schema.h"

// Whether values of the type fit on one line.
bool value_is_simple(const struct schema_type *type);
// For a simple type. The text is printable ASCII.
void append_value_text(struct buffer *out, const struct schema_type *type, const void *value);
// "1.3.6.1". False, with nothing appended, if it is broken or an arc passes 64 bits.
bool append_object_id(struct buffer *out, struct bytes encoding);

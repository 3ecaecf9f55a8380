// A ladder as the API's Flow.
#pragma once

#include "base/buffer.h"
#include "record/ladder.h"

// Appends the members "records", "steps" and "lanes" of an arranged ladder.
void flow_json(const struct ladder *ladder, struct buffer *out);

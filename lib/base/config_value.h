// Single configuration values as text, for the reader and the writer of YAML.
#pragma once

#include "base/config.h"

// The position of `text` among the key's choices, or -1 with an error like config_set's.
int config_choose(const struct config_key *key, const char *text, struct error *error);
// Appends a number, size or duration in the largest unit that keeps it whole.
void config_append_quantity(struct buffer *out, enum config_type type, uint64_t value);

// A record's tags to and from protobuf-c's struct, for wire.c. The result points into the argument.
#pragma once

#include "record/record.h"
#include "record/wire.pb-c.h"

// Both leave out the id and the probe.
void tags_to_wire(const struct record_tags *tags, Wire__Tags *out);
// False if a value is out of range.
bool tags_from_wire(const Wire__Tags *in, struct record_tags *out);

bool digits_are_valid(digits value);

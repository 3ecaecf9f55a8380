// Tags in which every member is set, and a message, for the tests of what carries records.
#pragma once

#include "record/record.h"

struct record_tags sample_tags(uint64_t number);
// A Direct Transfer with a CM Service Accept in it.
struct trace_message sample_message(uint64_t order);

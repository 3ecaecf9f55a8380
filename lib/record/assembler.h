// Puts events together into whole records, in memory. One thread owns it.
#pragma once

#include "record/event.h"

struct assembler;

struct assembler *assembler_create(void);
void assembler_destroy(struct assembler *assembler);
// For an end, the settled record, valid until the next call; otherwise NULL.
const struct record *assembler_add(struct assembler *assembler, const struct trace_event *event);

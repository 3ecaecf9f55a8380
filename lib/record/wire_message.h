// Writes trace messages in the wire form; wire.h has the rest.
#pragma once

#include "record/wire.h"

void wire_put_message_event(const struct trace_event *event, struct buffer *out);

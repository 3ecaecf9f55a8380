// JSON for tests, written with ' for " so that it reads well in a C string.
#pragma once

#include "codec/ranap.h"

// These end the program if the text is wrong.
json_t *quoted_json(const char *format, ...) PRINTF_LIKE(1);
// An initiating message from "[id, value], [id, value]". The bytes are valid until the next call.
struct bytes quoted_message(unsigned procedure, const char *format, ...) PRINTF_LIKE(2);

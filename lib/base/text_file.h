// Reads text files as people save them.
#pragma once

#include "base/buffer.h"
#include "base/log.h"

// Appends the file to `out` as UTF-8 with LF line ends, whatever its byte-order mark, UTF-16 form and line ends.
// No-break spaces become spaces. A file of more than `limit` bytes is refused.
bool text_file_read(const char *path, size_t limit, struct buffer *out, struct error *error);

// Inflates gzip as it arrives, of one member or several.
#pragma once

#include "base/buffer.h"

struct gunzip;

struct gunzip *gunzip_create(void);
void gunzip_destroy(struct gunzip *gunzip);

// Where the caller appends compressed bytes.
struct buffer *gunzip_compressed(struct gunzip *gunzip);
// Appends up to `most` bytes; none means that it needs more. Returns what is wrong with the data, or NULL.
const char *gunzip_inflate(struct gunzip *gunzip, struct buffer *out, size_t most);
// Whether the bytes so far end where a member does.
bool gunzip_is_complete(const struct gunzip *gunzip);

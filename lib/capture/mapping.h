// A file mapped for reading from start to end, with only the part in use resident.
#pragma once

#include "base/common.h"

struct mapping;

// NULL if the file cannot be mapped. Open every mapping before any is read on another thread.
struct mapping *mapping_open(int descriptor, size_t size);
void mapping_close(struct mapping *mapping);

const uint8_t *mapping_start(const struct mapping *mapping);
// Gives back the pages before `at`, and maps those just ahead in one go.
void mapping_follow(struct mapping *mapping, const uint8_t *at);
// Whether a page could not be read, as when the file shrinks. From that page on, the mapping holds zeros.
bool mapping_is_lost(const struct mapping *mapping);

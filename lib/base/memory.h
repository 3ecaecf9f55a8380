// Memory for start-up and for code off the per-frame path. Running out ends the program with a message.
#pragma once

#include "base/common.h"

// Zeroed; release with free().
void *allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *reallocate(void *old, size_t count, size_t size) __attribute__((returns_nonnull));
char *copy_text(const char *text) __attribute__((returns_nonnull));
void *copy_bytes(const void *bytes, size_t length) __attribute__((returns_nonnull));

// A zeroed, page-aligned table that takes memory only as it is touched.
void *table_allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void table_free(void *table, size_t count, size_t size);

// Backs later tables with transparent huge pages: faster for a long run, wasteful for a few frames.
void table_use_huge_pages(bool wanted);

// For a program that passes batches on: by default glibc returns their memory each time, and faults it in again.
void memory_keep_freed(void);

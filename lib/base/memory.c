#include "base/memory.h"

#include "base/log.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static bool use_huge_pages;

static void *or_exit(void *memory, size_t count, size_t size) {
	if (memory == NULL || memory == MAP_FAILED) {
		log_error("out of memory for %zu items of %zu bytes; lower the configured limits", count, size);
		_Exit(EXIT_FAILURE);
	}
	return memory;
}

void *allocate(size_t count, size_t size) {
	return or_exit(calloc(MAX(count, 1), MAX(size, 1)), count, size);
}

void *reallocate(void *old, size_t count, size_t size) {
	return or_exit(reallocarray(old, MAX(count, 1), MAX(size, 1)), count, size);
}

char *copy_text(const char *text) {
	return copy_bytes(text, strlen(text) + 1);
}

void *copy_bytes(const void *bytes, size_t length) {
	void *copy = reallocate(NULL, length, 1);
	return length > 0 ? memcpy(copy, bytes, length) : copy;
}

void memory_keep_freed(void) {
	mallopt(M_MMAP_THRESHOLD, 4 << 20);
	mallopt(M_TRIM_THRESHOLD, 64 << 20);
}

void *table_allocate(size_t count, size_t size) {
	size_t length = MAX(count * size, 1);
	int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
	void *table = or_exit(mmap(NULL, length, PROT_READ | PROT_WRITE, flags, -1, 0), count, size);
	madvise(table, length, use_huge_pages ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
	return table;
}

void table_free(void *table, size_t count, size_t size) {
	if (table != NULL)
		munmap(table, MAX(count * size, 1));
}

void table_use_huge_pages(bool wanted) {
	use_huge_pages = wanted;
}

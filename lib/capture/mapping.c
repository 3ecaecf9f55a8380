// Maps a file, and survives the SIGBUS that comes of reading past its end once it has shrunk.
#include "capture/mapping.h"

#include "base/memory.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/queue.h>
#include <unistd.h>

enum {
	STRIDE = 2 << 20,
};

struct mapping {
	uint8_t *start;
	size_t size;
	size_t released; // a multiple of STRIDE
	volatile sig_atomic_t lost;
	LIST_ENTRY(mapping) link;
};

static LIST_HEAD(, mapping) mappings;
static struct sigaction earlier_action;
static size_t page_size;

static void replace_lost_pages(int signal_number, siginfo_t *fault, void *context) {
	(void)context;
	for (struct mapping *mapping = LIST_FIRST(&mappings); mapping != NULL; mapping = LIST_NEXT(mapping, link)) {
		size_t offset = ((uintptr_t)fault->si_addr - (uintptr_t)mapping->start) & ~(page_size - 1);
		if (offset >= mapping->size)
			continue;
		mapping->lost = true;
		int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED;
		if (mmap(mapping->start + offset, mapping->size - offset, PROT_READ, flags, -1, 0) != MAP_FAILED)
			return;
	}
	// Not ours: the access is tried again, and faults as it would have.
	sigaction(signal_number, &earlier_action, NULL);
}

struct mapping *mapping_open(int descriptor, size_t size) {
	uint8_t *start = mmap(NULL, size, PROT_READ, MAP_SHARED, descriptor, 0);
	if (start == MAP_FAILED)
		return NULL;
	madvise(start, size, MADV_SEQUENTIAL);
	madvise(start, size, MADV_DONTDUMP);
	if (LIST_EMPTY(&mappings)) {
		page_size = (size_t)sysconf(_SC_PAGESIZE);
		struct sigaction action = {.sa_sigaction = replace_lost_pages, .sa_flags = SA_SIGINFO};
		sigaction(SIGBUS, &action, &earlier_action);
	}
	struct mapping *mapping = allocate(1, sizeof(*mapping));
	*mapping = (struct mapping){.start = start, .size = size};
	LIST_INSERT_HEAD(&mappings, mapping, link);
	return mapping;
}

void mapping_close(struct mapping *mapping) {
	if (mapping == NULL)
		return;
	LIST_REMOVE(mapping, link);
	if (LIST_EMPTY(&mappings))
		sigaction(SIGBUS, &earlier_action, NULL);
	munmap(mapping->start, mapping->size);
	free(mapping);
}

const uint8_t *mapping_start(const struct mapping *mapping) {
	return mapping->start;
}

void mapping_follow(struct mapping *mapping, const uint8_t *at) {
	size_t passed = (size_t)(at - mapping->start) / STRIDE * STRIDE;
	if (passed == mapping->released)
		return;
	madvise(mapping->start + mapping->released, passed - mapping->released, MADV_DONTNEED);
	mapping->released = passed;
	// A prefetch does not fault a page in. Kernels before 5.14 refuse this, and fault as usual.
	if (passed + STRIDE < mapping->size)
		madvise(mapping->start + passed + STRIDE, MIN(STRIDE, mapping->size - passed - STRIDE),
			MADV_POPULATE_READ);
}

bool mapping_is_lost(const struct mapping *mapping) {
	return mapping->lost;
}

#include "base/index.h"

#include "base/hash.h"
#include "base/memory.h"

void index_init(struct index *index, uint32_t capacity) {
	uint64_t size = round_up_to_power_of_two((uint64_t)capacity * 2 + 1);
	index->entries = table_allocate(size, sizeof(*index->entries));
	index->mask = (uint32_t)(size - 1);
}

void index_free(struct index *index) {
	table_free(index->entries, (size_t)index->mask + 1, sizeof(*index->entries));
}

void index_remove(struct index *index, uint32_t hash, uint32_t slot) {
	struct index_entry *entries = index->entries;
	uint32_t mask = index->mask;
	uint32_t hole = hash & mask;
	for (; entries[hole].slot != slot || entries[hole].hash != hash; hole = (hole + 1) & mask)
		if (entries[hole].slot == NO_SLOT)
			return;

	// Later entries move back into the hole, so that no tombstones pile up.
	for (uint32_t next = (hole + 1) & mask; entries[next].slot != NO_SLOT; next = (next + 1) & mask) {
		if (((next - entries[next].hash) & mask) >= ((next - hole) & mask)) {
			entries[hole] = entries[next];
			hole = next;
		}
	}
	entries[hole] = (struct index_entry){0};
}

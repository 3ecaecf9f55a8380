#include "base/index.h"

#include "base/hash.h"
#include "base/memory.h"

enum {
	FIRST_SIZE = 512,
};

void index_init(struct index *index, uint32_t capacity) {
	uint64_t size = round_up_to_power_of_two((uint64_t)capacity * 2 + 1);
	*index = (struct index){
		.entries = table_allocate(size, sizeof(*index->entries)),
		.mask = (uint32_t)(MIN(size, FIRST_SIZE) - 1),
		.largest_mask = (uint32_t)(size - 1),
	};
}

void index_free(struct index *index) {
	table_free(index->entries, (size_t)index->largest_mask + 1, sizeof(*index->entries));
}

static void place(struct index *index, struct index_entry entry) {
	uint32_t position = entry.hash & index->mask;
	while (index->entries[position].slot != NO_SLOT)
		position = (position + 1) & index->mask;
	index->entries[position] = entry;
}

// In place. An entry that had wrapped round is first put just past the old end, so the pass goes on through those.
static void double_size(struct index *index) {
	uint32_t old_mask = index->mask;
	index->mask = old_mask * 2 + 1;
	for (uint32_t position = 0; position <= old_mask || index->entries[position].slot != NO_SLOT; position++) {
		struct index_entry entry = index->entries[position];
		index->entries[position] = (struct index_entry){0};
		if (entry.slot != NO_SLOT)
			place(index, entry);
	}
}

void index_insert(struct index *index, uint32_t hash, uint32_t slot) {
	// At most a quarter full where it may be: a search then seldom takes a second step, which would be
	// mispredicted.
	if (UNLIKELY(++index->count > index->mask / 4) && index->mask < index->largest_mask)
		double_size(index);
	place(index, (struct index_entry){.hash = hash, .slot = slot});
}

void index_remove(struct index *index, uint32_t hash, uint32_t slot) {
	struct index_entry *entries = index->entries;
	uint32_t mask = index->mask;
	uint32_t hole = hash & mask;
	for (; entries[hole].slot != slot || entries[hole].hash != hash; hole = (hole + 1) & mask)
		if (entries[hole].slot == NO_SLOT)
			return;
	index->count--;

	// Later entries move back into the hole, so that no tombstones pile up.
	for (uint32_t next = (hole + 1) & mask; entries[next].slot != NO_SLOT; next = (next + 1) & mask) {
		if (((next - entries[next].hash) & mask) >= ((next - hole) & mask)) {
			entries[hole] = entries[next];
			hole = next;
		}
	}
	entries[hole] = (struct index_entry){0};
}

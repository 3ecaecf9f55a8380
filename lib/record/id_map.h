// A growing map from record ids, or other pairs of words, to values of one size. One thread owns it.
#pragma once

#include "base/index.h"
#include "record/record.h"

// The entries are the positions below `count`, in no order. Adding or removing one moves others.
struct id_map {
	struct index index;
	struct record_id *keys;
	uint8_t *values;
	size_t value_size;
	uint32_t count, capacity;
	uint64_t seed;
};

void id_map_init(struct id_map *map, size_t value_size);
void id_map_free(struct id_map *map);

// NULL if it is not there.
void *id_map_find(const struct id_map *map, struct record_id id);
// Adds a zeroed value if it is not there.
void *id_map_obtain(struct id_map *map, struct record_id id);
// The last entry takes the place of the one removed, so a sweep that removes goes backwards.
void id_map_remove(struct id_map *map, struct record_id id);

static inline void *id_map_at(const struct id_map *map, uint32_t position) {
	return map->values + position * map->value_size;
}

// Dense arrays of keys and values under a hash index, which is rebuilt when they grow.
#include "record/id_map.h"

#include "base/hash.h"
#include "base/memory.h"

#include <stdlib.h>

enum {
	FIRST_CAPACITY = 63, // an index is tightest for one less than a power of two
};

static uint32_t hash_of(const struct id_map *map, struct record_id id) {
	return (uint32_t)hash_words(map->seed, id.boot, id.number);
}

static void make_room(struct id_map *map, uint32_t capacity) {
	map->capacity = capacity;
	map->keys = reallocate(map->keys, capacity, sizeof(*map->keys));
	map->values = reallocate(map->values, capacity, map->value_size);
	index_init(&map->index, capacity);
	for (uint32_t i = 0; i < map->count; i++)
		index_insert(&map->index, hash_of(map, map->keys[i]), i + 1);
}

void id_map_init(struct id_map *map, size_t value_size) {
	*map = (struct id_map){.value_size = value_size, .seed = random_u64()};
	make_room(map, FIRST_CAPACITY);
}

void id_map_free(struct id_map *map) {
	index_free(&map->index);
	free(map->keys);
	free(map->values);
}

static uint32_t slot_of(const struct id_map *map, struct record_id id) {
	uint32_t slot;
	struct index_probe probe = index_probe(&map->index, hash_of(map, id));
	while ((slot = index_next(&map->index, &probe)) != NO_SLOT)
		if (map->keys[slot - 1].boot == id.boot && map->keys[slot - 1].number == id.number)
			break;
	return slot;
}

void *id_map_find(const struct id_map *map, struct record_id id) {
	uint32_t slot = slot_of(map, id);
	return slot != NO_SLOT ? id_map_at(map, slot - 1) : NULL;
}

void *id_map_obtain(struct id_map *map, struct record_id id) {
	void *value = id_map_find(map, id);
	if (value != NULL)
		return value;
	if (map->count == map->capacity) {
		index_free(&map->index);
		make_room(map, 2 * map->capacity + 1);
	}
	map->keys[map->count++] = id;
	index_insert(&map->index, hash_of(map, id), map->count);
	return memset(id_map_at(map, map->count - 1), 0, map->value_size);
}

void id_map_remove(struct id_map *map, struct record_id id) {
	uint32_t slot = slot_of(map, id);
	if (slot == NO_SLOT)
		return;
	index_remove(&map->index, hash_of(map, id), slot);
	uint32_t last = map->count--;
	if (slot == last)
		return;
	uint32_t hash = hash_of(map, map->keys[last - 1]);
	index_remove(&map->index, hash, last);
	index_insert(&map->index, hash, slot);
	map->keys[slot - 1] = map->keys[last - 1];
	memcpy(id_map_at(map, slot - 1), id_map_at(map, last - 1), map->value_size);
}

// The table of SCTP associations: its memory, its indexes and its eviction.
#include "transport/associations.h"

#include "transport/age.h"

enum {
	EVICTION_SAMPLES = 16,
	// Keeps the windows of directions with like TSNs out of each other's cache sets.
	WINDOW_PADDING = CACHE_LINE / sizeof(uint32_t),
	NODE_NUMBERS = 0x3fffffff,
};

#define IDLE_TIME (600 * SECOND)

static size_t direction_count(const struct associations *table) {
	return ((size_t)table->slots.capacity + 1) * 2;
}

static size_t window_bytes(const struct associations *table) {
	return (table->window_size + WINDOW_PADDING) * sizeof(uint32_t);
}

void associations_init(struct associations *table, uint32_t capacity, uint32_t window_size, counter *in_use,
		       counter *evicted) {
	*table = (struct associations){
		.window_size = round_up_to_power_of_two(window_size), .in_use = in_use, .evicted = evicted};
	slots_init(&table->slots, capacity);
	table->directions = table_allocate(direction_count(table), sizeof(*table->directions));
	table->prints = table_allocate(direction_count(table), window_bytes(table));
	for (size_t i = 0; i < PATH_INDEXES; i++)
		index_init(&table->indexes[i], capacity * 2 * DIRECTION_PATHS);
	for (size_t i = 0; i < ARRAY_SIZE(table->seeds); i++)
		table->seeds[i] = random_u64();
}

void associations_free(struct associations *table) {
	for (size_t i = 0; i < PATH_INDEXES; i++)
		index_free(&table->indexes[i]);
	table_free(table->prints, direction_count(table), window_bytes(table));
	table_free(table->directions, direction_count(table), sizeof(*table->directions));
	slots_free(&table->slots);
}

static uint32_t path_slot(const struct associations *table, const struct direction *direction, size_t position) {
	return (direction - table->directions) * DIRECTION_PATHS + position;
}

// Where the index already has its fill of look-alikes, the one silent for longest makes way.
static void index_path(struct associations *table, struct index *index, uint32_t hash, uint32_t new_slot) {
	struct index_probe probe = index_probe(index, hash);
	uint32_t stalest = NO_SLOT;
	size_t count = 0;
	for (uint32_t slot; (slot = index_next(index, &probe)) != NO_SLOT; count++)
		if (stalest == NO_SLOT || table->directions[slot / DIRECTION_PATHS].last_time <
						  table->directions[stalest / DIRECTION_PATHS].last_time)
			stalest = slot;
	if (count >= ASSOCIATIONS_MAX_ALIKE)
		index_remove(index, hash, stalest);
	index_insert(index, hash, new_slot);
}

static void unindex_path(struct associations *table, const struct direction *direction, size_t position) {
	table->version++;
	for (enum path_index i = 0; i < PATH_INDEXES; i++)
		index_remove(&table->indexes[i], path_hash(table, &direction->paths[position], i),
			     path_slot(table, direction, position));
}

void associations_add_path(struct associations *table, struct direction *direction, const struct path *path,
			   uint64_t now) {
	size_t position = direction->path_count;
	if (position == DIRECTION_PATHS) {
		position = 1 + direction->next_guest++ % (DIRECTION_PATHS - 1);
		unindex_path(table, direction, position);
	} else if (direction->path_count++ == 0) {
		direction->first_time = direction->last_time = now;
		direction_opposite(table, direction)->paired = true;
	}
	direction->paths[position] = *path;
	table->version++;
	for (enum path_index i = 0; i < PATH_INDEXES; i++)
		index_path(table, &table->indexes[i], path_hash(table, path, i), path_slot(table, direction, position));
}

static void forget_tsns(struct associations *table, struct direction *direction) {
	size_t offset = (direction - table->directions) * (table->window_size + WINDOW_PADDING);
	direction->window = (struct tsn_window){.prints = table->prints + offset, .size = table->window_size};
	direction->serial = ++table->serial;
	direction->awaited = false;
}

void associations_drop_paths(struct associations *table, struct direction *direction, size_t kept) {
	while (direction->path_count > kept)
		unindex_path(table, direction, --direction->path_count);
	if (kept == 0) {
		forget_tsns(table, direction);
		direction_opposite(table, direction)->paired = false;
	}
}

void associations_close(struct associations *table, struct direction *direction) {
	associations_drop_paths(table, direction, 0);
	associations_drop_paths(table, direction_opposite(table, direction), 0);
	slots_give(&table->slots, direction->association);
	counter_set(table->in_use, slots_in_use(&table->slots));
}

static uint64_t last_time_of(const struct direction pair[2]) {
	return MAX(pair[0].last_time, pair[1].last_time);
}

// One that has carried several chunks outlasts the one-packet associations of a flood.
static uint64_t worth_of(const struct direction pair[2]) {
	bool established = pair[0].window.depth > 2 || pair[1].window.depth > 2;
	return last_time_of(pair) + (established ? IDLE_TIME : 0);
}

static void evict_one(struct associations *table, uint64_t now) {
	uint32_t capacity = table->slots.capacity;
	uint32_t stride = MAX(capacity / EVICTION_SAMPLES, 1);
	table->hand = (table->hand + 1) % capacity;
	struct direction *victim = &table->directions[(table->hand + 1) * 2];
	for (uint32_t i = 1; i < EVICTION_SAMPLES; i++) {
		struct direction *pair = &table->directions[((table->hand + i * stride) % capacity + 1) * 2];
		if (worth_of(pair) < worth_of(victim))
			victim = pair;
	}
	if (!is_older_than(last_time_of(victim), IDLE_TIME, now))
		counter_step(table->evicted);
	associations_close(table, victim);
}

struct direction *associations_open(struct associations *table, uint64_t now) {
	if (slots_in_use(&table->slots) == table->slots.capacity)
		evict_one(table, now);
	uint32_t slot = slots_take(&table->slots);
	counter_set(table->in_use, slots_in_use(&table->slots));
	struct direction *pair = &table->directions[slot * 2];
	for (size_t side = 0; side < 2; side++) {
		pair[side] = (struct direction){.association = slot};
		forget_tsns(table, &pair[side]);
		pair[side].source_node = NODE_IS_ASSOCIATION | (pair[side].serial & NODE_NUMBERS);
	}
	pair[0].destination_node = pair[1].source_node;
	pair[1].destination_node = pair[0].source_node;
	return pair;
}

void associations_move(struct associations *table, struct direction *from, struct direction *to) {
	struct direction moved = *from;
	associations_close(table, from);
	for (size_t i = 0; i < moved.path_count; i++)
		associations_add_path(table, to, &moved.paths[i], moved.first_time);
	moved.window.prints = memcpy(to->window.prints, moved.window.prints, table->window_size * sizeof(uint32_t));
	to->window = moved.window;
	to->serial = moved.serial;
	to->awaited = false;
	to->last_time = moved.last_time;
}

static bool is_alike(const struct path *left, const struct path *right, enum path_index index) {
	if (left->source_port != right->source_port || left->destination_port != right->destination_port ||
	    left->network != right->network)
		return false;
	if (index == BY_TAG)
		return left->tag == right->tag;
	return ip_equal(&left->source, &right->source) && ip_equal(&left->destination, &right->destination);
}

size_t associations_alike(const struct associations *table, const struct path *path, enum path_index index,
			  struct direction *found[ASSOCIATIONS_MAX_ALIKE]) {
	struct index_probe probe = index_probe(&table->indexes[index], path_hash(table, path, index));
	size_t count = 0;
	for (uint32_t slot;
	     count < ASSOCIATIONS_MAX_ALIKE && (slot = index_next(&table->indexes[index], &probe)) != NO_SLOT;) {
		struct direction *direction = &table->directions[slot / DIRECTION_PATHS];
		if (is_alike(&direction->paths[slot % DIRECTION_PATHS], path, index))
			found[count++] = direction;
	}
	return count;
}

#include "correlate/subscriber/temporary.h"

#include "base/clock.h"
#include "base/hash.h"
#include "base/memory.h"

// TS 23.003 2.4: all ones stands for no valid identity.
#define NO_IDENTITY UINT32_MAX

enum {
	// Renewed entries that one new entry moves to the young end of the ring.
	MOST_PASSED_OVER = 8,
};

void temporary_init(struct temporary_table *table, uint32_t capacity, uint64_t lifetime) {
	*table = (struct temporary_table){
		.entries = table_allocate(capacity + 1, sizeof(*table->entries)),
		.capacity = capacity,
		.lifetime = (uint32_t)(lifetime / SECOND),
		.seed = random_u64(),
	};
	index_init(&table->index, capacity);
}

void temporary_free(struct temporary_table *table) {
	table_free(table->entries, table->capacity + 1, sizeof(*table->entries));
	index_free(&table->index);
}

struct temporary_key temporary_key(enum domain domain, struct area area, uint32_t identity) {
	if (area.plmn == 0 || identity == NO_IDENTITY || domain == DOMAIN_UNKNOWN ||
	    (domain == DOMAIN_PS && !area.has_rac))
		return (struct temporary_key){0};
	unsigned routing_area = domain == DOMAIN_PS ? 1U << 8 | area.rac : 0;
	return (struct temporary_key){.area = (uint64_t)area.plmn << 32 | (uint64_t)area.lac << 16 | routing_area,
				      .identity = identity};
}

static uint32_t hash_of(const struct temporary_table *table, struct temporary_key key) {
	return (uint32_t)hash_words(table->seed, key.area, key.identity);
}

void temporary_prefetch(const struct temporary_table *table, struct temporary_key key) {
	index_prefetch(&table->index, hash_of(table, key));
}

const struct temporary_entry *temporary_guess(const struct temporary_table *table, struct temporary_key key) {
	return &table->entries[index_guess(&table->index, hash_of(table, key))];
}

static struct temporary_entry *find(const struct temporary_table *table, struct temporary_key key) {
	uint32_t slot;
	for (struct index_probe probe = index_probe(&table->index, hash_of(table, key));
	     (slot = index_next(&table->index, &probe)) != NO_SLOT;)
		if (table->entries[slot].key.area == key.area && table->entries[slot].key.identity == key.identity)
			return &table->entries[slot];
	return NULL;
}

static bool is_current(const struct temporary_table *table, const struct temporary_entry *entry, uint64_t time) {
	return entry->imsi != 0 && (int64_t)(time / SECOND) - entry->second <= table->lifetime;
}

digits temporary_find(const struct temporary_table *table, struct temporary_key key, uint64_t time) {
	const struct temporary_entry *entry = key.area != 0 ? find(table, key) : NULL;
	return entry != NULL && is_current(table, entry, time) ? entry->imsi : 0;
}

static struct temporary_entry *oldest_of(const struct temporary_table *table) {
	return &table->entries[table->entries[table->newest].newer];
}

static void make_oldest_newest(struct temporary_table *table) {
	table->newest = table->entries[table->newest].newer;
}

// Returns the newest entry, which is out of the index but may still hold what it replaces.
static struct temporary_entry *take_entry(struct temporary_table *table, uint64_t time) {
	for (unsigned passed = 0; passed < MOST_PASSED_OVER && oldest_of(table)->was_renewed; passed++) {
		oldest_of(table)->was_renewed = false;
		make_oldest_newest(table);
	}
	if (table->count == 0 || (table->count < table->capacity && is_current(table, oldest_of(table), time))) {
		uint32_t slot = ++table->count;
		table->entries[slot].newer = slot > 1 ? table->entries[table->newest].newer : slot;
		table->newest = table->entries[table->newest].newer = slot;
	} else {
		make_oldest_newest(table);
		index_remove(&table->index, hash_of(table, table->entries[table->newest].key), table->newest);
	}
	return &table->entries[table->newest];
}

bool temporary_learn(struct temporary_table *table, struct temporary_key key, digits imsi, uint64_t time) {
	struct temporary_entry *entry = key.area != 0 ? find(table, key) : NULL;
	if (entry == NULL && (key.area == 0 || imsi == 0))
		return true;

	bool is_new = entry == NULL;
	if (is_new) {
		entry = take_entry(table, time);
		index_insert(&table->index, hash_of(table, key), table->newest);
	}
	bool had_room = !is_new || !is_current(table, entry, time);
	*entry = (struct temporary_entry){.imsi = imsi,
					  .key = key,
					  .second = (uint32_t)(time / SECOND),
					  .newer = entry->newer,
					  .was_renewed = !is_new && imsi != 0};
	return had_room;
}

#include "correlate/connection/table.h"

_Static_assert(sizeof(struct connection) == CACHE_LINE, "a connection is one cache line");

void connection_table_init(struct connection_table *table, uint32_t capacity) {
	*table = (struct connection_table){
		.connections = table_allocate(capacity + 1, sizeof(*table->connections)),
		.stubs = table_allocate(capacity + 1, sizeof(*table->stubs)),
		.ranks = table_allocate(capacity + 1, sizeof(*table->ranks)),
		.multiplier = random_u64() | UINT64_C(1) << 63 | 1,
	};
	index_init(&table->index, 2 * capacity);
	slots_init(&table->slots, capacity);
}

void connection_table_free(struct connection_table *table) {
	size_t count = table->slots.capacity + 1;
	table_free(table->connections, count, sizeof(*table->connections));
	table_free(table->stubs, count, sizeof(*table->stubs));
	table_free(table->ranks, count, sizeof(*table->ranks));
	index_free(&table->index);
	slots_free(&table->slots);
}

void connection_set_reference(struct connection_table *table, const struct relation *relation,
			      struct connection *connection, unsigned side, uint32_t reference) {
	connection->references[side] = reference;
	connection->flags |= HAS_REFERENCE << side;
	index_insert(&table->index, reference_hash(table, relation->hash, side, reference),
		     connection_slot(table, connection));
}

void connection_drop_references(struct connection_table *table, const struct relation *relation,
				struct connection *connection) {
	for (unsigned side = 0; side < 2; side++) {
		if (has_reference(connection, side))
			index_remove(&table->index,
				     reference_hash(table, relation->hash, side, connection->references[side]),
				     connection_slot(table, connection));
		connection->flags &= ~(HAS_REFERENCE << side);
	}
}

static const uint8_t *next_of_rank(const struct connection_table *table, enum eviction_rank rank) {
	size_t after = table->eviction_hand + 1;
	const uint8_t *found = memchr(table->ranks + after, rank, table->slots.highest + 1 - after);
	return found != NULL ? found : memchr(table->ranks, rank, after);
}

struct connection *connection_to_evict(struct connection_table *table) {
	const uint8_t *found = next_of_rank(table, RANK_UNTRACED);
	if (found == NULL)
		found = next_of_rank(table, RANK_TRACED);
	table->eviction_hand = (uint32_t)(found - table->ranks);
	return &table->connections[table->eviction_hand];
}

#include "correlate/connection/relations.h"

void relation_table_init(struct relation_table *table, uint32_t capacity) {
	table->relations = table_allocate(capacity + 1, sizeof(*table->relations));
	index_init(&table->index, capacity);
	slots_init(&table->slots, capacity);
}

void relation_table_free(struct relation_table *table) {
	table_free(table->relations, table->slots.capacity + 1, sizeof(*table->relations));
	index_free(&table->index);
	slots_free(&table->slots);
}

struct relation *relation_add(struct relation_table *table, const struct message_item *item) {
	uint32_t slot = slots_take(&table->slots);
	if (slot == NO_SLOT)
		return NULL;
	const struct packed_message *message = item_message(item);
	struct relation *relation = &table->relations[slot];
	*relation = (struct relation){
		.known = {.network = item->network, .rnc_side = NO_SIDE},
		.hash = item->pair_hash,
		.in_use = true,
		.has_news = true,
	};
	relation->known.nodes[0] = MIN(message->source_node, message->destination_node);
	relation->known.nodes[1] = MAX(message->source_node, message->destination_node);
	index_insert(&table->index, relation->hash, slot);
	return relation;
}

void relation_remove(struct relation_table *table, struct relation *relation) {
	uint32_t slot = relation_slot(table, relation);
	relation->in_use = false;
	index_remove(&table->index, relation->hash, slot);
	slots_give(&table->slots, slot);
}

void relation_note_association(struct relation *relation, unsigned side, uint32_t association) {
	relation->last_association[side] = association;
	for (unsigned i = 0; i < RELATION_ASSOCIATIONS; i++)
		if (relation->known.associations[i] == association)
			return;
	relation->known.associations[relation->next_association++ % RELATION_ASSOCIATIONS] = association;
	relation->has_news = true;
}

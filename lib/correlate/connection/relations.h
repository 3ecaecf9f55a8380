// The signalling relations of a shard: pairs of nodes, and what they have shown of themselves.
#pragma once

#include "base/counters.h"
#include "base/slots.h"
#include "correlate/facts.h"
#include "correlate/items.h"

struct relation {
	struct relation_knowledge known;
	counter *indicators[DOMAIN_PS + 1]; // NULL until needed
	uint32_t hash;
	uint32_t connections;
	uint32_t last_seen;
	uint32_t last_association[2]; // by side
	uint8_t next_association;
	uint8_t ranap_subsystem[2]; // by the side that is called
	bool in_use;
	bool has_news; // that the subscriber stage has not been told
	bool is_reported;
	bool carries_ranap;
	bool carries_other_connections;
};

struct relation_table {
	struct relation *relations;
	struct index index;
	struct slots slots;
};

void relation_table_init(struct relation_table *table, uint32_t capacity);
void relation_table_free(struct relation_table *table);

// NULL if the table is full.
struct relation *relation_add(struct relation_table *table, const struct message_item *item);
void relation_remove(struct relation_table *table, struct relation *relation);
void relation_note_association(struct relation *relation, unsigned side, uint32_t association);

static inline uint32_t relation_slot(const struct relation_table *table, const struct relation *relation) {
	return (uint32_t)(relation - table->relations);
}

static inline unsigned sender_side(const struct packed_message *message) {
	return message->source_node > message->destination_node;
}

static inline struct relation *relation_find(const struct relation_table *table, const struct message_item *item) {
	const struct packed_message *message = item_message(item);
	unsigned side = sender_side(message);
	uint32_t slot;
	for (struct index_probe probe = index_probe(&table->index, item->pair_hash);
	     (slot = index_next(&table->index, &probe)) != NO_SLOT;) {
		const struct relation_knowledge *known = &table->relations[slot].known;
		if (known->nodes[side] == message->source_node && known->nodes[!side] == message->destination_node &&
		    known->network == item->network)
			return &table->relations[slot];
	}
	return NULL;
}

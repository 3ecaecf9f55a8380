#include "correlate/subscriber/nodes.h"

#include "base/hash.h"

void nodes_init(struct nodes *nodes, size_t relation_count, uint32_t associations) {
	*nodes = (struct nodes){
		.relations = table_allocate(relation_count, sizeof(*nodes->relations)),
		.relation_count = relation_count,
		.nodes = table_allocate(2 * relation_count + 1, sizeof(*nodes->nodes)),
		.seed = random_u64(),
		.last_gap = table_allocate(associations + 1, sizeof(*nodes->last_gap)),
		.associations = associations,
	};
	slots_init(&nodes->slots, 2 * relation_count);
	index_init(&nodes->index, 2 * relation_count);
}

void nodes_free(struct nodes *nodes) {
	table_free(nodes->relations, nodes->relation_count, sizeof(*nodes->relations));
	table_free(nodes->nodes, 2 * nodes->relation_count + 1, sizeof(*nodes->nodes));
	table_free(nodes->last_gap, nodes->associations + 1, sizeof(*nodes->last_gap));
	slots_free(&nodes->slots);
	index_free(&nodes->index);
}

static uint32_t hash_of(const struct nodes *nodes, uint64_t key) {
	return (uint32_t)hash_words(nodes->seed, key, 0);
}

static uint32_t find_or_add(struct nodes *nodes, uint64_t key) {
	uint32_t slot;
	for (struct index_probe probe = index_probe(&nodes->index, hash_of(nodes, key));
	     (slot = index_next(&nodes->index, &probe)) != NO_SLOT;)
		if (nodes->nodes[slot].key == key)
			return slot;
	slot = slots_take(&nodes->slots);
	nodes->nodes[slot] = (struct node){.key = key};
	index_insert(&nodes->index, hash_of(nodes, key), slot);
	return slot;
}

static unsigned rnc_side(const struct nodes *nodes, const struct known_relation *relation) {
	if (LIKELY(relation->knowledge.rnc_side != NO_SIDE))
		return relation->knowledge.rnc_side;
	for (unsigned side = 0; side < 2; side++)
		if (nodes->nodes[relation->nodes[side]].is_rnc || nodes->nodes[relation->nodes[!side]].is_core)
			return side;
	return NO_SIDE;
}

bool nodes_learn(struct nodes *nodes, uint32_t relation, const struct relation_knowledge *knowledge) {
	struct known_relation *known = &nodes->relations[relation];
	known->knowledge = *knowledge;
	for (unsigned side = 0; side < 2; side++) {
		if (known->nodes[side] != NO_SLOT)
			continue;
		known->nodes[side] = find_or_add(nodes, node_key(knowledge, side));
		nodes->nodes[known->nodes[side]].relations++;
	}
	if (knowledge->rnc_side == NO_SIDE)
		return false;
	struct node *rnc = &nodes->nodes[known->nodes[knowledge->rnc_side]];
	struct node *core = &nodes->nodes[known->nodes[!knowledge->rnc_side]];
	rnc->is_rnc = core->is_core = true;
	core->domains |= knowledge->domains;
	if (knowledge->rnc.plmn == 0)
		return false;
	bool is_late = rnc->rnc.plmn == 0 && rnc->had_early_connection;
	rnc->rnc = knowledge->rnc;
	return is_late;
}

void nodes_note_connection(struct nodes *nodes, uint32_t relation) {
	const struct known_relation *known = &nodes->relations[relation];
	// Both, since the roles may be unknown too.
	for (unsigned side = 0; UNLIKELY(known->knowledge.rnc.plmn == 0) && side < 2; side++)
		nodes->nodes[known->nodes[side]].had_early_connection = true;
}

void nodes_forget(struct nodes *nodes, uint32_t relation) {
	uint32_t *slots = nodes->relations[relation].nodes;
	for (unsigned side = 0; side < 2; side++) {
		struct node *node = &nodes->nodes[slots[side]];
		if (--node->relations == 0) {
			index_remove(&nodes->index, hash_of(nodes, node->key), slots[side]);
			slots_give(&nodes->slots, slots[side]);
		}
		slots[side] = NO_SLOT;
	}
}

struct rnc_key nodes_rnc(const struct nodes *nodes, uint32_t relation) {
	const struct known_relation *known = &nodes->relations[relation];
	unsigned side = rnc_side(nodes, known);
	if (side == NO_SIDE)
		return (struct rnc_key){0};
	const struct node *node = &nodes->nodes[known->nodes[side]];
	return (struct rnc_key){.node = node->key, .identity = node->rnc};
}

enum domain nodes_domain(const struct nodes *nodes, uint32_t relation) {
	const struct known_relation *known = &nodes->relations[relation];
	unsigned side = rnc_side(nodes, known);
	return only_domain(side == NO_SIDE ? known->knowledge.domains : nodes->nodes[known->nodes[!side]].domains);
}

void nodes_note_gap(struct nodes *nodes, uint32_t association, uint64_t order) {
	if (association != 0 && association <= nodes->associations)
		nodes->latest_gap = nodes->last_gap[association] = order;
}

bool nodes_had_gap_since(const struct nodes *nodes, uint32_t relation, uint64_t order) {
	const uint32_t *associations = nodes->relations[relation].knowledge.associations;
	for (unsigned i = 0; nodes->latest_gap >= order && i < RELATION_ASSOCIATIONS; i++)
		if (associations[i] <= nodes->associations && nodes->last_gap[associations[i]] >= order)
			return true;
	return false;
}

// The relations of all shards, and what any of them has shown of each node.
#pragma once

#include "base/slots.h"
#include "correlate/facts.h"

// An RNC is known by its Global RNC-ID once a message has shown it, and by its node until then.
struct rnc_key {
	uint64_t node;
	struct rnc_identity identity;
};

static inline bool same_rnc(struct rnc_key left, struct rnc_key right) {
	if (left.identity.plmn != 0 && right.identity.plmn != 0)
		return left.identity.plmn == right.identity.plmn && left.identity.id == right.identity.id;
	return left.node != 0 && left.node == right.node;
}

struct node {
	uint64_t key;
	struct rnc_identity rnc;
	uint32_t relations;
	uint8_t domains; // as a CN node
	bool is_rnc, is_core;
	bool had_early_connection; // on a relation that had shown no Global RNC-ID
};

struct known_relation {
	struct relation_knowledge knowledge;
	uint32_t nodes[2]; // slots; NO_SLOT while the relation is not in use
};

struct nodes {
	struct known_relation *relations; // numbered across the shards
	size_t relation_count;
	struct node *nodes;
	struct slots slots;
	struct index index;
	uint64_t seed;
	uint64_t *last_gap; // an order key, by association
	uint32_t associations;
	uint64_t latest_gap;
};

void nodes_init(struct nodes *nodes, size_t relation_count, uint32_t associations);
void nodes_free(struct nodes *nodes);

// True if that gives its identity to an RNC which has had connections without one.
bool nodes_learn(struct nodes *nodes, uint32_t relation, const struct relation_knowledge *knowledge);
void nodes_note_connection(struct nodes *nodes, uint32_t relation);
void nodes_forget(struct nodes *nodes, uint32_t relation);

// All zero while the roles are unknown.
struct rnc_key nodes_rnc(const struct nodes *nodes, uint32_t relation);
enum domain nodes_domain(const struct nodes *nodes, uint32_t relation);

void nodes_note_gap(struct nodes *nodes, uint32_t association, uint64_t order);
bool nodes_had_gap_since(const struct nodes *nodes, uint32_t relation, uint64_t order);

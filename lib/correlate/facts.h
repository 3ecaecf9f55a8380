// Facts: what a shard's tracker tells the subscriber stage. Connections and relations are named by their slots in
// that shard.
#pragma once

#include "base/channel.h"
#include "codec/nas.h"
#include "correlate/packed.h"

enum fact_kind {
	FACT_RELATION,       // struct relation_fact
	FACT_RELATION_GONE,  // struct plain_fact: the subject is the relation
	FACT_GAP,            // struct plain_fact: the subject is the association
	FACT_SHOWN,          // struct shown_fact
	FACT_WATCHED,        // struct plain_fact: a NAS pattern matched
	FACT_RETENTION_FULL, // struct plain_fact: from this message on, nothing more is retained
	FACT_START_SEEN,     // struct plain_fact: the connection request came after all
	FACT_MERGED,         // struct plain_fact: the detail is the half that the subject takes in
	FACT_CLOSED,         // struct plain_fact: the detail is the end reason
	FACT_RELOCATION_OFF, // struct plain_fact: it failed or was cancelled

	// struct message_fact, on a connection:
	FACT_INVOKE_TRACE,
	FACT_DEACTIVATE_TRACE,
	FACT_RELOCATION_REQUIRED,
	FACT_RELOCATION_REQUEST,
	FACT_ENHANCED_RELOCATION,
	// struct message_fact, on a relation:
	FACT_PAGING,
	FACT_INFORMATION_EXCHANGE,
};

// Every fact begins like this.
struct plain_fact {
	struct entry entry;
	uint32_t subject; // a connection, unless the kind says otherwise
	uint32_t detail;
};

enum {
	RELATION_ASSOCIATIONS = 16,
	NO_SIDE = 2,
};

// What is known of a signalling relation: a pair of nodes that talk to each other.
struct relation_knowledge {
	uint32_t nodes[2]; // the lower first; a node's place here is its side
	uint16_t network;
	uint8_t rnc_side;
	uint8_t domains; // a bit for each that was shown
	struct rnc_identity rnc;
	uint32_t associations[RELATION_ASSOCIATIONS]; // the latest that carried it
};

// The domain of a CN node that has shown just one.
static inline enum domain only_domain(unsigned domains) {
	return domains == 1 << DOMAIN_CS ? DOMAIN_CS : domains == 1 << DOMAIN_PS ? DOMAIN_PS : DOMAIN_UNKNOWN;
}

static inline uint64_t node_key(const struct relation_knowledge *relation, unsigned side) {
	return UINT64_C(1) << 48 | (uint64_t)relation->network << 32 | relation->nodes[side];
}

struct relation_fact {
	struct plain_fact head; // the subject is the relation
	struct relation_knowledge knowledge;
};

enum shown {
	SHOWN_FIRST = 1 << 0, // the connection's first RANAP message
	SHOWN_PARTIAL = 1 << 1,
	SHOWN_AREA = 1 << 2,
	SHOWN_CONNECTION_ID = 1 << 3,
	SHOWN_NAS = 1 << 4,
};

// What a message showed of a connection and its UE.
struct shown_fact {
	struct plain_fact head; // the detail is the relation
	uint64_t time;
	digits imsi; // 0 unless it is news
	struct area area;
	uint32_t connection_id;
	uint8_t shown;
	uint8_t domain;
	struct nas_scan nas;
};

// A message that the trace rules read for themselves.
struct message_fact {
	struct plain_fact head;
	// Of a Paging.
	digits imsi;
	struct area area;
	uint32_t temporary_identity;
	bool has_temporary_identity;
	alignas(8) uint8_t message[];
};

static inline const struct packed_message *fact_message(const struct message_fact *fact) {
	return (const struct packed_message *)fact->message;
}

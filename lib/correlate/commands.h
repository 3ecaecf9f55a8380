// Commands: what the subscriber stage tells a shard's recorder to do with a connection's messages.
#pragma once

#include "base/channel.h"
#include "correlate/packed.h"
#include "correlate/settings.h"

enum command_kind {
	COMMAND_JOIN,   // struct join_command
	COMMAND_LEAVE,  // the detail is the membership
	COMMAND_PAGING, // struct paging_command
	COMMAND_MERGE,  // the detail is the half whose messages the connection takes over; it is then forgotten
	COMMAND_FORGET, // the connection's slot may be used again
};

struct command {
	struct entry entry;
	uint32_t connection;
	uint32_t detail;
};

// Which of a connection's messages a record holds, and how.
struct selection {
	struct trace_reference reference; // its orders and deactivations are always held
	uint8_t domains;                  // a bit for each whose interface is listed
	uint8_t anonymity;
	bool is_ordered; // by the network or the watch list: such connections are evicted last
};

enum {
	BOTH_DOMAINS = 1 << DOMAIN_CS | 1 << DOMAIN_PS,
};

struct join_command {
	struct command head; // the detail is the membership
	uint32_t record;
	struct selection selection;
	bool from_first_message;
	// What other relations have shown, for messages that leave their domain or direction open.
	uint8_t domain;
	bool knows_rnc;
	uint32_t rnc_node;
};

// The Paging that the connection answered.
struct paging_command {
	struct command head; // the detail is 1 for the first answer to it
	alignas(8) uint8_t message[];
};

// A membership is one connection's place in one record. They are numbered from 1 to this.
static inline uint32_t membership_slots(const struct correlate_settings *settings) {
	return 2 * settings->max_records + 16;
}

static inline bool same_reference(const struct trace_reference *left, const struct trace_reference *right) {
	return left->length == right->length && memcmp(left->bytes, right->bytes, left->length) == 0;
}

// Recent Pagings, kept until a connection may have answered them.
#pragma once

#include "correlate/retention.h"
#include "correlate/subscriber/nodes.h"

struct paging {
	digits imsi;
	uint64_t time;
	struct rnc_key rnc;
	struct message_list message;
	uint32_t temporary_identity;
	uint32_t newer;   // in the queue by age
	uint32_t repeats; // the Paging whose place it took by IMSI; that slot may since be free or another's
	uint32_t holders; // the queue, and legs
	uint8_t domain;
	bool by_imsi, by_temporary_identity; // whether it is in that index
	bool is_answered;
};

struct paging_table {
	struct paging *pagings;
	struct slots slots;
	struct index by_imsi, by_temporary_identity;
	struct retention messages;
	uint32_t oldest, newest;
	uint64_t seed;
};

// A connection that began at `time` and says that it answers a Paging.
struct paging_answer {
	struct rnc_key rnc;
	enum domain domain;
	uint64_t time;
	digits imsi; // 0 if unknown
	bool has_temporary_identity;
	uint32_t temporary_identity;
};

void pagings_init(struct paging_table *table, uint32_t capacity);
void pagings_free(struct paging_table *table);

// Returns how many Pagings were given up early for lack of room.
unsigned pagings_add(struct paging_table *table, struct rnc_key rnc, const struct message_fact *fact);
void pagings_prefetch(const struct paging_table *table, digits imsi, uint32_t temporary_identity);
// For prefetching: probably a Paging of this identity, or else another.
const struct paging *pagings_guess(const struct paging_table *table, uint32_t temporary_identity);
// The latest that fits, if possible from before the answer, held until pagings_release; or NO_SLOT.
uint32_t pagings_hold(struct paging_table *table, const struct paging_answer *answer);
void pagings_release(struct paging_table *table, uint32_t slot);
// Valid until the next call.
const struct packed_message *pagings_message(struct paging_table *table, uint32_t slot);

#include "correlate/subscriber/pagings.h"

#include "base/clock.h"
#include "base/hash.h"

#define ANSWER_TIME (15 * SECOND)
// Longer, since an answer by an unknown TMSI is recognised only when its IMSI is shown.
#define KEEPING_TIME (25 * SECOND)
#define LONGEST_SKEW SECOND

enum {
	// One identity paged at more RNCs than this within the keeping time displaces its own earlier Pagings.
	MOST_OF_ONE_IDENTITY = 256,
	MOST_REPEATS_AFTER_ANSWER = 8,
};

void pagings_init(struct paging_table *table, uint32_t capacity) {
	*table = (struct paging_table){.pagings = table_allocate(capacity + 1, sizeof(*table->pagings)),
				       .seed = random_u64()};
	slots_init(&table->slots, capacity);
	index_init(&table->by_imsi, capacity);
	index_init(&table->by_temporary_identity, capacity);
	retention_init(&table->messages, (uint64_t)capacity * BLOCK_SIZE + PACKED_MAX);
}

void pagings_free(struct paging_table *table) {
	table_free(table->pagings, table->slots.capacity + 1, sizeof(*table->pagings));
	slots_free(&table->slots);
	index_free(&table->by_imsi);
	index_free(&table->by_temporary_identity);
	retention_free(&table->messages);
}

static uint32_t hash_of(const struct paging_table *table, uint64_t identity) {
	return (uint32_t)hash_words(table->seed, identity, 0);
}

static void unindex(struct paging_table *table, uint32_t slot) {
	struct paging *paging = &table->pagings[slot];
	if (paging->by_imsi)
		index_remove(&table->by_imsi, hash_of(table, paging->imsi), slot);
	if (paging->by_temporary_identity)
		index_remove(&table->by_temporary_identity, hash_of(table, paging->temporary_identity), slot);
	paging->by_imsi = paging->by_temporary_identity = false;
}

void pagings_release(struct paging_table *table, uint32_t slot) {
	struct paging *paging = &table->pagings[slot];
	if (--paging->holders > 0)
		return;
	retention_clear(&table->messages, &paging->message);
	slots_give(&table->slots, slot);
}

void pagings_prefetch(const struct paging_table *table, digits imsi, uint32_t temporary_identity) {
	index_prefetch(&table->by_imsi, hash_of(table, imsi));
	index_prefetch(&table->by_temporary_identity, hash_of(table, temporary_identity));
}

static void drop_oldest(struct paging_table *table) {
	uint32_t slot = table->oldest;
	table->oldest = table->pagings[slot].newer;
	unindex(table, slot);
	pagings_release(table, slot);
	// Ready for the next drop, and the one after.
	const struct paging *next = &table->pagings[table->oldest];
	pagings_prefetch(table, next->imsi, next->temporary_identity);
	cache_prefetch(&table->pagings[next->newer]);
}

static bool is_stale(const struct paging *paging, uint64_t time) {
	return MAX(paging->time, time) - MIN(paging->time, time) > KEEPING_TIME;
}

// A repeated Paging takes the place of the one before, which also keeps the runs in the index short.
// Returns the one that it displaced, if any.
static uint32_t enter(struct paging_table *table, struct index *index, uint64_t identity, uint32_t slot) {
	const struct paging *paging = &table->pagings[slot];
	uint32_t other, count = 0;
	for (struct index_probe probe = index_probe(index, hash_of(table, identity));
	     (other = index_next(index, &probe)) != NO_SLOT;) {
		const struct paging *earlier = &table->pagings[other];
		bool is_same = (index == &table->by_imsi ? earlier->imsi : earlier->temporary_identity) == identity;
		if (is_same && ((earlier->domain == paging->domain && earlier->rnc.node == paging->rnc.node) ||
				++count == MOST_OF_ONE_IDENTITY)) {
			index_remove(index, hash_of(table, identity), other);
			*(index == &table->by_imsi ? &table->pagings[other].by_imsi
						   : &table->pagings[other].by_temporary_identity) = false;
			break;
		}
	}
	index_insert(index, hash_of(table, identity), slot);
	return other;
}

unsigned pagings_add(struct paging_table *table, struct rnc_key rnc, const struct message_fact *fact) {
	const struct packed_message *message = fact_message(fact);
	while (table->oldest != NO_SLOT && is_stale(&table->pagings[table->oldest], message->time))
		drop_oldest(table);

	unsigned given_up = 0;
	struct message_list kept = {0};
	while (slots_in_use(&table->slots) == table->slots.capacity ||
	       !retention_add(&table->messages, &kept, message)) {
		given_up++;
		if (table->oldest == NO_SLOT)
			return given_up;
		drop_oldest(table);
	}

	uint32_t slot = slots_take(&table->slots);
	table->pagings[slot] = (struct paging){
		.imsi = fact->imsi,
		.time = message->time,
		.rnc = rnc,
		.message = kept,
		.temporary_identity = fact->temporary_identity,
		.holders = 1,
		.domain = message->domain,
		.by_imsi = true,
		.by_temporary_identity = fact->has_temporary_identity,
	};
	*(table->oldest == NO_SLOT ? &table->oldest : &table->pagings[table->newest].newer) = slot;
	table->newest = slot;
	table->pagings[slot].repeats = enter(table, &table->by_imsi, fact->imsi, slot);
	if (fact->has_temporary_identity)
		enter(table, &table->by_temporary_identity, fact->temporary_identity, slot);
	return given_up;
}

const struct paging *pagings_guess(const struct paging_table *table, uint32_t temporary_identity) {
	return &table->pagings[index_guess(&table->by_temporary_identity, hash_of(table, temporary_identity))];
}

static bool fits(const struct paging *paging, const struct paging_answer *answer) {
	bool same_ue = answer->imsi != 0 ? paging->imsi == answer->imsi
					 : paging->temporary_identity == answer->temporary_identity;
	return same_ue && paging->domain == answer->domain && same_rnc(paging->rnc, answer->rnc) &&
	       paging->time <= answer->time + LONGEST_SKEW && paging->time + ANSWER_TIME >= answer->time;
}

// The core network may have paged again between the answer and the message that shows whose it is.
static uint32_t before_answer(const struct paging_table *table, uint32_t slot, const struct paging_answer *answer) {
	uint32_t earlier = slot;
	for (unsigned i = 0; i < MOST_REPEATS_AFTER_ANSWER && table->pagings[earlier].time > answer->time; i++)
		earlier = table->pagings[earlier].repeats;
	return table->pagings[earlier].holders > 0 && fits(&table->pagings[earlier], answer) ? earlier : slot;
}

uint32_t pagings_hold(struct paging_table *table, const struct paging_answer *answer) {
	if (answer->imsi == 0 && !answer->has_temporary_identity)
		return NO_SLOT;
	const struct index *index = answer->imsi != 0 ? &table->by_imsi : &table->by_temporary_identity;
	uint32_t slot, latest = NO_SLOT;
	for (struct index_probe probe =
		     index_probe(index, hash_of(table, answer->imsi != 0 ? answer->imsi : answer->temporary_identity));
	     (slot = index_next(index, &probe)) != NO_SLOT;) {
		slot = answer->imsi != 0 ? before_answer(table, slot, answer) : slot;
		if (fits(&table->pagings[slot], answer) &&
		    (latest == NO_SLOT || table->pagings[slot].time > table->pagings[latest].time))
			latest = slot;
	}
	if (latest != NO_SLOT)
		table->pagings[latest].holders++;
	return latest;
}

const struct packed_message *pagings_message(struct paging_table *table, uint32_t slot) {
	struct retention_walk walk = retention_walk(&table->pagings[slot].message);
	return retention_next(&table->messages, &walk);
}

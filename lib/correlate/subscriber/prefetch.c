// Nearly every fact leads to a leg and a few index entries that left the cache long ago.
#include "correlate/subscriber/state.h"

enum {
	// More would push the first out of the cache before their turn.
	MOST_AHEAD = 256,
};

static void prefetch_shown(const struct stage *stage, unsigned shard, const struct shown_fact *fact) {
	if (fact->imsi != 0) {
		index_prefetch(&stage->by_imsi, imsi_hash(stage, fact->imsi));
		if (*stage->plan.watch != NULL)
			watch_prefetch_imsi(*stage->plan.watch, fact->imsi);
	}
	if (fact->shown & SHOWN_CONNECTION_ID) {
		struct rnc_key rnc = nodes_rnc(&stage->nodes, relation_at(stage, shard, fact->head.detail));
		index_prefetch(&stage->by_connection_id, connection_id_hash(stage, rnc, fact->connection_id));
	}
	if (fact->shown & SHOWN_NAS && fact->nas.found & (NAS_FOUND_PRESENTED | NAS_FOUND_ASSIGNED)) {
		struct area area = fact->nas.found & NAS_FOUND_AREA ? fact->nas.area
				   : fact->shown & SHOWN_AREA       ? fact->area
								    : (struct area){0};
		temporary_prefetch(&stage->temporary, temporary_key(fact->domain, area, fact->nas.temporary_identity));
	}
}

static void prefetch_fact(const struct stage *stage, unsigned shard, const struct plain_fact *fact) {
	if (fact->entry.kind == FACT_PAGING) {
		const struct message_fact *paging = (const struct message_fact *)fact;
		pagings_prefetch(&stage->pagings, paging);
		temporary_prefetch(&stage->temporary, temporary_key(fact_message(paging)->domain, paging->area,
								    paging->temporary_identity));
	} else if (fact->entry.kind == FACT_SHOWN || fact->entry.kind == FACT_CLOSED) {
		const char *leg = (const char *)leg_at(stage, shard, fact->subject);
		cache_prefetch(leg);
		cache_prefetch(leg + CACHE_LINE);
		if (fact->entry.kind == FACT_SHOWN)
			prefetch_shown(stage, shard, (const struct shown_fact *)fact);
	}
}

// What only the leg itself leads to.
static void prefetch_through_leg(const struct stage *stage, unsigned shard, const struct plain_fact *fact) {
	if (fact->entry.kind != FACT_CLOSED)
		return;
	const struct leg *leg = leg_at(stage, shard, fact->subject);
	index_prefetch(&stage->by_imsi, imsi_hash(stage, leg->ue.imsi));
	index_prefetch(&stage->by_connection_id, leg->connection_id_hash);
}

void prefetch_facts(const struct stage *stage, unsigned shard, struct reader ahead) {
	const struct plain_fact *facts[MOST_AHEAD];
	size_t count = 0;
	for (const struct entry *entry; count < MOST_AHEAD && (entry = reader_peek(&ahead)) != NULL;
	     reader_step(&ahead, entry)) {
		facts[count] = (const struct plain_fact *)entry;
		prefetch_fact(stage, shard, facts[count++]);
	}
	for (size_t i = 0; i < count; i++)
		prefetch_through_leg(stage, shard, facts[i]);
}

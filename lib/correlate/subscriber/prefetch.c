// Nearly every fact leads to a leg and a few index entries that left the cache long ago, and those lead further.
#include "correlate/subscriber/state.h"

enum {
	// More would push the first out of the cache before their turn.
	MOST_AHEAD = 256,
};

// What a second round can fetch, once the first has arrived.
struct leads {
	size_t closed_count, shown_count, key_count, answer_count;
	const struct leg *closed[MOST_AHEAD], *shown[MOST_AHEAD];
	struct temporary_key keys[MOST_AHEAD];
	uint32_t answers[MOST_AHEAD]; // the temporary identities that answer a Paging
};

static void prefetch_key(const struct stage *stage, struct temporary_key key, struct leads *leads) {
	temporary_prefetch(&stage->temporary, key);
	leads->keys[leads->key_count++] = key;
}

static void prefetch_nas(const struct stage *stage, const struct shown_fact *fact, struct leads *leads) {
	const struct nas_scan *nas = &fact->nas;
	if (!(nas->found & (NAS_FOUND_PRESENTED | NAS_FOUND_ASSIGNED)))
		return;
	struct area area = nas->found & NAS_FOUND_AREA ? nas->area
			   : fact->shown & SHOWN_AREA  ? fact->area
						       : (struct area){0};
	prefetch_key(stage, temporary_key(fact->domain, area, nas->temporary_identity), leads);
	if (nas->event == NAS_PAGING_RESPONSE) {
		pagings_prefetch(&stage->pagings, 0, nas->temporary_identity);
		leads->answers[leads->answer_count++] = nas->temporary_identity;
	}
}

static void prefetch_shown(const struct stage *stage, unsigned shard, const struct shown_fact *fact,
			   struct leads *leads) {
	if (fact->imsi != 0) {
		index_prefetch(&stage->by_imsi, imsi_hash(stage, fact->imsi));
		if (*stage->plan.watch != NULL)
			watch_prefetch_imsi(*stage->plan.watch, fact->imsi);
	}
	if (fact->shown & SHOWN_CONNECTION_ID) {
		struct rnc_key rnc = nodes_rnc(&stage->nodes, relation_at(stage, shard, fact->head.detail));
		index_prefetch(&stage->by_connection_id, connection_id_hash(stage, rnc, fact->connection_id));
	}
	if (fact->shown & SHOWN_NAS)
		prefetch_nas(stage, fact, leads);
}

static void prefetch_fact(const struct stage *stage, unsigned shard, const struct plain_fact *fact,
			  struct leads *leads) {
	if (fact->entry.kind == FACT_PAGING) {
		const struct message_fact *paging = (const struct message_fact *)fact;
		pagings_prefetch(&stage->pagings, paging->imsi, paging->temporary_identity);
		prefetch_key(stage,
			     temporary_key(fact_message(paging)->domain, paging->area, paging->temporary_identity),
			     leads);
	} else if (fact->entry.kind == FACT_SHOWN || fact->entry.kind == FACT_CLOSED) {
		const struct leg *leg = leg_at(stage, shard, fact->subject);
		cache_prefetch(leg);
		cache_prefetch((const char *)leg + CACHE_LINE);
		if (fact->entry.kind == FACT_SHOWN) {
			prefetch_shown(stage, shard, (const struct shown_fact *)fact, leads);
			leads->shown[leads->shown_count++] = leg;
		} else {
			leads->closed[leads->closed_count++] = leg;
		}
	}
}

static void prefetch_sessions(const struct stage *stage, const struct leg *const *legs, size_t count) {
	for (size_t i = 0; i < count; i++)
		cache_prefetch(&stage->memberships[legs[i]->first_membership]);
	for (size_t i = 0; i < count; i++) {
		const struct session *session = &stage->sessions[stage->memberships[legs[i]->first_membership].session];
		for (size_t offset = 0; offset < sizeof(*session) + CACHE_LINE; offset += CACHE_LINE)
			cache_prefetch((const char *)session + offset);
	}
}

static void follow_leads(const struct stage *stage, const struct leads *leads) {
	for (size_t i = 0; i < leads->closed_count; i++) {
		index_prefetch(&stage->by_imsi, imsi_hash(stage, leads->closed[i]->ue.imsi));
		index_prefetch(&stage->by_connection_id, leads->closed[i]->connection_id_hash);
	}
	const struct temporary_entry *entries[MOST_AHEAD];
	for (size_t i = 0; i < leads->key_count; i++)
		cache_prefetch(entries[i] = temporary_guess(&stage->temporary, leads->keys[i]));
	const struct paging *pagings[MOST_AHEAD];
	for (size_t i = 0; i < leads->answer_count; i++)
		cache_prefetch(pagings[i] = pagings_guess(&stage->pagings, leads->answers[i]));

	// Those give an IMSI, which leads on.
	for (size_t i = 0; i < leads->key_count; i++)
		index_prefetch(&stage->by_imsi, imsi_hash(stage, entries[i]->imsi));
	for (size_t i = 0; i < leads->answer_count; i++)
		pagings_prefetch(&stage->pagings, pagings[i]->imsi, leads->answers[i]);
}

void prefetch_facts(const struct stage *stage, unsigned shard, struct reader ahead) {
	struct leads leads;
	leads.closed_count = leads.shown_count = leads.key_count = leads.answer_count = 0;
	const struct entry *entry;
	for (size_t count = 0; count < MOST_AHEAD && (entry = reader_peek(&ahead)) != NULL; count++) {
		prefetch_fact(stage, shard, (const struct plain_fact *)entry, &leads);
		reader_step(&ahead, entry);
	}
	follow_leads(stage, &leads);
	if (stage->plan.settings->all) {
		prefetch_sessions(stage, leads.closed, leads.closed_count);
		prefetch_sessions(stage, leads.shown, leads.shown_count);
	}
}

// Counts the Iu indicators of a shard's relations, by RNC and domain.
#pragma once

#include "codec/scan.h"
#include "correlate/connection/relations.h"
#include "record/indicators.h"

enum {
	// Bounds the labels of the metrics. Further RNCs are counted together.
	TALLY_ROWS = 1024,
};

struct tally_row {
	uint64_t node; // the RNC's node_key, or 0 for the rest
	enum domain domain;
	_Atomic uint64_t rnc; // its PLMN and id, once known
	counter values[INDICATORS];
};

struct tally {
	struct tally_row *rows;
	atomic_uint count;
};

void tally_init(struct tally *tally);
void tally_free(struct tally *tally);

// Call when the relation's roles or RNC become known.
void tally_relabel(struct tally *tally, struct relation *relation);
counter *tally_find(struct tally *tally, const struct relation *relation, enum domain domain);

static inline counter *tally_of(struct tally *tally, struct relation *relation, enum domain domain) {
	if (UNLIKELY(relation->indicators[domain] == NULL))
		relation->indicators[domain] = tally_find(tally, relation, domain);
	return relation->indicators[domain];
}

void tally_message(counter *indicators, const struct ranap_scan *scan, enum nas_event nas_event);

// Any thread may call this.
struct indicator_table tally_read(const struct tally *const *tallies, size_t count);

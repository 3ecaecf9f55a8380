// The Iu indicators: counts over all traffic, per RNC and domain, with no subscriber identity.
#pragma once

#include "codec/causes.h"
#include "codec/procedures.h"

enum indicator {
	INDICATOR_CONNECTIONS,
	INDICATOR_RABS_SET_UP, // in RAB Assignment Response
	INDICATOR_RABS_FAILED,
	INDICATOR_PAGINGS,
	INDICATOR_PAGINGS_ANSWERED,
	INDICATOR_LOCATION_UPDATES_ACCEPTED,
	INDICATOR_LOCATION_UPDATES_REJECTED,
	INDICATOR_ATTACHES_ACCEPTED,
	INDICATOR_ATTACHES_REJECTED,
	INDICATOR_ROUTING_UPDATES_ACCEPTED,
	INDICATOR_ROUTING_UPDATES_REJECTED,
	INDICATOR_RELOCATIONS_SUCCEEDED, // at the source: Iu Release Command with cause successful-relocation
	INDICATOR_RELOCATIONS_FAILED,    // Relocation Preparation Failure
	INDICATOR_RELOCATIONS_CANCELLED, // Relocation Cancel
	INDICATOR_RESETS,
	INDICATOR_RESET_RESOURCES,
	INDICATOR_MESSAGES,                                         // plus the procedure code
	INDICATOR_RELEASES = INDICATOR_MESSAGES + RANAP_PROCEDURES, // plus the cause in Iu Release Command, or 0
	INDICATORS = INDICATOR_RELEASES + RANAP_CAUSE_LIMIT,
};

enum {
	RNC_LABEL_SIZE = 24,
};

struct indicator_row {
	// "001-01/17"; "pc-2624" while only its point code is known; "other" for the rest, and past the limit.
	char rnc[RNC_LABEL_SIZE];
	enum domain domain;
	uint64_t values[INDICATORS];
};

// A snapshot, with one row for each RNC and domain. Release `rows` with free().
struct indicator_table {
	struct indicator_row *rows;
	size_t count;
};

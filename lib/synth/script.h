// A planned flow, packed small, since a million may wait their turn at once.
#pragma once

#include "synth/flow.h"

// A step, as it waits to be sent.
struct cue {
	uint64_t time;
	struct path *path;
	json_t *message;              // its RANAP message, where a record or the list of messages needs it
	struct controller *shown_rnc; // the RNC whose identity it gives
	uint16_t length;
	uint8_t selector;
	uint8_t sccp[];
};

struct script_record {
	json_t *keys;
	const struct controller *rnc;
};

struct script {
	struct cue *next; // NULL after the last
	struct mobile *mobile;
	struct controller *reserved;
	uint8_t *end;
	// These and the cues lie in the same allocation, so free() releases the script.
	struct script_record *records;
	struct released_reference *references;
	unsigned record_count, reference_count;
};

// The flow has at least one step. The script takes over its records.
struct script *script_pack(const struct flow *flow);
void script_advance(struct script *script);
// Gives back the subscriber, the RNC and the local references that the flow held.
void script_vacate(const struct script *script, struct network *network);

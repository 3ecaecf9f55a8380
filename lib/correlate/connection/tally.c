#include "correlate/connection/tally.h"

#include <stdio.h>

static uint64_t rnc_word(struct rnc_identity rnc) {
	return rnc.plmn == 0 ? 0 : (uint64_t)rnc.plmn << 32 | rnc.id;
}

static uint64_t rnc_node(const struct relation *relation) {
	return relation->known.rnc_side == NO_SIDE ? 0 : node_key(&relation->known, relation->known.rnc_side);
}

static counter *add_row(struct tally *tally, uint64_t node, uint64_t rnc, enum domain domain) {
	struct tally_row *row = &tally->rows[tally->count];
	row->node = node;
	row->domain = domain;
	row->rnc = rnc;
	tally->count++;
	return row->values;
}

void tally_init(struct tally *tally) {
	tally->rows = table_allocate(TALLY_ROWS, sizeof(*tally->rows));
	for (enum domain domain = DOMAIN_UNKNOWN; domain <= DOMAIN_PS; domain++)
		add_row(tally, 0, 0, domain);
}

void tally_free(struct tally *tally) {
	table_free(tally->rows, TALLY_ROWS, sizeof(*tally->rows));
}

void tally_relabel(struct tally *tally, struct relation *relation) {
	memset(relation->indicators, 0, sizeof(relation->indicators));
	uint64_t node = rnc_node(relation);
	for (unsigned i = 0; node != 0 && i < tally->count; i++)
		if (tally->rows[i].node == node && tally->rows[i].rnc == 0)
			tally->rows[i].rnc = rnc_word(relation->known.rnc);
}

counter *tally_find(struct tally *tally, const struct relation *relation, enum domain domain) {
	uint64_t node = rnc_node(relation), rnc = rnc_word(relation->known.rnc);
	for (unsigned i = 0; i < tally->count; i++) {
		struct tally_row *row = &tally->rows[i];
		if (row->domain == domain && (rnc != 0 ? row->rnc == rnc : row->node == node))
			return row->values;
	}
	return tally->count < TALLY_ROWS ? add_row(tally, node, rnc, domain) : tally->rows[domain].values;
}

// Neither table leads to INDICATOR_CONNECTIONS, so 0 can mean none.
static const uint16_t by_nas_event[NAS_EVENTS] = {
	[NAS_LOCATION_UPDATE_ACCEPT] = INDICATOR_LOCATION_UPDATES_ACCEPTED,
	[NAS_LOCATION_UPDATE_REJECT] = INDICATOR_LOCATION_UPDATES_REJECTED,
	[NAS_ATTACH_ACCEPT] = INDICATOR_ATTACHES_ACCEPTED,
	[NAS_ATTACH_REJECT] = INDICATOR_ATTACHES_REJECTED,
	[NAS_ROUTING_UPDATE_ACCEPT] = INDICATOR_ROUTING_UPDATES_ACCEPTED,
	[NAS_ROUTING_UPDATE_REJECT] = INDICATOR_ROUTING_UPDATES_REJECTED,
};

static const uint16_t by_message[RANAP_PROCEDURES][RANAP_KINDS] = {
	[RANAP_PAGING][RANAP_INITIATING] = INDICATOR_PAGINGS,
	[RANAP_RELOCATION_PREPARATION][RANAP_UNSUCCESSFUL] = INDICATOR_RELOCATIONS_FAILED,
	[RANAP_RELOCATION_CANCEL][RANAP_INITIATING] = INDICATOR_RELOCATIONS_CANCELLED,
	[RANAP_RESET][RANAP_INITIATING] = INDICATOR_RESETS,
	[RANAP_RESET_RESOURCE][RANAP_INITIATING] = INDICATOR_RESET_RESOURCES,
};

void tally_message(counter *indicators, const struct ranap_scan *scan, enum nas_event nas_event) {
	if (scan->procedure >= RANAP_PROCEDURES || scan->kind >= RANAP_KINDS)
		return;
	counter_step(&indicators[INDICATOR_MESSAGES + scan->procedure]);
	unsigned indicator =
		by_nas_event[nas_event] ? by_nas_event[nas_event] : by_message[scan->procedure][scan->kind];
	counter_add(&indicators[indicator], indicator != 0);

	if (scan->procedure == RANAP_RAB_ASSIGNMENT && scan->kind == RANAP_OUTCOME) {
		counter_add(&indicators[INDICATOR_RABS_SET_UP],
			    scan->found & FOUND_RABS_SET_UP ? scan->rabs_set_up : 0);
		counter_add(&indicators[INDICATOR_RABS_FAILED],
			    scan->found & FOUND_RABS_FAILED ? scan->rabs_failed : 0);
	} else if (scan->procedure == RANAP_IU_RELEASE && scan->kind == RANAP_INITIATING) {
		unsigned cause = scan->found & FOUND_CAUSE && scan->cause < RANAP_CAUSE_LIMIT ? scan->cause : 0;
		counter_step(&indicators[INDICATOR_RELEASES + cause]);
		counter_add(&indicators[INDICATOR_RELOCATIONS_SUCCEEDED], cause == RANAP_CAUSE_SUCCESSFUL_RELOCATION);
	}
}

// The RNC of a node may have shown itself only on a relation of another shard.
static uint64_t rnc_of_node(const struct tally *const *tallies, size_t count, uint64_t node) {
	for (size_t t = 0; node != 0 && t < count; t++)
		for (unsigned i = 0; i < tallies[t]->count; i++)
			if (tallies[t]->rows[i].node == node && tallies[t]->rows[i].rnc != 0)
				return tallies[t]->rows[i].rnc;
	return 0;
}

static void write_label(char out[RNC_LABEL_SIZE], uint64_t node, uint64_t rnc) {
	char text[PLMN_TEXT_SIZE];
	if (rnc != 0)
		snprintf(out, RNC_LABEL_SIZE, "%s/%u", plmn_text(text, (plmn)(rnc >> 32)), (uint32_t)rnc);
	else if (node != 0 && !(node & NODE_IS_ASSOCIATION))
		snprintf(out, RNC_LABEL_SIZE, "pc-%u", (uint32_t)node);
	else
		snprintf(out, RNC_LABEL_SIZE, "other");
}

static void add_to_table(struct indicator_table *table, const struct indicator_row *row) {
	for (size_t i = 0; i < table->count; i++) {
		struct indicator_row *same = &table->rows[i];
		if (same->domain != row->domain || strcmp(same->rnc, row->rnc) != 0)
			continue;
		for (unsigned indicator = 0; indicator < INDICATORS; indicator++)
			same->values[indicator] += row->values[indicator];
		return;
	}
	table->rows = reallocate(table->rows, table->count + 1, sizeof(*row));
	table->rows[table->count++] = *row;
}

struct indicator_table tally_read(const struct tally *const *tallies, size_t count) {
	struct indicator_table table = {0};
	for (size_t t = 0; t < count; t++) {
		for (unsigned i = 0; i < tallies[t]->count; i++) {
			const struct tally_row *counted = &tallies[t]->rows[i];
			struct indicator_row row = {.domain = counted->domain};
			uint64_t any = 0, rnc = counted->rnc;
			for (unsigned indicator = 0; indicator < INDICATORS; indicator++)
				any |= row.values[indicator] = counter_get(&counted->values[indicator]);
			write_label(row.rnc, counted->node,
				    rnc != 0 ? rnc : rnc_of_node(tallies, count, counted->node));
			if (any != 0)
				add_to_table(&table, &row);
		}
	}
	return table;
}

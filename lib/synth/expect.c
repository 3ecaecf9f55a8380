// Builds the expected records of a flow.
#include "synth/expect.h"

#include <assert.h>
#include <inttypes.h>

enum {
	RETAINED_MESSAGES = 32,
};

static unsigned bit_of(const struct expected_record *record) {
	return 1U << (record - record->flow->records);
}

json_t *json_digits(digits value) {
	char text[DIGITS_TEXT_SIZE];
	return json_string(digits_text(text, value));
}

json_t *json_octets(uint64_t value, unsigned size) {
	return json_sprintf("%0*" PRIx64, 2 * (int)size, value);
}

struct expected_record *expect_record(struct flow *flow, const struct controller *rnc, const char *activation) {
	static const char *const unknown[] = {
		"end_reason", "trace_reference", "trace_type", "trigger_id", "omc_id",      "trsr", "imsi",
		"imei",       "imeisv",          "mdt",        "qoe",        "tce_address", "rnc",  "target",
		"previous",   "serving_cell"};
	assert(flow->record_count < FLOW_RECORDS);
	json_t *keys = json_pack("{ss sb sb sb ss s[sssss] si s[]}", "activation", activation, "imsi_inferred", false,
				 "emergency", false, "partial", false, "depth", "maximum", "interfaces", "iu-cs",
				 "iu-ps", "iur", "iub", "uu", "omitted", 0, "messages");
	for (size_t i = 0; i < ARRAY_SIZE(unknown); i++)
		json_object_set_new(keys, unknown[i], json_null());
	flow->totals->records++;
	flow->records[flow->record_count] = (struct expected_record){flow, keys, rnc};
	return &flow->records[flow->record_count++];
}

void expect_key(struct expected_record *record, const char *key, json_t *value) {
	if (record)
		json_object_set(record->keys, key, value);
	json_decref(value);
}

void expect_connection(struct expected_record *record, struct link *link) {
	if (!record)
		return;
	struct flow *flow = record->flow;
	unsigned earlier = 0;
	for (struct step *step = flow->steps; step < flow->steps + flow->step_count; step++)
		if (step->link == link && step->pdu_length > 0 && ++earlier <= RETAINED_MESSAGES)
			step->records |= bit_of(record);
	if (earlier > RETAINED_MESSAGES)
		expect_key(record, "omitted", json_integer(earlier - RETAINED_MESSAGES));
	link->records |= bit_of(record);
}

void expect_last_message(struct expected_record *record) {
	if (record)
		record->flow->steps[record->flow->step_count - 1].records |= bit_of(record);
}

void expect_identities(struct expected_record *record, const struct link *link) {
	if (link->shown & SHOWN_IMSI)
		expect_key(record, "imsi", json_digits(link->mobile->imsi));
	if (link->shown & SHOWN_IMEI)
		expect_key(record, "imei", json_digits(mobile_imei(link->mobile)));
	if (link->shown & SHOWN_IMEISV)
		expect_key(record, "imeisv", json_digits(mobile_imeisv(link->mobile)));
	if (link->shown & SHOWN_EMERGENCY)
		expect_key(record, "emergency", json_true());
}

void expect_end(struct expected_record *record, const char *reason) {
	if (!record)
		return;
	struct flow *flow = record->flow;
	for (struct link *link = flow->links; link < flow->links + flow->link_count; link++) {
		if (link->records & bit_of(record))
			expect_identities(record, link);
		link->records &= ~bit_of(record);
	}
	if (reason)
		expect_key(record, "end_reason", json_string(reason));
}

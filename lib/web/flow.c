// Merges records into one sequence of messages, and says what each means.
#include "web/flow.h"

#include "base/memory.h"
#include "codec/causes.h"
#include "codec/nas.h"
#include "codec/scan.h"
#include "record/json.h"
#include "record/json_writer.h"
#include "web/http.h"
#include "web/lanes.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct step {
	const struct trace_message *message;
	const struct record_tags *tags;
	size_t record;
};

void flow_add(struct flow *flow, const struct record *record) {
	flow->records = reallocate(flow->records, flow->count + 1, sizeof(*flow->records));
	struct record *copy = &flow->records[flow->count++];
	*copy = (struct record){0};
	record_set_tags(copy, &record->tags);
	for (size_t i = 0; i < record->count; i++)
		record_add_message(copy, &record->messages[i]);
	flow->messages += record->count;
}

void flow_free(struct flow *flow) {
	for (size_t i = 0; i < flow->count; i++)
		record_free(&flow->records[i]);
	free(flow->records);
	*flow = (struct flow){0};
}

// Capture order is known only within a probe's boot; between probes, time decides.
static bool comes_before(const struct step *left, const struct step *right) {
	if (left->tags->id.boot == right->tags->id.boot)
		return left->message->order < right->message->order;
	return left->message->time < right->message->time;
}

static bool is_same(const struct step *left, const struct step *right) {
	return left->tags->id.boot == right->tags->id.boot && left->message->order == right->message->order;
}

// Returns how many steps it wrote. A message that is in several records is taken from the first.
static size_t merge(const struct flow *flow, struct step *steps) {
	size_t *taken = allocate(flow->count, sizeof(*taken));
	size_t count = 0;
	for (size_t remaining = flow->messages; remaining > 0; remaining--) {
		struct step next = {0};
		for (size_t i = 0; i < flow->count; i++) {
			const struct record *record = &flow->records[i];
			if (taken[i] == record->count)
				continue;
			struct step head = {&record->messages[taken[i]], &record->tags, i};
			if (next.message == NULL || comes_before(&head, &next))
				next = head;
		}
		taken[next.record]++;
		if (count == 0 || !is_same(&steps[count - 1], &next))
			steps[count++] = next;
	}
	free(taken);
	return count;
}

static bool shows_failure(const struct ranap_scan *scan) {
	bool releases = scan->procedure == RANAP_IU_RELEASE || scan->procedure == RANAP_IU_RELEASE_REQUEST ||
			scan->procedure == RANAP_RAB_RELEASE_REQUEST;
	return scan->fault != RANAP_WELL_FORMED || scan->kind == RANAP_UNSUCCESSFUL ||
	       scan->procedure == RANAP_ERROR_INDICATION || (scan->found & FOUND_RABS_FAILED) ||
	       (releases && (scan->found & FOUND_CAUSE) && !ranap_cause_is_normal(scan->cause));
}

static void put_text(struct buffer *out, const char *before, const char *text) {
	put_value(out, before, text[0] != '\0' ? printable_json(text) : NULL);
}

static void put_meaning(struct buffer *out, struct bytes pdu) {
	struct ranap_scan scan;
	ranap_scan(pdu.data, pdu.length, &scan);
	struct nas_description nas = {0};
	if (scan.found & FOUND_NAS)
		nas_describe(scan.nas.data, scan.nas.length, &nas);
	char cause[128] = "";
	if (scan.found & FOUND_CAUSE)
		snprintf(cause, sizeof(cause), "%s (%u)", ranap_cause_name(scan.cause) ?: "cause", scan.cause);
	put_text(out, ",\"cause\":", cause);
	put_name(out, ",\"nas_protocol\":", nas.protocol);
	put_text(out, ",\"nas_cause\":", nas.cause);
	put_text(out, ",\"dialled\":", nas.dialled);
	put_text(out, ",\"apn\":", nas.apn);
	put_number(out, ",\"rabs_failed\":", scan.found & FOUND_RABS_FAILED ? scan.rabs_failed : 0);
	put_boolean(out, ",\"failure\":", nas.failure || shows_failure(&scan));
}

static void put_step(struct buffer *out, const struct step *step, struct lane_pair lanes) {
	buffer_printf(out, "{\"record\":%zu,\"key\":\"%" PRIu64 "\",\"from\":%zu,\"to\":%zu", step->record,
		      step->message->order, lanes.from, lanes.to);
	put_meaning(out, step->message->pdu);
	put(out, ",\"message\":");
	message_json(step->message, out);
	put(out, "}");
}

void flow_json(const struct flow *flow, struct buffer *out) {
	put(out, "\"records\":[");
	for (size_t i = 0; i < flow->count; i++) {
		put(out, i > 0 ? "," : "");
		record_tags_json(&flow->records[i].tags, out);
	}

	struct step *steps = allocate(flow->messages, sizeof(*steps));
	size_t count = merge(flow, steps);
	struct lanes lanes = {0};
	// Messages whose roles are known go first, so that the others can join their lanes.
	for (size_t i = 0; i < count; i++)
		if (steps[i].message->direction != DIRECTION_UNKNOWN && steps[i].message->domain != DOMAIN_UNKNOWN)
			lanes_place(&lanes, steps[i].message, steps[i].tags->subject.rnc);
	put(out, "],\"steps\":[");
	for (size_t i = 0; i < count; i++) {
		put(out, i > 0 ? "," : "");
		put_step(out, &steps[i], lanes_place(&lanes, steps[i].message, steps[i].tags->subject.rnc));
	}
	put(out, "],\"lanes\":");
	lanes_json(&lanes, out);
	lanes_free(&lanes);
	free(steps);
}

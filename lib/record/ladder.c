// Merges records into one sequence of messages, and says what each means.
#include "record/ladder.h"

#include "base/memory.h"
#include "codec/causes.h"
#include "codec/scan.h"

#include <stdio.h>
#include <stdlib.h>

void ladder_add(struct ladder *ladder, const struct record *record) {
	ladder->records = reallocate(ladder->records, ladder->count + 1, sizeof(*ladder->records));
	struct record *copy = &ladder->records[ladder->count++];
	*copy = (struct record){0};
	record_set_tags(copy, &record->tags);
	for (size_t i = 0; i < record->count; i++)
		record_add_message(copy, &record->messages[i]);
	ladder->messages += record->count;
}

// Capture order is known only within a probe's boot; between probes, time decides.
static bool comes_before(const struct ladder_step *left, const struct ladder_step *right) {
	if (left->tags->id.boot == right->tags->id.boot)
		return left->message->order < right->message->order;
	return left->message->time < right->message->time;
}

static bool is_same(const struct ladder_step *left, const struct ladder_step *right) {
	return left->tags->id.boot == right->tags->id.boot && left->message->order == right->message->order;
}

// Returns how many steps it wrote. A message that is in several records is taken from the first.
static size_t merge(const struct ladder *ladder, struct ladder_step *steps) {
	size_t *taken = allocate(ladder->count, sizeof(*taken));
	size_t count = 0;
	for (;;) {
		struct ladder_step next = {0};
		for (size_t i = 0; i < ladder->count; i++) {
			const struct record *record = &ladder->records[i];
			if (taken[i] == record->count)
				continue;
			struct ladder_step head = {&record->messages[taken[i]], &record->tags, i};
			if (next.message == NULL || comes_before(&head, &next))
				next = head;
		}
		if (next.message == NULL)
			break;
		taken[next.record]++;
		if (count == 0 || !is_same(&steps[count - 1], &next))
			steps[count++] = next;
	}
	free(taken);
	return count;
}

void ladder_arrange(struct ladder *ladder) {
	struct ladder_step *steps = ladder->steps = allocate(ladder->messages, sizeof(*steps));
	ladder->step_count = merge(ladder, steps);
	// Messages whose roles are known go first, so that the others can join their lanes.
	for (size_t i = 0; i < ladder->step_count; i++)
		if (steps[i].message->direction != DIRECTION_UNKNOWN && steps[i].message->domain != DOMAIN_UNKNOWN)
			lanes_join(&ladder->lanes, steps[i].message, steps[i].tags->subject.rnc);
	for (size_t i = 0; i < ladder->step_count; i++)
		steps[i].lanes = lanes_join(&ladder->lanes, steps[i].message, steps[i].tags->subject.rnc);
}

void ladder_free(struct ladder *ladder) {
	for (size_t i = 0; i < ladder->count; i++)
		record_free(&ladder->records[i]);
	free(ladder->records);
	free(ladder->steps);
	free(ladder->lanes.items);
	*ladder = (struct ladder){0};
}

static bool shows_failure(const struct ranap_scan *scan) {
	bool releases = scan->procedure == RANAP_IU_RELEASE || scan->procedure == RANAP_IU_RELEASE_REQUEST ||
			scan->procedure == RANAP_RAB_RELEASE_REQUEST;
	return scan->fault != RANAP_WELL_FORMED || scan->kind == RANAP_UNSUCCESSFUL ||
	       scan->procedure == RANAP_ERROR_INDICATION || (scan->found & FOUND_RABS_FAILED) ||
	       (releases && (scan->found & FOUND_CAUSE) && !ranap_cause_is_normal(scan->cause));
}

void message_meaning(struct bytes pdu, struct message_meaning *out) {
	struct ranap_scan scan;
	ranap_scan(pdu.data, pdu.length, &scan);
	*out = (struct message_meaning){.rabs_failed = scan.found & FOUND_RABS_FAILED ? scan.rabs_failed : 0};
	if (scan.found & FOUND_NAS)
		nas_describe(scan.nas.data, scan.nas.length, &out->nas);
	if (scan.found & FOUND_CAUSE)
		snprintf(out->cause, sizeof(out->cause), "%s (%u)", ranap_cause_name(scan.cause) ?: "cause",
			 scan.cause);
	out->failure = out->nas.failure || shows_failure(&scan);
}

// Decides which tags of a record stand, and what its messages add to them.
#include "store/change.h"

void tally_merge(struct tally *tally, const struct tally *other) {
	if (other->count == 0)
		return;
	if (tally->count == 0 || other->first_order < tally->first_order) {
		tally->first_order = other->first_order;
		tally->first_time = other->first_time;
	}
	if (tally->count == 0 || other->last_order > tally->last_order) {
		tally->last_order = other->last_order;
		tally->last_time = other->last_time;
	}
	tally->count += other->count;
}

void tally_add(struct tally *tally, const struct trace_message *message) {
	tally_merge(tally, &(struct tally){1, message->order, message->time, message->order, message->time});
}

void change_set_tags(struct change *change, const struct record_tags *tags) {
	struct record_tags others = *tags;
	others.probe = NULL;
	record_set_tags(&change->record, &others);
	size_t length = strnlen(tags->probe, PROBE_NAME_MAX);
	memcpy(change->probe, tags->probe, length);
	change->probe[length] = '\0';
}

struct record_tags change_tags(const struct change *change) {
	struct record_tags tags = change->record.tags;
	tags.probe = change->probe;
	return tags;
}

static bool guess_tags(struct change *change, const struct record_tags *known) {
	uint64_t version = known->subject.ue.imsi != 0 ? VERSION_IMSI_ONLY : VERSION_GUESSED;
	if (version <= change->version)
		return false;
	struct record_tags tags = {
		.id = known->id,
		.probe = known->probe,
		.activation = ACTIVATION_ALL,
		.delivery_loss = true,
		.part = 1,
		.subject.ue.imsi = known->subject.ue.imsi,
	};
	change_set_tags(change, &tags);
	change->version = version;
	return true;
}

bool change_apply(struct change *change, const struct trace_event *event, uint64_t sequence) {
	if (event->kind == EVENT_MESSAGE) {
		tally_add(&change->tally, event->message);
		return guess_tags(change, event->tags);
	}
	uint64_t version = VERSION_IMSI_ONLY + 2 * MIN(sequence, VERSION_FINAL / 4);
	if (event->kind == EVENT_END)
		version = VERSION_FINAL;
	if (version < change->version)
		return false;
	change_set_tags(change, event->tags);
	change->version = version;
	return true;
}

void record_complete(struct record *record, uint64_t version, const struct tally *tally) {
	struct record_tags *tags = &record->tags;
	uint32_t sent = tags->message_count;
	if (tally == NULL && record->count > 0) {
		record_settle(record);
	} else if (tally != NULL && tally->count > 0) {
		tags->message_count = MIN(tally->count, version == VERSION_FINAL && sent > 0 ? sent : UINT32_MAX);
		tags->start = tally->first_time;
		tags->end = tally->last_time;
	} else {
		tags->message_count = 0;
	}
	if (version == VERSION_FINAL)
		tags->delivery_loss |= tags->message_count < sent;
	else
		tags->end_reason = version_is_open(version) ? END_NONE : END_LOST;
}

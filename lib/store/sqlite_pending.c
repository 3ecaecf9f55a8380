// The records whose latest events are only in memory and in the journal.
#include "store/sqlite.h"

#include "base/memory.h"

#include <stdlib.h>

enum {
	AHEAD = 8,
	SPARES_MAX = 16384,
	USUAL_MESSAGES_SIZE = 1536,
};

void pending_init(struct sqlite_store *sqlite) {
	id_map_init(&sqlite->pending_by_id, sizeof(struct pending *));
	TAILQ_INIT(&sqlite->pending);
	TAILQ_INIT(&sqlite->spare);
	sqlite->traced_slots = table_allocate(RECENT_SLOTS, sizeof(bool));
	sqlite->recent = table_allocate(RECENT_SLOTS, sizeof(struct pending *));
}

static void release(struct pending *pending) {
	buffer_free(&pending->messages);
	free(pending);
}

void pending_free(struct sqlite_store *sqlite) {
	pending_drop_all(sqlite);
	for (struct pending *spare = TAILQ_FIRST(&sqlite->spare), *next; spare != NULL; spare = next) {
		next = TAILQ_NEXT(spare, by_age);
		release(spare);
	}
	table_free(sqlite->recent, RECENT_SLOTS, sizeof(struct pending *));
	table_free(sqlite->traced_slots, RECENT_SLOTS, sizeof(bool));
	buffer_free(&sqlite->touched);
	buffer_free(&sqlite->traced);
	id_map_free(&sqlite->pending_by_id);
}

static struct pending **recent_slot(const struct sqlite_store *sqlite, struct record_id id) {
	return &sqlite->recent[recent_place(id)];
}

static void prefetch_range(const void *start, size_t length) {
	for (size_t offset = 0; offset < length + CACHE_LINE; offset += CACHE_LINE)
		cache_prefetch((const char *)start + MIN(offset, length));
}

static void prefetch_state(const struct pending *pending) {
	if (pending != NULL)
		prefetch_range(&pending->change.version,
			       offsetof(struct pending, journal_position) - offsetof(struct pending, change.version));
}

static void prefetch_messages(const struct pending *pending, size_t from, size_t length) {
	prefetch_range(pending->messages.data + from, MIN(length, pending->messages.capacity - from));
}

void pending_prefetch_events(const struct sqlite_store *sqlite, const struct trace_event *events, size_t count) {
	if (count <= 4 * AHEAD)
		return;
	cache_prefetch(&events[4 * AHEAD].tags->id);
	cache_prefetch(&events[AHEAD].tags->subject.ue);
	cache_prefetch(events[AHEAD].message);
	cache_prefetch(recent_slot(sqlite, events[3 * AHEAD].tags->id));
	prefetch_state(*recent_slot(sqlite, events[2 * AHEAD].tags->id));
	const struct pending *soon = *recent_slot(sqlite, events[AHEAD].tags->id);
	if (soon == NULL)
		return;
	if (events[AHEAD].kind == EVENT_END)
		prefetch_messages(soon, 0, MIN(soon->messages.length, USUAL_MESSAGES_SIZE));
	if (events[AHEAD].kind == EVENT_MESSAGE)
		prefetch_messages(soon, soon->messages.length, 2 * CACHE_LINE);
	else
		prefetch_range(&soon->change, offsetof(struct change, version));
}

void pending_prefetch_touched(const struct sqlite_store *sqlite, size_t place) {
	if (place + 2 * AHEAD >= touched_count(sqlite))
		return;
	prefetch_state(*touched_at(sqlite, place + 2 * AHEAD));
	const struct pending *soon = *touched_at(sqlite, place + AHEAD);
	if (soon != NULL)
		prefetch_messages(soon, soon->journaled_length, 2 * CACHE_LINE);
	if (soon != NULL && soon->tags_unjournaled)
		prefetch_range(&soon->change, offsetof(struct change, version));
}

static struct pending *create(struct sqlite_store *sqlite, struct record_id id) {
	struct pending *pending = TAILQ_FIRST(&sqlite->spare);
	if (pending != NULL) {
		TAILQ_REMOVE(&sqlite->spare, pending, by_age);
		sqlite->spare_count--;
	} else {
		pending = allocate(1, sizeof(*pending));
		buffer_extend(&pending->messages, USUAL_MESSAGES_SIZE - 1);
	}
	*pending = (struct pending){.id = id, .messages = {pending->messages.data, 0, pending->messages.capacity}};
	TAILQ_INSERT_TAIL(&sqlite->pending, pending, by_age);
	return pending;
}

struct pending *pending_obtain(struct sqlite_store *sqlite, struct record_id id) {
	struct pending **recent = recent_slot(sqlite, id), *pending = *recent;
	if (pending == NULL || pending->id.boot != id.boot || pending->id.number != id.number) {
		struct pending **entry = id_map_obtain(&sqlite->pending_by_id, id);
		pending = *recent = *entry = *entry ?: create(sqlite, id);
	}
	if (pending->touch == 0) {
		buffer_append(&sqlite->touched, &pending, sizeof(struct pending *));
		pending->touch = touched_count(sqlite);
	}
	return pending;
}

bool pending_add_messages(struct sqlite_store *sqlite, struct pending *pending, struct bytes encoded) {
	const struct trace_message *messages;
	size_t count;
	if (!wire_read_messages(&sqlite->reader, encoded, &messages, &count))
		return false;
	for (size_t i = 0; i < count; i++)
		tally_add(&pending->change.tally, &messages[i]);
	buffer_append(&pending->messages, encoded.data, encoded.length);
	return true;
}

void pending_drop(struct sqlite_store *sqlite, struct pending *pending) {
	id_map_remove(&sqlite->pending_by_id, pending->id);
	TAILQ_REMOVE(&sqlite->pending, pending, by_age);
	if (*recent_slot(sqlite, pending->id) == pending)
		*recent_slot(sqlite, pending->id) = NULL;
	if (pending->touch != 0)
		*touched_at(sqlite, pending->touch - 1) = NULL;
	record_free(&pending->change.record);
	if (sqlite->spare_count == SPARES_MAX || pending->messages.capacity > 2 * USUAL_MESSAGES_SIZE) {
		release(pending);
		return;
	}
	TAILQ_INSERT_HEAD(&sqlite->spare, pending, by_age);
	sqlite->spare_count++;
}

void pending_drop_all(struct sqlite_store *sqlite) {
	for (struct pending *pending = TAILQ_FIRST(&sqlite->pending), *next; pending != NULL; pending = next) {
		next = TAILQ_NEXT(pending, by_age);
		pending_drop(sqlite, pending);
	}
	sqlite->journal.length = sqlite->touched.length = 0;
}

void pending_fold(struct sqlite_store *sqlite, struct pending *pending) {
	rows_fold(sqlite, pending);
	if (pending->journal_row != 0)
		journal_note_folded(sqlite, pending->id);
	pending_drop(sqlite, pending);
}

void pending_fold_all(struct sqlite_store *sqlite) {
	for (struct pending *pending = TAILQ_FIRST(&sqlite->pending); pending != NULL;
	     pending = TAILQ_NEXT(pending, by_age))
		rows_fold(sqlite, pending);
	pending_drop_all(sqlite);
	database_run(&sqlite->database, "DELETE FROM journal", NO_NUMBERS);
}

// The records whose latest events are only in memory and in the journal.
#include "store/sqlite.h"

#include "base/memory.h"

#include <stdlib.h>

struct pending *pending_obtain(struct sqlite_store *sqlite, struct record_id id) {
	struct pending **entry = id_map_obtain(&sqlite->pending_by_id, id);
	if (*entry == NULL) {
		*entry = allocate(1, sizeof(**entry));
		(*entry)->id = id;
		TAILQ_INSERT_TAIL(&sqlite->pending, *entry, by_age);
	}
	struct pending *pending = *entry;
	if (!pending->touched)
		TAILQ_INSERT_TAIL(&sqlite->touched, pending, by_touch);
	pending->touched = true;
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
	if (pending->touched)
		TAILQ_REMOVE(&sqlite->touched, pending, by_touch);
	record_free(&pending->change.record);
	buffer_free(&pending->messages);
	free(pending);
}

void pending_drop_all(struct sqlite_store *sqlite) {
	for (struct pending *pending = TAILQ_FIRST(&sqlite->pending), *next; pending != NULL; pending = next) {
		next = TAILQ_NEXT(pending, by_age);
		pending_drop(sqlite, pending);
	}
	sqlite->journal.length = 0;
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

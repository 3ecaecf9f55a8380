// Takes batches in, and decides at each commit which records to fold.
#include "store/sqlite.h"

#include "base/clock.h"
#include "base/hash.h"

enum {
	// What a commit folds however busy the writer is, of traced records and of the oldest.
	LEAST_FOLDS = 128,
	// This bounds the memory of pending records too, and the time to recover.
	JOURNAL_MAX = 256 << 20,
	BUSY_FOLDING_SHARE = 64,
};

#define LONGEST_FOLDING (50 * MILLISECOND)

void writer_begin(struct sqlite_store *sqlite) {
	struct database *database = &sqlite->database;
	if (sqlite->writing)
		return;
	sqlite->writing = true;
	database_begin(database, true);
	if (sqlite->claim != 0 && database_run(database, "SELECT claim FROM state", NO_NUMBERS) == sqlite->claim)
		return;
	// The journal is that of a writer that died or failed, or that will notice in its turn, as this one does now.
	pending_drop_all(sqlite);
	sqlite->longest = 0;
	journal_replay(sqlite);
	pending_fold_all(sqlite);
	sqlite->claim = (int64_t)(random_u64() | 1);
	database_run(database, "UPDATE state SET claim = ?", NUMBERS(sqlite->claim));
}

bool writer_end(struct sqlite_store *sqlite, struct error *error) {
	sqlite->writing = false;
	if (database_end(&sqlite->database, error))
		return true;
	pending_drop_all(sqlite);
	sqlite->claim = 0;
	return false;
}

static void absorb(struct sqlite_store *sqlite, struct pending *into, struct record_id id) {
	struct pending *other = pending_obtain(sqlite, id);
	buffer_append(&into->messages, other->messages.data, other->messages.length);
	tally_merge(&into->change.tally, &other->change.tally);
	journal_note_folded(sqlite, id);
	pending_drop(sqlite, other);
	rows_take(sqlite, id, into);
}

// Encoded elsewhere first, because that needs more room than most records take.
static void add_message(struct sqlite_store *sqlite, struct pending *pending, const struct trace_message *message) {
	sqlite->scratch.length = 0;
	wire_put_message(message, &sqlite->scratch);
	buffer_append(&pending->messages, sqlite->scratch.data, sqlite->scratch.length);
}

// A message does not say so, and its record may have been folded. Two records that share a slot only cost a delay.
static bool is_traced(struct sqlite_store *sqlite, const struct trace_event *event) {
	bool *traced = &sqlite->traced_slots[recent_place(event->tags->id)];
	if (event->kind != EVENT_MESSAGE)
		*traced = event->tags->activation != ACTIVATION_ALL;
	return *traced;
}

static void take_event(struct sqlite_store *sqlite, const struct trace_event *event, uint64_t sequence) {
	struct record_id id = event->tags->id;
	size_t touched = touched_count(sqlite);
	struct pending *pending = pending_obtain(sqlite, id);
	if (change_apply(&pending->change, event, sequence)) {
		pending->tags_unjournaled = true;
		pending->traced = is_traced(sqlite, event);
	}
	if (pending->traced && touched_count(sqlite) > touched && sqlite->traced.length < LEAST_FOLDS * sizeof(id))
		buffer_append(&sqlite->traced, &id, sizeof(id));
	if (event->kind == EVENT_MESSAGE)
		add_message(sqlite, pending, event->message);
	else if (event->kind == EVENT_ABSORB && event->absorbed != id.number)
		absorb(sqlite, pending, (struct record_id){id.boot, event->absorbed});
	else if (event->kind == EVENT_END)
		pending_fold(sqlite, pending);
}

// The batches of a stream come in rising order, so the highest number tells a repeat.
static bool note_batch(struct sqlite_store *sqlite, const struct wire_batch *batch) {
	static const char sql[] = "INSERT INTO streams VALUES (?1, ?2, ?3) "
				  "ON CONFLICT DO UPDATE SET sequence = ?3 WHERE sequence < ?3";
	database_run(&sqlite->database, sql, NUMBERS(batch->boot, batch->stream, batch->sequence));
	return !sqlite->database.failed && sqlite3_changes(sqlite->database.handle) > 0;
}

bool sqlite_append(struct store *store, const struct wire_batch *batch, struct error *error) {
	struct sqlite_store *sqlite = sqlite_of(store);
	writer_begin(sqlite);
	size_t count = note_batch(sqlite, batch) ? batch->count : 0;
	for (size_t i = 0; i < count; i++) {
		pending_prefetch_events(sqlite, batch->events + i, count - i);
		take_event(sqlite, &batch->events[i], batch->sequence);
	}
	return !sqlite->database.failed || writer_end(sqlite, error);
}

static void fold_traced(struct sqlite_store *sqlite) {
	const struct record_id *ids = (const struct record_id *)sqlite->traced.data;
	for (size_t i = 0; i < sqlite->traced.length / sizeof(*ids); i++) {
		struct pending **pending = id_map_find(&sqlite->pending_by_id, ids[i]);
		if (pending != NULL)
			pending_fold(sqlite, *pending);
	}
	sqlite->traced.length = 0;
}

static void fold_oldest(struct sqlite_store *sqlite, bool idle) {
	uint64_t now = clock_monotonic();
	uint64_t share = idle ? LONGEST_FOLDING : (now - sqlite->last_commit) / BUSY_FOLDING_SHARE;
	uint64_t deadline = now + MIN(share, LONGEST_FOLDING);
	struct pending *oldest;
	for (unsigned folded = 0; (oldest = TAILQ_FIRST(&sqlite->pending)) != NULL; folded++) {
		bool overdue =
			oldest->journal_row != 0 && sqlite->journal_position - oldest->journal_position > JOURNAL_MAX;
		if (folded >= LEAST_FOLDS && !overdue && clock_monotonic() > deadline)
			break;
		pending_fold(sqlite, oldest);
	}
}

bool sqlite_commit(struct store *store, struct error *error) {
	struct sqlite_store *sqlite = sqlite_of(store);
	bool idle = !sqlite->writing;
	if (idle && sqlite->claim != 0 && TAILQ_EMPTY(&sqlite->pending))
		return true;
	writer_begin(sqlite);
	fold_traced(sqlite);
	fold_oldest(sqlite, idle);
	journal_write(sqlite);
	sqlite->last_commit = clock_monotonic();
	return writer_end(sqlite, error);
}

// The SQLite back end, as its files share it.
//
// The messages of many open records arrive interleaved, and a row written for each would be far too slow. So the
// writer gathers each record's events in memory, and *folds* them into rows when the record ends or when there is time.
// A commit makes what is not yet folded durable by appending it to a journal, in large blobs.
#pragma once

#include "record/id_map.h"
#include "record/wire.h"
#include "store/backend.h"
#include "store/change.h"
#include "store/database.h"

#include <sys/queue.h>

enum {
	// Rows with random keys are indexed by era first, so that a commit touches the pages of one small part.
	ERA_BITS = 15,
	// A piece's id is its record's row id, then its place among that record's pieces.
	PIECE_BITS = 24,
	RECENT_SLOTS = 1 << 20,
};

// What each message touches lies together, from the change's version on.
struct pending {
	struct change change;
	struct record_id id;
	struct buffer messages;
	size_t journaled_length; // of `messages`
	uint32_t touch;          // its place in `touched`, plus one; 0 if it is not there
	bool tags_unjournaled;
	bool traced; // someone may be following it
	// Where the journal first names it: the row, or 0, and the bytes that this writer had journaled before.
	int64_t journal_row;
	uint64_t journal_position;
	TAILQ_ENTRY(pending) by_age;
};

TAILQ_HEAD(pending_list, pending);

struct sqlite_store {
	struct store store;
	struct database database;
	struct wire_reader reader;
	struct buffer scratch;

	int64_t claim; // equals the store's while the journal is this writer's; 0 before that
	bool writing;  // a write transaction is open
	struct id_map pending_by_id;
	struct pending_list pending; // oldest first
	struct pending_list spare;   // dropped, and kept for their memory
	size_t spare_count;
	struct pending **recent; // a way round `pending_by_id` that can be prefetched: records are numbered in turn
	bool *traced_slots;      // placed alike
	struct buffer touched;   // since the last commit: pointers to pending records, NULL for one that was dropped
	struct buffer traced;    // likewise, the ids of the first few that someone may be following
	struct buffer journal;   // entries for the next commit
	uint64_t journal_position;
	uint64_t longest; // no record lasts longer, as far as this writer has told the store
	uint64_t last_commit;
};

static inline struct sqlite_store *sqlite_of(struct store *store) {
	return CONTAINER_OF(store, struct sqlite_store, store);
}

static inline size_t recent_place(struct record_id id) {
	return (id.boot + id.number) % RECENT_SLOTS;
}

static inline size_t touched_count(const struct sqlite_store *sqlite) {
	return sqlite->touched.length / sizeof(struct pending *);
}

static inline struct pending **touched_at(const struct sqlite_store *sqlite, size_t place) {
	return (struct pending **)sqlite->touched.data + place;
}

// sqlite_store.c
// Around reads that must agree with each other.
void reader_begin(struct sqlite_store *sqlite);
bool reader_end(struct sqlite_store *sqlite, struct error *error);

// sqlite_pending.c
void pending_init(struct sqlite_store *sqlite);
void pending_free(struct sqlite_store *sqlite);
// The open records are far larger than the cache. These fetch what is needed a few places further on.
void pending_prefetch_events(const struct sqlite_store *sqlite, const struct trace_event *events, size_t count);
void pending_prefetch_touched(const struct sqlite_store *sqlite, size_t place);
// Finds or makes it, and marks it as touched.
struct pending *pending_obtain(struct sqlite_store *sqlite, struct record_id id);
// False if they do not decode.
bool pending_add_messages(struct sqlite_store *sqlite, struct pending *pending, struct bytes encoded);
void pending_drop(struct sqlite_store *sqlite, struct pending *pending);
void pending_drop_all(struct sqlite_store *sqlite);
void pending_fold(struct sqlite_store *sqlite, struct pending *pending);
void pending_fold_all(struct sqlite_store *sqlite);

// sqlite_journal.c
void journal_note_folded(struct sqlite_store *sqlite, struct record_id id);
// Journals the touched records, and removes the rows that no pending record needs.
void journal_write(struct sqlite_store *sqlite);
// Makes pending again what the journal holds.
void journal_replay(struct sqlite_store *sqlite);

// sqlite_rows.c
void rows_fold(struct sqlite_store *sqlite, const struct pending *pending);
// Moves the messages of a record's rows into a pending record, and removes the rows.
void rows_take(struct sqlite_store *sqlite, struct record_id id, struct pending *into);
void rows_remove(struct sqlite_store *sqlite, int64_t row);
void rows_close_lost(struct sqlite_store *sqlite, uint64_t boot);
// Leaves the record zeroed if there is none.
void rows_read(struct sqlite_store *sqlite, struct record_id id, bool with_messages, struct record *out);

// sqlite_writer.c
void writer_begin(struct sqlite_store *sqlite);
bool writer_end(struct sqlite_store *sqlite, struct error *error);
bool sqlite_append(struct store *store, const struct wire_batch *batch, struct error *error);
bool sqlite_commit(struct store *store, struct error *error);

// sqlite_select.c
bool sqlite_select(struct store *store, const struct store_filter *filter, struct record_keys *keys,
		   struct error *error);

// sqlite_upkeep.c
bool sqlite_close_lost(struct store *store, uint64_t boot, struct error *error);
bool sqlite_erase(struct store *store, const char *imsi, uint64_t *erased, struct error *error);
bool sqlite_retain(struct store *store, uint64_t oldest, uint64_t max_bytes, uint64_t *removed, struct error *error);

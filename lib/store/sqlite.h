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
};

struct pending {
	struct record_id id;
	struct change change;
	struct buffer messages;
	size_t journaled_length; // of `messages`
	bool tags_unjournaled, touched;
	// Where the journal first names it: the row, or 0, and the bytes that this writer had journaled before.
	int64_t journal_row;
	uint64_t journal_position;
	TAILQ_ENTRY(pending) by_age, by_touch;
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
	struct pending_list touched; // since the last commit
	struct buffer journal;       // entries for the next commit
	uint64_t journal_position;
	uint64_t longest; // no record lasts longer, as far as this writer has told the store
	uint64_t last_commit;
};

static inline struct sqlite_store *sqlite_of(struct store *store) {
	return CONTAINER_OF(store, struct sqlite_store, store);
}

// sqlite_store.c
// Around reads that must agree with each other.
void reader_begin(struct sqlite_store *sqlite);
bool reader_end(struct sqlite_store *sqlite, struct error *error);

// sqlite_pending.c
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
bool sqlite_append(struct store *store, const struct store_batch *batch, struct error *error);
bool sqlite_commit(struct store *store, struct error *error);

// sqlite_select.c
bool sqlite_select(struct store *store, const struct store_filter *filter, struct record_keys *keys,
		   struct error *error);

// sqlite_upkeep.c
bool sqlite_close_lost(struct store *store, uint64_t boot, struct error *error);
bool sqlite_erase(struct store *store, const char *imsi, uint64_t *erased, struct error *error);
bool sqlite_retain(struct store *store, uint64_t oldest, uint64_t max_bytes, uint64_t *removed, struct error *error);

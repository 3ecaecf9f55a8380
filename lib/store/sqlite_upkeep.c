// Closes a dead probe's records, erases a subscriber and keeps the store within its limits.
#include "store/sqlite.h"

#include "base/clock.h"
#include "store/columns.h"

enum {
	RETAIN_STEP = 64, // records removed between two looks at the size
	LARGE_RECORD = 256 << 10,
	SHRINK_PAGES = 1024,
};

#define RETAIN_TIME (200 * MILLISECOND)

bool sqlite_close_lost(struct store *store, uint64_t boot, struct error *error) {
	struct sqlite_store *sqlite = sqlite_of(store);
	writer_begin(sqlite);
	for (struct pending *pending = TAILQ_FIRST(&sqlite->pending), *next; pending != NULL; pending = next) {
		next = TAILQ_NEXT(pending, by_age);
		if (pending->id.boot == boot)
			pending_fold(sqlite, pending);
	}
	journal_write(sqlite);
	rows_close_lost(sqlite, boot);
	return writer_end(sqlite, error);
}

// Removes the records whose row ids the statement gives, and returns their number.
static uint64_t remove_selected(struct sqlite_store *sqlite, sqlite3_stmt *select) {
	struct buffer rows = {0};
	while (database_step(&sqlite->database, select))
		buffer_append(&rows, &(int64_t){sqlite3_column_int64(select, 0)}, sizeof(int64_t));
	size_t count = rows.length / sizeof(int64_t);
	for (size_t i = 0; i < count; i++)
		rows_remove(sqlite, ((const int64_t *)rows.data)[i]);
	buffer_free(&rows);
	return count;
}

// Even with secure_delete, pages keep stale copies of rows that once moved. Only a rewrite is sure to leave none.
static bool rewrite_files(struct sqlite_store *sqlite, struct error *error) {
	struct database *database = &sqlite->database;
	database_script(database, "VACUUM");
	bool busy = database_run(database, "PRAGMA wal_checkpoint(TRUNCATE)", NO_NUMBERS) != 0;
	// A checkpoint does not wait for one that the collector is making.
	for (uint64_t deadline = clock_monotonic() + 30 * SECOND; busy && clock_monotonic() < deadline;) {
		clock_sleep(10 * MILLISECOND);
		busy = database_run(database, "PRAGMA wal_checkpoint(TRUNCATE)", NO_NUMBERS) != 0;
	}
	struct error cause = {"another program keeps a transaction open"};
	if (database_end(database, &cause) && !busy)
		return true;
	return fail(error, "the records are removed, but the files may still hold their bytes, so erase again: %s",
		    cause.text);
}

bool sqlite_erase(struct store *store, const char *imsi, uint64_t *erased, struct error *error) {
	static const char sql[] = "SELECT id FROM records INDEXED BY by_imsi WHERE imsi != '' AND imsi = ?";
	struct sqlite_store *sqlite = sqlite_of(store);
	writer_begin(sqlite);
	pending_fold_all(sqlite);
	sqlite3_stmt *select = database_query(&sqlite->database, sql, NO_NUMBERS);
	sqlite3_bind_text(select, 1, imsi, -1, SQLITE_TRANSIENT);
	*erased = remove_selected(sqlite, select);
	return writer_end(sqlite, error) && rewrite_files(sqlite, error);
}

static uint64_t file_bytes(struct database *database) {
	return database_run(database, "PRAGMA page_count", NO_NUMBERS) *
	       database_run(database, "PRAGMA page_size", NO_NUMBERS);
}

static uint64_t used_bytes(struct database *database) {
	return file_bytes(database) - database_run(database, "PRAGMA freelist_count", NO_NUMBERS) *
					      database_run(database, "PRAGMA page_size", NO_NUMBERS);
}

bool sqlite_retain(struct store *store, uint64_t oldest, uint64_t max_bytes, uint64_t *removed, struct error *error) {
	static const char sql[] =
		"SELECT id FROM records INDEXED BY by_time WHERE start_ns < ?1 AND end_ns < ?1 LIMIT ?2";
	struct sqlite_store *sqlite = sqlite_of(store);
	struct database *database = &sqlite->database;
	writer_begin(sqlite);
	uint64_t deadline = clock_monotonic() + RETAIN_TIME, step;
	do {
		uint64_t excess = max_bytes != 0 ? MAX(used_bytes(database), max_bytes) - max_bytes : 0;
		int64_t before = excess > 0 ? STILL_OPEN : time_column(oldest);
		// Near the limit, steps are small, so that no more goes than must.
		int64_t most = excess > 0 ? MIN(1 + excess / LARGE_RECORD, RETAIN_STEP) : RETAIN_STEP;
		step = remove_selected(sqlite, database_query(database, sql, NUMBERS(before, most)));
		*removed += step;
	} while (step > 0 && clock_monotonic() < deadline);

	// Free pages are used again, so the file needs to shrink only when it is past the limit.
	for (int i = 0;
	     i < SHRINK_PAGES && max_bytes != 0 && file_bytes(database) > MAX(max_bytes, used_bytes(database)); i++)
		database_script(database, "PRAGMA incremental_vacuum(1)");
	return writer_end(sqlite, error);
}

// Finds the keys that match a filter: through an identity's index if few records have it, else in order of time.
#include "store/sqlite.h"

#include "store/columns.h"

#include <inttypes.h>

enum {
	// Sorting more than this takes longer than coming across a page of them in order of time.
	FEW = 10000,
};

enum way {
	BY_IMSI,
	BY_IMEI,
	BY_REFERENCE,
	BY_TRSR,
	BY_ANY,
	WAYS,
};

static const char *const way_columns[] = {"imsi", "imei", "reference", "trsr"};

static void append_eras(struct buffer *sql) {
	buffer_printf(sql,
		      "WITH RECURSIVE eras(era) AS (SELECT min(id) >> %d FROM records UNION ALL "
		      "SELECT era + 1 FROM eras WHERE era < (SELECT max(id) >> %d FROM records)) ",
		      ERA_BITS, ERA_BITS);
}

static void append_index_scan(struct buffer *sql, enum way way) {
	buffer_printf(sql, "SELECT id FROM records INDEXED BY by_%s WHERE era IN eras AND ", way_columns[way]);
}

// Appends a query for the row ids that one index gives. False if the filter has nothing for that index.
static bool append_candidates(struct buffer *sql, const struct store_filter *filter, enum way way) {
	const char *patterns[WAYS] = {filter->imsi, filter->imei, filter->reference, NULL, filter->any};
	if (way == BY_TRSR ? !filter->has_trsr : !text_is_set(patterns[way]))
		return false;
	if (way == BY_ANY) {
		for (enum way part = BY_IMSI; part <= BY_REFERENCE; part++) {
			buffer_append_text(sql, part == BY_IMSI ? "" : " UNION ALL ");
			append_index_scan(sql, part);
			append_prefix_condition(sql, way_columns[part], filter->any);
		}
		return true;
	}
	append_index_scan(sql, way);
	if (way == BY_TRSR)
		buffer_printf(sql, "trsr >= 0 AND trsr = %u", filter->trsr);
	else
		append_text_condition(sql, way_columns[way], patterns[way]);
	return true;
}

// WAYS if no index gives few records.
static enum way narrow_way(struct sqlite_store *sqlite, const struct store_filter *filter) {
	struct buffer *sql = &sqlite->scratch;
	for (enum way way = 0; way < WAYS; way++) {
		sql->length = 0;
		append_eras(sql);
		buffer_append_text(sql, "SELECT count(*) FROM (");
		if (!append_candidates(sql, filter, way))
			continue;
		buffer_printf(sql, " LIMIT %d)", FEW);
		sqlite3_stmt *count = database_prepare(&sqlite->database, buffer_text(sql));
		bool few = database_step(&sqlite->database, count) && sqlite3_column_int(count, 0) < FEW;
		sqlite3_finalize(count);
		if (few)
			return way;
	}
	return WAYS;
}

// No record that reaches `since` starts before this.
static int64_t earliest_start(struct sqlite_store *sqlite, uint64_t since) {
	static const char sql[] = "SELECT min(?1 - longest, coalesce((SELECT min(start_ns) FROM records "
				  "INDEXED BY while_open WHERE end_ns = " STILL_OPEN_TEXT "), ?1)) FROM state";
	return database_run(&sqlite->database, sql, NUMBERS(time_column(since)));
}

static void append_source(struct sqlite_store *sqlite, const struct store_filter *filter, enum way way,
			  struct buffer *sql) {
	if (way != WAYS) {
		buffer_append_text(sql, "NOT INDEXED WHERE id IN (");
		append_candidates(sql, filter, way);
		buffer_append_text(sql, ") AND ");
		return;
	}
	const char *index = filter->only_open ? "while_open" : filter->has_rnc ? "by_rnc" : "by_time";
	buffer_printf(sql, "INDEXED BY %s WHERE ", index);
	// Of two lower bounds SQLite seeks to only one, and that of a later page is the closer.
	if (filter->since != 0 && (filter->newest_first || filter->after_start == 0))
		buffer_printf(sql, "start_ns >= %" PRId64 " AND ", earliest_start(sqlite, filter->since));
}

bool sqlite_select(struct store *store, const struct store_filter *filter, struct record_keys *keys,
		   struct error *error) {
	struct sqlite_store *sqlite = sqlite_of(store);
	struct buffer *sql = &sqlite->scratch;
	reader_begin(sqlite);
	enum way way = narrow_way(sqlite, filter);
	sql->length = 0;
	append_eras(sql);
	buffer_append_text(sql, "SELECT start_ns, boot, number, message_count FROM records ");
	append_source(sqlite, filter, way, sql);
	append_conditions(sql, filter);
	append_page_order(sql, filter);

	sqlite3_stmt *rows = database_prepare(&sqlite->database, buffer_text(sql));
	while (database_step(&sqlite->database, rows)) {
		struct record_id id = {sqlite3_column_int64(rows, 1), sqlite3_column_int64(rows, 2)};
		record_keys_add(keys,
				(struct record_key){sqlite3_column_int64(rows, 0), id, sqlite3_column_int(rows, 3)});
	}
	sqlite3_finalize(rows);
	return reader_end(sqlite, error);
}

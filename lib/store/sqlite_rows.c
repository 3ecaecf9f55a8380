// A record's rows: one in `records`, and one in `pieces` for each time that messages were folded in.
#include "store/sqlite.h"

#include "store/columns.h"

#define PIECES_MAX (INT64_C(1) << PIECE_BITS)

// A row of `records`, or while `id` is 0 the lack of one.
struct row {
	int64_t id;
	int64_t pieces;
	uint64_t version;
	struct tally tally;
	struct bytes tags; // valid until `records` changes or another row is found
};

static struct row find_row(struct sqlite_store *sqlite, struct record_id id) {
	static const char sql[] =
		"SELECT id, pieces, version, message_count, first_order, first_time, last_order, last_time, tags "
		"FROM records WHERE boot = ? AND number = ?";
	sqlite3_stmt *select = database_query(&sqlite->database, sql, NUMBERS(id.boot, id.number));
	if (!database_step(&sqlite->database, select))
		return (struct row){0};
	int64_t values[8];
	for (int i = 0; i < (int)ARRAY_SIZE(values); i++)
		values[i] = sqlite3_column_int64(select, i);
	struct tally tally = {values[3], values[4], values[5], values[6], values[7]};
	return (struct row){values[0], values[1], values[2], tally, database_blob(select, 8)};
}

// Searches by time rely on this to know how long before their start a record may have begun.
static void note_duration(struct sqlite_store *sqlite, int64_t start, int64_t end) {
	if (end == STILL_OPEN || end - start <= (int64_t)sqlite->longest)
		return;
	sqlite->longest = end - start;
	database_run(&sqlite->database, "UPDATE state SET longest = max(longest, ?)", NUMBERS(end - start));
}

// The three statements below number their parameters alike; the last takes the first ten.
static const char insert_row[] =
	"INSERT INTO records (id, pieces, version, message_count, first_order, first_time, last_order, last_time, "
	"start_ns, end_ns, trsr, rnc_id, activity, outcome, rnc_plmn, imsi, imei, reference, tags, boot, number, era) "
	"VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
#define UPDATE_TALLY                                                                                                   \
	"UPDATE records SET pieces = ?2, version = ?3, message_count = ?4, first_order = ?5, first_time = ?6, "        \
	"last_order = ?7, last_time = ?8, start_ns = ?9, end_ns = ?10"
static const char update_row[] = UPDATE_TALLY ", trsr = ?11, rnc_id = ?12, activity = ?13, outcome = ?14, "
					      "rnc_plmn = ?15, imsi = ?16, imei = ?17, reference = ?18, tags = ?19 "
					      "WHERE id = ?1";
static const char update_tally[] = UPDATE_TALLY " WHERE id = ?1";

static sqlite3_stmt *bind_tally(struct sqlite_store *sqlite, const char *sql, const struct row *row,
				const struct record_tags *tags) {
	const struct tally *tally = &row->tally;
	int64_t start = time_column(tally->count > 0 ? tally->first_time : tags->start);
	int64_t end = time_column(tally->count > 0 ? tally->last_time : tags->end);
	end = version_is_open(row->version) ? STILL_OPEN : MAX(start, end);
	note_duration(sqlite, start, end);
	return database_query(&sqlite->database, sql,
			      NUMBERS(row->id, row->pieces, row->version, tally->count, tally->first_order,
				      tally->first_time, tally->last_order, tally->last_time, start, end));
}

static void write_row(struct sqlite_store *sqlite, const struct row *row, const struct record_tags *tags, bool new) {
	sqlite3_stmt *write = bind_tally(sqlite, new ? insert_row : update_row, row, tags);
	struct record_columns columns = record_columns(tags);
	int64_t numbers[] = {columns.trsr, columns.rnc_id, tags->summary.activity, tags->summary.outcome};
	const char *texts[] = {columns.rnc_plmn, columns.imsi, columns.imei, columns.reference};
	int parameter = 11;
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		sqlite3_bind_int64(write, parameter++, numbers[i]);
	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		sqlite3_bind_text(write, parameter++, texts[i], -1, SQLITE_STATIC);
	sqlite->scratch.length = 0;
	wire_put_tags(tags, &sqlite->scratch);
	database_bind_blob(write, parameter++, (struct bytes){sqlite->scratch.data, sqlite->scratch.length});
	if (new) {
		sqlite3_bind_int64(write, parameter++, (int64_t)tags->id.boot);
		sqlite3_bind_int64(write, parameter++, (int64_t)tags->id.number);
		sqlite3_bind_int64(write, parameter, row->id >> ERA_BITS);
	}
	database_step(&sqlite->database, write);
}

void rows_fold(struct sqlite_store *sqlite, const struct pending *pending) {
	struct database *database = &sqlite->database;
	const struct change *change = &pending->change;
	struct row row = find_row(sqlite, pending->id);
	struct record_tags tags = change_tags(change);
	bool new = row.id == 0;
	if (row.version == VERSION_FINAL)
		return;
	if (new)
		row.id = database_run(database, "SELECT max(id) FROM records", NO_NUMBERS) + 1;

	// No probe comes near the limit; past it, the record's end shows the loss.
	if (pending->messages.length > 0 && row.pieces < PIECES_MAX) {
		sqlite3_stmt *insert = database_query(database, "INSERT INTO pieces VALUES (?, ?)",
						      NUMBERS(row.id * PIECES_MAX + row.pieces));
		database_bind_blob(insert, 2, (struct bytes){pending->messages.data, pending->messages.length});
		database_step(database, insert);
		row.pieces++;
		tally_merge(&row.tally, &change->tally);
	}
	if (change->version < row.version) {
		database_step(database, bind_tally(sqlite, update_tally, &row, &tags));
		return;
	}
	row.version = change->version;
	write_row(sqlite, &row, &tags, new);
}

static struct numbers piece_range(int64_t range[2], int64_t row) {
	range[0] = row * PIECES_MAX;
	range[1] = range[0] + PIECES_MAX - 1;
	return (struct numbers){range, 2};
}

static sqlite3_stmt *select_pieces(struct sqlite_store *sqlite, int64_t row) {
	int64_t range[2];
	return database_query(&sqlite->database, "SELECT messages FROM pieces WHERE id BETWEEN ? AND ?",
			      piece_range(range, row));
}

void rows_remove(struct sqlite_store *sqlite, int64_t row) {
	int64_t range[2];
	database_run(&sqlite->database, "DELETE FROM pieces WHERE id BETWEEN ? AND ?", piece_range(range, row));
	database_run(&sqlite->database, "DELETE FROM records WHERE id = ?", NUMBERS(row));
}

void rows_take(struct sqlite_store *sqlite, struct record_id id, struct pending *into) {
	struct row row = find_row(sqlite, id);
	if (row.id == 0)
		return;
	sqlite3_stmt *pieces = select_pieces(sqlite, row.id);
	while (database_step(&sqlite->database, pieces))
		if (!pending_add_messages(sqlite, into, database_blob(pieces, 0)))
			database_note_damage(&sqlite->database);
	rows_remove(sqlite, row.id);
}

void rows_close_lost(struct sqlite_store *sqlite, uint64_t boot) {
	static const char sql[] =
		"UPDATE records INDEXED BY while_open "
		"SET version = version | ?, end_ns = max(start_ns, min(last_time, " STILL_OPEN_TEXT " - 1)) "
		"WHERE end_ns = " STILL_OPEN_TEXT " AND boot = ? RETURNING start_ns, end_ns";
	sqlite3_stmt *closed = database_query(&sqlite->database, sql, NUMBERS(VERSION_PRESUMED_LOST, boot));
	while (database_step(&sqlite->database, closed))
		note_duration(sqlite, sqlite3_column_int64(closed, 0), sqlite3_column_int64(closed, 1));
}

static void read_messages(struct sqlite_store *sqlite, int64_t row, struct record *out) {
	sqlite3_stmt *pieces = select_pieces(sqlite, row);
	while (database_step(&sqlite->database, pieces)) {
		const struct trace_message *messages;
		size_t count = 0;
		if (!wire_read_messages(&sqlite->reader, database_blob(pieces, 0), &messages, &count))
			database_note_damage(&sqlite->database);
		for (size_t i = 0; i < count; i++)
			record_add_message(out, &messages[i]);
	}
}

void rows_read(struct sqlite_store *sqlite, struct record_id id, bool with_messages, struct record *out) {
	struct row row = find_row(sqlite, id);
	struct record_tags tags;
	if (row.id == 0)
		return;
	if (!wire_read_tags(&sqlite->reader, row.tags, &tags)) {
		database_note_damage(&sqlite->database);
		return;
	}
	record_set_tags(out, &tags);
	if (with_messages)
		read_messages(sqlite, row.id, out);
	record_complete(out, row.version, with_messages ? NULL : &row.tally);
}

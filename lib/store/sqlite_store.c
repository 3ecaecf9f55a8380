// A store in a folder: its tables, and its opening, reading and closing.
#include "store/sqlite.h"

#include "base/clock.h"
#include "base/folder.h"
#include "base/memory.h"
#include "store/columns.h"

#include <errno.h>
#include <unistd.h>

static const char *const format_steps[] = {
	"CREATE TABLE records (id INTEGER PRIMARY KEY, era INTEGER, boot INTEGER, number INTEGER, "
	"  start_ns INTEGER, end_ns INTEGER, imsi TEXT, imei TEXT, reference TEXT, trsr INTEGER, "
	"  rnc_plmn TEXT, rnc_id INTEGER, activity INTEGER, outcome INTEGER, "
	"  version INTEGER, pieces INTEGER, message_count INTEGER, "
	"  first_order INTEGER, first_time INTEGER, last_order INTEGER, last_time INTEGER, tags BLOB);"
	"CREATE UNIQUE INDEX by_id ON records (boot, number);"
	"CREATE INDEX by_time ON records (start_ns, end_ns, activity, outcome);"
	"CREATE INDEX by_rnc ON records (rnc_id, start_ns, end_ns, activity, outcome);"
	"CREATE INDEX while_open ON records (start_ns, boot) WHERE end_ns = " STILL_OPEN_TEXT ";"
	"CREATE INDEX by_imsi ON records (era, imsi) WHERE imsi != '';"
	"CREATE INDEX by_imei ON records (era, imei) WHERE imei != '';"
	"CREATE INDEX by_reference ON records (era, reference) WHERE reference != '';"
	"CREATE INDEX by_trsr ON records (era, trsr) WHERE trsr >= 0;"
	"CREATE TABLE pieces (id INTEGER PRIMARY KEY, messages BLOB);"
	"CREATE TABLE journal (id INTEGER PRIMARY KEY, entries BLOB);"
	"CREATE TABLE streams (boot INTEGER, stream INTEGER, sequence INTEGER, PRIMARY KEY (boot, stream)) "
	"  WITHOUT ROWID;"
	"CREATE TABLE state (claim INTEGER, longest INTEGER);"
	"INSERT INTO state VALUES (0, 0);",
};

static const struct database_format format = {
	.application = 0x49755463, // "IuTc"
	.steps = format_steps,
	.count = ARRAY_SIZE(format_steps),
};

// The cache holds a large commit, and a checkpoint comes seldom enough to write each busy page once.
// A backup that was put back may not be in WAL mode.
static const char writer_settings[] = "PRAGMA journal_mode = WAL; PRAGMA cache_size = -131072; "
				      "PRAGMA wal_autocheckpoint = 4096; PRAGMA journal_size_limit = 201326592; "
				      "PRAGMA secure_delete = OFF";
static const char reader_settings[] = "PRAGMA cache_size = -16384; PRAGMA query_only = ON";

void reader_begin(struct sqlite_store *sqlite) {
	if (!sqlite->writing)
		database_begin(&sqlite->database, false);
}

bool reader_end(struct sqlite_store *sqlite, struct error *error) {
	if (!sqlite->writing)
		return database_end(&sqlite->database, error);
	// The failure stays, for the commit to roll back.
	*error = sqlite->database.error;
	return !sqlite->database.failed;
}

static bool sqlite_load(struct store *store, const struct record_key *keys, size_t count, bool with_messages,
			struct record *records, struct error *error) {
	struct sqlite_store *sqlite = sqlite_of(store);
	reader_begin(sqlite);
	for (size_t i = 0; i < count; i++)
		rows_read(sqlite, keys[i].id, with_messages, &records[i]);
	return reader_end(sqlite, error);
}

static void add_boot(struct buffer *boots, uint64_t boot) {
	for (size_t i = 0; i < boots->length / sizeof(boot); i++)
		if (((const uint64_t *)boots->data)[i] == boot)
			return;
	buffer_append(boots, &boot, sizeof(boot));
}

static bool sqlite_open_boots(struct store *store, struct buffer *boots, struct error *error) {
	static const char sql[] =
		"SELECT DISTINCT boot FROM records INDEXED BY while_open WHERE end_ns = " STILL_OPEN_TEXT;
	struct sqlite_store *sqlite = sqlite_of(store);
	// A writer that died may have left records that only the journal knows.
	if (store->mode != STORE_READ && sqlite->claim == 0 && !sqlite_commit(store, error))
		return false;
	for (uint32_t i = 0; i < sqlite->pending_by_id.count; i++)
		add_boot(boots, sqlite->pending_by_id.keys[i].boot);
	reader_begin(sqlite);
	sqlite3_stmt *rows = database_query(&sqlite->database, sql, NO_NUMBERS);
	while (database_step(&sqlite->database, rows))
		add_boot(boots, sqlite3_column_int64(rows, 0));
	return reader_end(sqlite, error);
}

static void sqlite_close(struct store *store) {
	struct sqlite_store *sqlite = sqlite_of(store);
	struct error error;
	// Readers do not look in the journal. If this fails, the next writer does it.
	if (!sqlite->writing && !TAILQ_EMPTY(&sqlite->pending)) {
		writer_begin(sqlite);
		pending_fold_all(sqlite);
		writer_end(sqlite, &error);
	}
	pending_free(sqlite);
	database_close(&sqlite->database);
	wire_reader_free(&sqlite->reader);
	buffer_free(&sqlite->scratch);
	buffer_free(&sqlite->journal);
}

static const struct store_backend backend = {
	// However little a commit brings, it writes a page of each index.
	.commit_interval = 100 * MILLISECOND,
	.append = sqlite_append,
	.commit = sqlite_commit,
	.select = sqlite_select,
	.load = sqlite_load,
	.open_boots = sqlite_open_boots,
	.close_lost = sqlite_close_lost,
	.erase = sqlite_erase,
	.retain = sqlite_retain,
	.close = sqlite_close,
};

static bool prepare_folder(const char *folder, const char *path, enum store_mode mode, struct error *error) {
	if (access(path, F_OK) == 0)
		return true;
	if (errno == ENOTDIR)
		return fail(error, "%s is not a folder; a store is the folder that 'iutce serve --store' fills",
			    folder);
	if (errno != ENOENT)
		return fail(error, "cannot open %s: %s; run this as the user who owns the store", path,
			    strerror(errno));
	if (mode != STORE_CREATE)
		return fail(error, "there is no store in %s; give the folder that 'iutce serve --store' fills", folder);
	return folder_make(folder, error);
}

static bool open_database(struct database *database, const char *folder, enum store_mode mode, struct error *error) {
	struct buffer path = {0};
	buffer_printf(&path, "%s/store.sqlite", folder);
	bool ok = prepare_folder(folder, buffer_text(&path), mode, error) &&
		  database_open(database, buffer_text(&path), mode == STORE_CREATE, &format, error);
	buffer_free(&path);
	if (!ok)
		return false;
	database_script(database, mode == STORE_READ ? reader_settings : writer_settings);
	return database_end(database, error);
}

struct store *sqlite_store_open(const char *folder, enum store_mode mode, struct error *error) {
	struct sqlite_store *sqlite = allocate(1, sizeof(*sqlite));
	sqlite->store = (struct store){.backend = &backend, .name = copy_text(folder), .mode = mode};
	pending_init(sqlite);
	if (open_database(&sqlite->database, folder, mode, error))
		return &sqlite->store;
	store_close(&sqlite->store);
	return NULL;
}

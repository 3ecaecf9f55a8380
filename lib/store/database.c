// Opens and migrates an SQLite file, and runs statements on it.
#include "store/database.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/service.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	LOCK_WAIT_MILLISECONDS = 30000,
};

static const char *remedy(int code) {
	switch (code) {
	case SQLITE_FULL:
		return "; free some space, or keep fewer records";
	case SQLITE_BUSY:
		return "; another program is changing the store, so try again when it has finished";
	case SQLITE_CANTOPEN:
	case SQLITE_READONLY:
	case SQLITE_PERM:
		return "; run this as the user who owns the store";
	case SQLITE_CORRUPT:
	case SQLITE_NOTADB:
		return "; restore it from a copy, or start a new store in another folder";
	default:
		return "";
	}
}

static void note_failure(struct database *database, int code, const char *cause) {
	if (!database->failed)
		fail(&database->error, "%s: %s%s", database->path, cause, remedy(code));
	database->failed = true;
}

static void check(struct database *database, int code) {
	if (code == SQLITE_OK || code == SQLITE_ROW || code == SQLITE_DONE)
		return;
	char cause[256];
	int system = code == SQLITE_IOERR || code == SQLITE_CANTOPEN ? sqlite3_system_errno(database->handle) : 0;
	snprintf(cause, sizeof(cause), system != 0 ? "%s (%s)" : "%s", sqlite3_errmsg(database->handle),
		 strerror(system));
	note_failure(database, code, cause);
}

void database_note_damage(struct database *database) {
	note_failure(database, SQLITE_CORRUPT, "a stored record is damaged");
}

sqlite3_stmt *database_prepare(struct database *database, const char *sql) {
	sqlite3_stmt *statement = NULL;
	if (!database->failed)
		check(database, sqlite3_prepare_v2(database->handle, sql, -1, &statement, NULL));
	return statement;
}

sqlite3_stmt *database_query(struct database *database, const char *sql, struct numbers numbers) {
	size_t slot = 0;
	while (slot < DATABASE_STATEMENTS - 1 && database->prepared[slot].sql != NULL &&
	       database->prepared[slot].sql != sql)
		slot++;
	sqlite3_stmt **statement = &database->prepared[slot].statement;
	if (database->prepared[slot].sql != sql || *statement == NULL) {
		sqlite3_finalize(*statement);
		*statement = database_prepare(database, sql);
		database->prepared[slot].sql = sql;
	}
	if (database->failed)
		return NULL;
	sqlite3_reset(*statement);
	for (size_t i = 0; i < numbers.count; i++)
		sqlite3_bind_int64(*statement, (int)i + 1, numbers.items[i]);
	return *statement;
}

bool database_step(struct database *database, sqlite3_stmt *statement) {
	if (database->failed)
		return false;
	int code = sqlite3_step(statement);
	check(database, code);
	return code == SQLITE_ROW;
}

int64_t database_run(struct database *database, const char *sql, struct numbers numbers) {
	sqlite3_stmt *statement = database_query(database, sql, numbers);
	int64_t value = database_step(database, statement) ? sqlite3_column_int64(statement, 0) : 0;
	sqlite3_reset(statement);
	return value;
}

void database_script(struct database *database, const char *sql) {
	if (!database->failed)
		check(database, sqlite3_exec(database->handle, sql, NULL, NULL, NULL));
}

struct bytes database_blob(sqlite3_stmt *statement, int column) {
	const uint8_t *data = sqlite3_column_blob(statement, column);
	return (struct bytes){data, (size_t)sqlite3_column_bytes(statement, column)};
}

void database_bind_blob(sqlite3_stmt *statement, int parameter, struct bytes bytes) {
	sqlite3_bind_blob64(statement, parameter, bytes.data, bytes.length, SQLITE_STATIC);
}

void database_begin(struct database *database, bool writing) {
	database_run(database, writing ? "BEGIN IMMEDIATE" : "BEGIN", NO_NUMBERS);
}

bool database_end(struct database *database, struct error *error) {
	for (size_t slot = 0; slot < DATABASE_STATEMENTS; slot++)
		sqlite3_reset(database->prepared[slot].statement);
	if (!sqlite3_get_autocommit(database->handle))
		database_run(database, "COMMIT", NO_NUMBERS);
	if (!database->failed)
		return true;
	if (!sqlite3_get_autocommit(database->handle))
		sqlite3_exec(database->handle, "ROLLBACK", NULL, NULL, NULL);
	database->failed = false;
	*error = database->error;
	return false;
}

// SQLite's own handler backs off to 100 ms, and would seldom meet the gap between a busy collector's transactions.
static int wait_for_lock(void *context, int attempts) {
	const struct database *database = context;
	if (database->in_service)
		service_notify_alive();
	clock_sleep(MILLISECOND);
	return attempts < (service_stopping() ? LOCK_WAIT_MILLISECONDS / 10 : LOCK_WAIT_MILLISECONDS);
}

// The file's format; 0 if it is empty. Call within a transaction.
static size_t read_version(struct database *database, const struct database_format *format, bool create) {
	int64_t application = database_run(database, "PRAGMA application_id", NO_NUMBERS);
	int64_t version = database_run(database, "PRAGMA user_version", NO_NUMBERS);
	bool empty = application == 0 && database_run(database, "PRAGMA schema_version", NO_NUMBERS) == 0;
	char cause[128];
	snprintf(cause, sizeof(cause), "the store has format %lld, and this release knows up to %zu; upgrade iutce",
		 (long long)version, format->count);
	if (empty && !create)
		note_failure(database, SQLITE_ERROR, "the store is not set up yet; start 'iutce serve' on it");
	else if (!empty && application != format->application)
		note_failure(database, SQLITE_ERROR, "this is another program's database; choose another folder");
	else if ((uint64_t)version > format->count)
		note_failure(database, SQLITE_ERROR, cause);
	return (size_t)version;
}

static bool migrate(struct database *database, const struct database_format *format, bool create, struct error *error) {
	database_begin(database, false);
	size_t version = read_version(database, format, create);
	if (!database_end(database, error))
		return false;
	if (version == format->count)
		return true;

	database_script(database,
			"PRAGMA page_size = 32768; PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL");
	database_begin(database, true);
	// Another program may have got there first.
	for (version = read_version(database, format, create); version < format->count; version++)
		database_script(database, format->steps[version]);
	char stamp[80];
	snprintf(stamp, sizeof(stamp), "PRAGMA application_id = %d; PRAGMA user_version = %zu", format->application,
		 format->count);
	database_script(database, stamp);
	return database_end(database, error);
}

bool database_open(struct database *database, const char *path, bool create, const struct database_format *format,
		   struct error *error) {
	*database = (struct database){.path = copy_text(path), .in_service = create};
	// SQLite would make it readable by all; its other files take this one's mode. A file that exists is not opened
	// here, because closing it would drop the locks that other threads hold.
	int file = create ? open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600) : -1;
	if (file >= 0)
		close(file);
	else if (create && errno != EEXIST)
		return fail(error, "cannot create %s: %s", path, strerror(errno));

	struct buffer name = {0}; // one that begins with "file:" would be taken for a URI
	buffer_printf(&name, "%s%s", path[0] == '/' ? "" : "./", path);
	int code = sqlite3_open_v2(buffer_text(&name), &database->handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX,
				   NULL);
	buffer_free(&name);
	check(database, code);
	sqlite3_busy_handler(database->handle, wait_for_lock, database);
	database_script(database, "PRAGMA synchronous = FULL; PRAGMA trusted_schema = OFF");
	return migrate(database, format, create, error);
}

void database_close(struct database *database) {
	for (size_t slot = 0; slot < DATABASE_STATEMENTS; slot++)
		sqlite3_finalize(database->prepared[slot].statement);
	sqlite3_close(database->handle);
	free(database->path);
}

// An SQLite connection with a sticky error: after a failure calls do nothing, and a transaction is checked at its end.
#pragma once

#include "base/buffer.h"
#include "base/log.h"

#include <sqlite3.h>

enum {
	DATABASE_STATEMENTS = 48,
};

struct database {
	sqlite3 *handle;
	char *path;
	bool in_service; // its thread is the one that feeds the watchdog
	bool failed;
	struct error error;
	struct {
		const char *sql;
		sqlite3_stmt *statement;
	} prepared[DATABASE_STATEMENTS];
};

// Format N is what the first N steps make. A released step never changes.
struct database_format {
	int32_t application;
	const char *const *steps;
	size_t count;
};

// Brings an older file up to the format, all at once or not at all. Close it also after a failure.
bool database_open(struct database *database, const char *path, bool create, const struct database_format *format,
		   struct error *error);
void database_close(struct database *database);

// Values for a statement's first parameters.
struct numbers {
	const int64_t *items;
	size_t count;
};

#define NUMBERS(...) ((struct numbers){(const int64_t[]){__VA_ARGS__}, ARRAY_SIZE(((int64_t[]){__VA_ARGS__}))})
#define NO_NUMBERS ((struct numbers){0})

// A statement that is kept, so `sql` must be a constant. NULL after a failure, which SQLite's binders accept.
sqlite3_stmt *database_query(struct database *database, const char *sql, struct numbers numbers);
// A statement that the caller finalizes.
sqlite3_stmt *database_prepare(struct database *database, const char *sql);
// Runs a statement to its next row; false at its end.
bool database_step(struct database *database, sqlite3_stmt *statement);
// Runs a kept statement. Gives the first value of its first row, or 0.
int64_t database_run(struct database *database, const char *sql, struct numbers numbers);
void database_script(struct database *database, const char *sql);
// Valid until the statement's next step.
struct bytes database_blob(sqlite3_stmt *statement, int column);
void database_bind_blob(sqlite3_stmt *statement, int parameter, struct bytes bytes);
void database_note_damage(struct database *database);

void database_begin(struct database *database, bool writing);
// Commits or, after a failure, rolls back, gives the reason and is ready for use again.
bool database_end(struct database *database, struct error *error);

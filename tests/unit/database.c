// Migrations, on a format of several steps.
#include "store/database.h"

#include "support/unit.h"

#include <string.h>

static const char *const steps[] = {
	"CREATE TABLE things (size INTEGER); INSERT INTO things VALUES (7);",
	"ALTER TABLE things ADD COLUMN twice INTEGER; UPDATE things SET twice = 2 * size;",
	"UPDATE things SET twice = 0; UPDATE missing SET size = 0;",
};

// The result of the query on the file in that format, or -1 if it does not open.
static int64_t ask(const char *path, size_t format, const char *sql, struct error *error) {
	struct database database;
	int64_t value = -1;
	if (database_open(&database, path, true, &(struct database_format){42, steps, format}, error))
		value = database_run(&database, sql, NO_NUMBERS);
	database_close(&database);
	return value;
}

static void an_older_file_is_brought_up_once(void **state) {
	(void)state;
	struct error error;
	assert_int_equal(ask("older", 1, "PRAGMA user_version", &error), 1);
	assert_int_equal(ask("older", 2, "SELECT sum(twice) FROM things", &error), 14);
	assert_int_equal(ask("older", 2, "PRAGMA user_version", &error), 2);
	assert_int_equal(ask("older", 1, "SELECT 1", &error), -1);
	assert_non_null(strstr(error.text, "has format 2, and this release knows up to 1"));
}

static void a_failed_migration_changes_nothing(void **state) {
	(void)state;
	struct error error;
	assert_int_equal(ask("failed", 1, "SELECT size FROM things", &error), 7);
	assert_int_equal(ask("failed", 3, "SELECT 1", &error), -1);
	assert_non_null(strstr(error.text, "no such table"));
	assert_int_equal(ask("failed", 1, "SELECT count(*) FROM pragma_table_info('things')", &error), 1);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_older_file_is_brought_up_once),
		cmocka_unit_test(a_failed_migration_changes_nothing),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

// iutce show: a record, or its total trace, and the call flow.
#include "commands.h"
#include "ladder_text.h"
#include "search.h"
#include "tags_text.h"

#include "record/table.h"

#include <stdlib.h>
#include <unistd.h>

static const char help[] =
	"Usage: iutce show --store STORE [--total] [--decode] ID\n"
	"Prints a record and its call flow. 'iutce list' prints the ids. A ! marks a message that shows a failure.\n\n" STORE_HELP
	"  --total          the total trace: the records of this reference and UE from all RNCs and probes, in one flow\n"
	"  --decode         each message's IEs too\n\n"
	"Examples:\n"
	"  iutce show --store traces 5f3a9c01b2d4-17\n"
	"  iutce show --store traces --total --decode 5f3a9c01b2d4-17 | less\n";

static const struct option options[] = {
	STORE_OPTIONS,
	{"total", no_argument, NULL, OPTION_TOTAL},
	{"decode", no_argument, NULL, 'd'},
	{0},
};

struct showing {
	struct search search;
	struct ladder_style style;
};

static bool take(void *context, int option, const char *value, struct error *error) {
	struct showing *showing = context;
	showing->style.decode |= option == 'd';
	return option == 'd' || search_take(&showing->search, option, value, error);
}

static bool check(void *context, int count, char **arguments, struct error *error) {
	if (count == 0)
		return fail(error, "give a record's id, as 'iutce list' prints it");
	return search_check_id(&((struct showing *)context)->search, count, arguments, error);
}

static bool is_set(const char *variable) {
	const char *value = getenv(variable);
	return value != NULL && value[0] != '\0';
}

// By its name, because a locale that a remote login passes on is often not installed.
static bool locale_is_utf8(void) {
	const char *name = getenv(is_set("LC_ALL") ? "LC_ALL" : is_set("LC_CTYPE") ? "LC_CTYPE" : "LANG");
	return name != NULL && (strcasestr(name, "utf-8") != NULL || strcasestr(name, "utf8") != NULL);
}

static bool wants_colour(void) {
	return isatty(STDOUT_FILENO) && !is_set("NO_COLOR") && strcmp(getenv("TERM") ?: "dumb", "dumb") != 0;
}

static bool add_record(void *ladder, const struct record *record) {
	ladder_add(ladder, record);
	return true;
}

static void print_records(const struct ladder *ladder) {
	struct buffer table = {0};
	record_table_heading(&table);
	for (size_t i = 0; i < ladder->count; i++)
		record_table_row(&ladder->records[i].tags, &table);
	printf("Total trace of %zu record%s\n\n%s", ladder->count, plural(ladder->count), buffer_text(&table));
	buffer_free(&table);
}

int show_command(int argc, char **argv) {
	struct showing showing = {.style = {locale_is_utf8(), wants_colour()}};
	struct ladder ladder = {0};
	struct error error;
	int status;
	if (!command_line_read(&(struct command_line){help, options, take, check}, argc, argv, &showing, &status))
		return status;
	struct store *store = search_open(showing.search.address, STORE_READ);
	if (store == NULL)
		return EXIT_FAILURE;
	bool ok = search_run(store, &showing.search, add_record, &ladder, &error);
	if (ok) {
		if (showing.search.total)
			print_records(&ladder);
		else
			tags_print(&ladder.records[0].tags, stdout);
		putchar('\n');
		ladder_arrange(&ladder);
		ladder_print(&ladder, showing.style, stdout);
	}
	ladder_free(&ladder);
	return search_conclude(store, ok, &error);
}

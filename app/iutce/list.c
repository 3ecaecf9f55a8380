// iutce list: one line for each record that matches.
#include "commands.h"
#include "search.h"

#include "record/json.h"
#include "record/table.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static const char help[] =
	"Usage: iutce list --store STORE [FILTERS] [--json] [--newest] [--limit N]\n"
	"Prints one line for each record, the oldest first.\n\n" STORE_HELP
	"  --json           JSON Lines, as iuprobe --json prints\n"
	"  --newest         the newest first\n"
	"  --limit N        at most this many\n\n" FILTER_HELP "\nExamples:\n"
	"  iutce list --store traces --imsi 001010000000001 --since 2h\n"
	"  iutce list --store traces --rnc 17 --activity call --outcome failed --newest --limit 20\n";

static const struct option options[] = {
	STORE_OPTIONS,
	FILTER_OPTIONS,
	{"json", no_argument, NULL, 'j'},
	{"newest", no_argument, NULL, 'n'},
	{"limit", required_argument, NULL, 'l'},
	{0},
};

struct listing {
	struct search search;
	bool json;
	size_t count;
	int write_failure; // an errno
	struct buffer line;
};

static bool take(void *context, int option, const char *value, struct error *error) {
	struct listing *listing = context;
	struct store_filter *filter = &listing->search.typed.filter;
	char *end;
	switch (option) {
	case 'j':
		listing->json = filter->with_messages = true;
		return true;
	case 'n':
		filter->newest_first = true;
		return true;
	case 'l':
		filter->limit = strtoull(value, &end, 10);
		return (isdigit((unsigned char)value[0]) && *end == '\0' && filter->limit > 0) ||
		       fail(error, "--limit '%.40s': give a number from 1", value);
	default:
		return search_take(&listing->search, option, value, error);
	}
}

static bool check(void *context, int count, char **arguments, struct error *error) {
	return search_check(&((struct listing *)context)->search, count, arguments, error);
}

static bool print_record(void *context, const struct record *record) {
	struct listing *listing = context;
	struct buffer *line = &listing->line;
	line->length = 0;
	if (listing->json) {
		record_json(record, line);
		buffer_append_text(line, "\n");
	} else {
		if (listing->count == 0)
			record_table_heading(line);
		record_table_row(&record->tags, line);
	}
	listing->count++;
	if (fwrite(line->data, line->length, 1, stdout) != 1)
		listing->write_failure = errno;
	return listing->write_failure == 0;
}

int list_command(int argc, char **argv) {
	struct listing listing = {0};
	struct error error;
	int status;
	if (!command_line_read(&(struct command_line){help, options, take, check}, argc, argv, &listing, &status))
		return status;
	struct store *store = search_open(listing.search.address, STORE_READ);
	if (store == NULL)
		return EXIT_FAILURE;
	bool ok = search_run(store, &listing.search, print_record, &listing, &error);
	if (ok && listing.write_failure != 0)
		ok = fail(&error, "cannot write to standard output: %s", strerror(listing.write_failure));
	buffer_free(&listing.line);
	return search_conclude(store, ok, &error);
}

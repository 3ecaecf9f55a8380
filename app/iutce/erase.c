// iutce erase: removes a subscriber from a store.
#include "commands.h"
#include "search.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char help[] =
	"Usage: iutce erase --store STORE --imsi IMSI\n"
	"Removes a subscriber's records, from the store's files too. It cannot be undone.\n"
	"A folder's file is rewritten, which needs twice its size in free space; a running collector waits for that.\n"
	"Exports, and the spools of probes, are not touched.\n\n" STORE_HELP "  --imsi IMSI      all of its digits\n\n"
	"Example:\n"
	"  iutce erase --store traces --imsi 001010000000001\n";

static const struct option options[] = {STORE_OPTIONS, {"imsi", required_argument, NULL, OPTION_FILTER}, {0}};

static bool take(void *search, int option, const char *value, struct error *error) {
	return search_take(search, option, value, error);
}

static bool check(void *context, int count, char **arguments, struct error *error) {
	const struct search *search = context;
	return search_check(search, count, arguments, error) &&
	       (digits_parse(search->typed.imsi) != 0 || fail(error, "--imsi must give one whole IMSI, without a *"));
}

int erase_command(int argc, char **argv) {
	struct search search = {0};
	struct error error;
	int status;
	if (!command_line_read(&(struct command_line){help, options, take, check}, argc, argv, &search, &status))
		return status;
	// SQLite rewrites a store through a temporary copy, for which /var/tmp may have no room and is no place.
	if (!store_is_clickhouse(search.address))
		setenv("SQLITE_TMPDIR", search.address, false);
	struct store *store = search_open(search.address, STORE_MODIFY);
	if (store == NULL)
		return EXIT_FAILURE;
	uint64_t erased;
	bool ok = store_erase(store, digits_parse(search.typed.imsi), &erased, &error);
	if (ok)
		printf("erased %" PRIu64 " record%s of IMSI %s\n", erased, plural(erased), search.typed.imsi);
	return search_conclude(store, ok, &error);
}

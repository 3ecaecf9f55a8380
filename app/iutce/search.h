// What the commands that read a store have in common: --store, the filters, and what to say when nothing matches.
#pragma once

#include "command_line.h"

#include "store/filter_text.h"

enum {
	OPTION_STORE = 256,
	OPTION_TOTAL,
	OPTION_FILTER, // plus its place in FILTER_OPTIONS
};

// clang-format off
#define STORE_OPTIONS \
	{"help", no_argument, NULL, 'h'}, \
	{"store", required_argument, NULL, OPTION_STORE}

#define FILTER_OPTIONS \
	{"imsi", required_argument, NULL, OPTION_FILTER}, \
	{"imei", required_argument, NULL, OPTION_FILTER + 1}, \
	{"reference", required_argument, NULL, OPTION_FILTER + 2}, \
	{"trsr", required_argument, NULL, OPTION_FILTER + 3}, \
	{"rnc", required_argument, NULL, OPTION_FILTER + 4}, \
	{"since", required_argument, NULL, OPTION_FILTER + 5}, \
	{"until", required_argument, NULL, OPTION_FILTER + 6}, \
	{"activity", required_argument, NULL, OPTION_FILTER + 7}, \
	{"outcome", required_argument, NULL, OPTION_FILTER + 8}, \
	{"open", no_argument, NULL, OPTION_FILTER + 9}
// clang-format on

#define STORE_HELP "  --store STORE    the collector's folder, or a clickhouse:// address\n"

#define FILTER_HELP                                                                                                    \
	"Filters, which must all hold:\n"                                                                              \
	"  --imsi DIGITS    with a trailing *, the first digits\n"                                                     \
	"  --imei DIGITS    an IMEI or IMEISV, compared on 14 digits; likewise\n"                                      \
	"  --reference HEX  the Trace Reference; likewise\n"                                                           \
	"  --trsr NUMBER    the Trace Recording Session Reference\n"                                                   \
	"  --rnc ID         17, or 001-01/17\n"                                                                        \
	"  --since TIME     2026-01-31, '2026-01-31 14:05' (UTC), 2026-01-31T14:05:00+01:00, today, 15m, 2h, 7d\n"     \
	"  --until TIME     likewise; the whole of that day, minute or second is included\n"                           \
	"  --activity NAME  call, sms, supplementary-service, data, attach, location-update or detach\n"               \
	"  --outcome NAME   ok or failed\n"                                                                            \
	"  --open           only records that are still open\n"

// Starts as {0}.
struct search {
	const char *address;
	struct typed_filter typed;
	unsigned given;      // a bit for each filter
	struct record_id id; // in place of filters
	bool total;
};

bool search_take(struct search *search, int option, const char *value, struct error *error);
// For a command without arguments.
bool search_check(const struct search *search, int count, char **arguments, struct error *error);
// For a command that takes a record's id in place of filters.
bool search_check_id(struct search *search, int count, char **arguments, struct error *error);
// NULL, and it has said why, on failure.
struct store *search_open(const char *address, enum store_mode mode);
// Visits the record of that id or its total trace, and fails if there is none; without an id, what the filters match.
bool search_run(struct store *store, const struct search *search, store_visit *visit, void *context,
		struct error *error);

// Reports a failure, closes the store, and gives the exit status.
int search_conclude(struct store *store, bool ok, const struct error *error);

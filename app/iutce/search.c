// Reads the shared options, and explains an empty result.
#include "search.h"

#include "base/clock.h"

#include <stdio.h>
#include <stdlib.h>

bool search_take(struct search *search, int option, const char *value, struct error *error) {
	static const struct option filters[] = {FILTER_OPTIONS};
	if (option == OPTION_STORE) {
		search->address = value;
		return true;
	}
	if (option == OPTION_TOTAL) {
		search->total = true;
		return true;
	}
	const char *name = filters[option - OPTION_FILTER].name;
	unsigned bit = 1U << (option - OPTION_FILTER);
	if (search->given & bit)
		return fail(error, "--%s is given twice, and a search takes one value for it", name);
	search->given |= bit;
	if (value == NULL) {
		search->typed.filter.only_open = true;
		return true;
	}
	struct error wanted;
	return typed_filter_set(&search->typed, name, value, &wanted) ||
	       fail(error, "--%s '%.40s': %s", name, value, wanted.text);
}

static bool looks_like_identity(const char *word) {
	return strlen(word) >= 14 && word[strspn(word, "0123456789 ")] == '\0';
}

bool search_check(const struct search *search, int count, char **arguments, struct error *error) {
	const struct store_filter *filter = &search->typed.filter;
	if (search->address == NULL)
		return fail(error, "--store is missing: give the collector's folder or a clickhouse:// address");
	if (count > 0 && search->given == 0 && looks_like_identity(arguments[0]))
		return fail(error, "'%.40s' belongs to no option; an identity goes after --imsi or --imei",
			    arguments[0]);
	if (count > 0)
		return fail(error, "'%.40s' belongs to no option; put quotes around a value with spaces or a *",
			    strstr(arguments[0], "://") != NULL ? "the address" : arguments[0]);
	if (filter->until != 0 && filter->since > filter->until)
		return fail(error, "--since is later than --until");
	return true;
}

bool search_check_id(struct search *search, int count, char **arguments, struct error *error) {
	if (count == 0 && search->total)
		return fail(error, "--total needs the id of one of the trace's records, as 'iutce list' prints it");
	if (count == 0 || search->given != 0 || search->address == NULL)
		return search_check(search, count, arguments, error);
	if (count > 1)
		return fail(error, "give one record's id");
	if (looks_like_identity(arguments[0]))
		return fail(error,
			    "'%.40s' is not a record's id; 'iutce list' with --imsi or --imei prints a subscriber's",
			    arguments[0]);
	return record_id_parse(arguments[0], &search->id) ||
	       fail(error, "'%.40s' is not a record's id; 'iutce list' prints them, such as 5f3a9c01b2d4-17",
		    arguments[0]);
}

static bool note_start(void *text, const struct record *record) {
	time_text(text, record->tags.start);
	memcpy((char *)text + strlen("2026-01-01T00:00:00"), "Z", sizeof("Z"));
	return false;
}

// Gives the start of the first record that matches, if there is one.
static bool find_start(struct store *store, struct store_filter filter, char start[TIME_TEXT_SIZE]) {
	struct error error;
	filter.limit = 1;
	start[0] = '\0';
	return store_find(store, &filter, note_start, start, &error) && start[0] != '\0';
}

static bool suggest_prefix(struct store *store, const struct store_filter *filter) {
	struct store_filter wider = *filter;
	const char **patterns[] = {&wider.imsi, &wider.imei, &wider.reference};
	const char *names[] = {"imsi", "imei", "reference"};
	char starred[PATTERN_SIZE + 1], start[TIME_TEXT_SIZE];
	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++) {
		wider = *filter;
		if (*patterns[i] == NULL || strchr(*patterns[i], '*') != NULL)
			continue;
		snprintf(starred, sizeof(starred), "%s*", *patterns[i]);
		*patterns[i] = starred;
		if (find_start(store, wider, start)) {
			log_info("no record matches, but some begin with those digits: try --%s '%s'", names[i],
				 starred);
			return true;
		}
	}
	return false;
}

static void explain_nothing(struct store *store, const struct search *search) {
	const struct store_filter *filter = &search->typed.filter;
	struct store_filter timeless = *filter;
	char oldest[TIME_TEXT_SIZE], newest[TIME_TEXT_SIZE];
	timeless.since = timeless.until = 0;
	timeless.newest_first = true;
	if ((filter->since != 0 || filter->until != 0) && find_start(store, timeless, newest))
		log_info("no record matches in that time; the latest that otherwise would began at %s", newest);
	else if (!find_start(store, (struct store_filter){0}, oldest))
		log_info("the store is empty; a probe fills it when it runs with --collector and sees a trace order, "
			 "or has --all or --watch");
	else if (!suggest_prefix(store, filter) &&
		 find_start(store, (struct store_filter){.newest_first = true}, newest))
		log_info("no record matches; the store has records that began from %s to %s", oldest, newest);
}

struct counted_visit {
	store_visit *visit;
	void *context;
	bool any;
};

static bool visit_counting(void *context, const struct record *record) {
	struct counted_visit *counted = context;
	counted->any = true;
	return counted->visit(counted->context, record);
}

bool search_run(struct store *store, const struct search *search, store_visit *visit, void *context,
		struct error *error) {
	struct counted_visit counted = {visit, context};
	char id[RECORD_ID_TEXT_SIZE];
	if (search->id.number != 0)
		return (search->total ? store_total_trace : store_get)(store, search->id, visit_counting, &counted,
								       error) &&
		       (counted.any || fail(error, "%s has no record %s; 'iutce list' prints the ids",
					    store_name(store), record_id_text(id, search->id)));
	bool ok = store_find(store, &search->typed.filter, visit_counting, &counted, error);
	if (ok && !counted.any)
		explain_nothing(store, search);
	return ok;
}

struct store *search_open(const char *address, enum store_mode mode) {
	struct error error;
	struct store *store = store_open(address, mode, &error);
	if (store == NULL)
		log_error("%s", error.text);
	return store;
}

int search_conclude(struct store *store, bool ok, const struct error *error) {
	if (!ok)
		log_error("%s", error->text);
	store_close(store);
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

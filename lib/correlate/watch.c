// Compiles a watch list, and matches against it: exact identities by hashing, everything else by Hyperscan.
#include "correlate/watch.h"

#include "base/hash.h"
#include "base/memory.h"
#include "correlate/watch_entry.h"

#include <hs.h>
#include <stdlib.h>
#include <string.h>

// Hyperscan compiles a literal twenty times as fast without a ^ before it. So a prefix is sought anywhere, and its
// id carries its length, which is where its match must end.
enum {
	ID_LENGTHS = 16,
};

// Open addressing, at most half full; 0 is an empty place.
struct identity_set {
	digits *places;
	size_t size; // a power of two
	uint64_t seed;
};

struct watch_list {
	struct identity_set identities[WATCH_SUBJECTS];
	hs_database_t *patterns[WATCH_SUBJECTS]; // NULL where there are none
	hs_scratch_t **scratch;                  // one for each worker
	unsigned workers;
	size_t size;
};

static inline size_t home_of(const struct identity_set *set, digits identity) {
	return hash_words(set->seed, identity, 0) & (set->size - 1);
}

// The identity's place, or the empty one where it would go.
static inline digits *place_of(const struct identity_set *set, digits identity) {
	size_t position = home_of(set, identity);
	while (set->places[position] != 0 && set->places[position] != identity)
		position = (position + 1) & (set->size - 1);
	return &set->places[position];
}

static void fill_set(struct identity_set *set, const struct buffer *identities) {
	size_t count = identities->length / sizeof(digits);
	set->size = round_up_to_power_of_two(2 * count);
	set->seed = random_u64();
	set->places = table_allocate(set->size, sizeof(digits));
	for (size_t i = 0; i < count; i++) {
		digits identity = ((const digits *)identities->data)[i];
		*place_of(set, identity) = identity;
	}
}

static bool refuse_patterns(const struct watch_pattern *patterns, hs_compile_error_t *fault, struct error *error) {
	if (fault->expression < 0) {
		fail(error, "the watch list's patterns do not compile: %s; use fewer or simpler ones", fault->message);
	} else {
		const struct watch_pattern *pattern = &patterns[fault->expression];
		// Hyperscan's own words for this one advise a flag of its API.
		if (strstr(fault->message, "HS_FLAG_ALLOWEMPTY") != NULL)
			fail(error, "it matches even an empty text, and so everything; to mean that, write /./");
		else
			fail(error, "the regular expression does not compile: %s", fault->message);
		watch_refuse(error, pattern->origin, pattern->expression, error->text);
	}
	hs_free_compile_error(fault);
	return false;
}

// Only the fact of a match counts, but patterns that share an id take Hyperscan ten times as long to compile.
static bool compile(const struct buffer *listed, hs_database_t **database, struct error *error) {
	const struct watch_pattern *patterns = (const struct watch_pattern *)listed->data;
	unsigned count = listed->length / sizeof(*patterns);
	if (count == 0)
		return true;
	if (hs_valid_platform() != HS_SUCCESS)
		return fail(error, "prefixes and patterns need a CPU with SSSE3; watch exact identities instead");
	const char **expressions = allocate(count, sizeof(*expressions));
	unsigned *flags = allocate(count, sizeof(*flags));
	unsigned *ids = allocate(count, sizeof(*ids));
	for (unsigned i = 0; i < count; i++) {
		ids[i] = i * ID_LENGTHS + patterns[i].prefix_length;
		expressions[i] = patterns[i].expression;
		flags[i] = HS_FLAG_DOTALL | (patterns[i].ignores_case ? HS_FLAG_CASELESS : 0);
	}
	hs_compile_error_t *fault;
	hs_error_t status = hs_compile_multi(expressions, flags, ids, count, HS_MODE_BLOCK, NULL, database, &fault);
	free(expressions);
	free(flags);
	free(ids);
	return status == HS_SUCCESS || refuse_patterns(patterns, fault, error);
}

static bool build(struct watch_list *list, const struct watch_entries *entries, struct error *error) {
	list->size = entries->count;
	for (unsigned subject = 0; subject < WATCH_SUBJECTS; subject++) {
		fill_set(&list->identities[subject], &entries->identities[subject]);
		if (!compile(&entries->patterns[subject], &list->patterns[subject], error))
			return false;
		for (unsigned worker = 0; list->patterns[subject] != NULL && worker < list->workers; worker++) {
			if (hs_alloc_scratch(list->patterns[subject], &list->scratch[worker]) != HS_SUCCESS)
				return fail(error, "no memory for matching the watch list's patterns; use fewer");
		}
	}
	return true;
}

static bool add_expression(struct watch_entries *entries, const char *expression, struct error *error) {
	char *text = copy_text(expression + strspn(expression, " \t"));
	for (size_t length = strlen(text); length > 0 && strchr(" \t\r\n", text[length - 1]) != NULL;)
		text[--length] = '\0';
	struct watch_origin origin = {0};
	bool added = watch_entries_add(entries, text, WATCH_UNLABELLED, origin, error) ||
		     watch_refuse(error, origin, text, error->text);
	free(text);
	return added;
}

struct watch_list *watch_list_load(const struct config_texts *expressions, const struct config_texts *files,
				   unsigned workers, struct error *error) {
	struct watch_entries entries = {0};
	bool sound = true;
	for (size_t i = 0; sound && i < expressions->count; i++)
		sound = add_expression(&entries, expressions->items[i], error);
	for (size_t i = 0; sound && i < files->count; i++)
		sound = watch_entries_read(&entries, files->items[i], error);

	struct watch_list *list = allocate(1, sizeof(*list));
	list->workers = workers;
	list->scratch = allocate(workers, sizeof(*list->scratch));
	sound = sound && build(list, &entries, error);
	watch_entries_free(&entries);
	if (sound)
		return list;
	watch_list_free(list);
	return NULL;
}

void watch_list_free(struct watch_list *list) {
	if (list == NULL)
		return;
	for (unsigned subject = 0; subject < WATCH_SUBJECTS; subject++) {
		table_free(list->identities[subject].places, list->identities[subject].size, sizeof(digits));
		hs_free_database(list->patterns[subject]);
	}
	for (unsigned worker = 0; worker < list->workers; worker++)
		hs_free_scratch(list->scratch[worker]);
	free(list->scratch);
	free(list);
}

size_t watch_list_size(const struct watch_list *list) {
	return list->size;
}

bool watch_list_has_nas_patterns(const struct watch_list *list) {
	return list->patterns[WATCH_NAS] != NULL;
}

static int stop_at_first_match(unsigned id, unsigned long long from, unsigned long long to, unsigned flags,
			       void *context) {
	(void)from, (void)flags, (void)context;
	return id % ID_LENGTHS == 0 || id % ID_LENGTHS == to;
}

static bool matches_pattern(const struct watch_list *list, unsigned worker, enum watch_subject subject,
			    const void *text, size_t length) {
	return hs_scan(list->patterns[subject], text, length, 0, list->scratch[worker], stop_at_first_match, NULL) ==
	       HS_SCAN_TERMINATED;
}

// The patterns come first, so that the table's line arrives from memory meanwhile.
static bool matches_identity(const struct watch_list *list, unsigned worker, enum watch_subject subject,
			     digits identity, digits key) {
	const struct identity_set *set = &list->identities[subject];
	if (identity == 0)
		return false;
	if (list->patterns[subject] != NULL) {
		cache_prefetch(&set->places[home_of(set, key)]);
		char text[DIGITS_TEXT_SIZE];
		if (matches_pattern(list, worker, subject, digits_text(text, identity), digits_count(identity)))
			return true;
	}
	return *place_of(set, key) != 0;
}

void watch_prefetch_imsi(const struct watch_list *list, digits imsi) {
	const struct identity_set *set = &list->identities[WATCH_IMSI];
	cache_prefetch(&set->places[home_of(set, imsi)]);
}

bool watch_matches_imsi(const struct watch_list *list, unsigned worker, digits imsi) {
	return matches_identity(list, worker, WATCH_IMSI, imsi, imsi);
}

bool watch_matches_equipment(const struct watch_list *list, unsigned worker, digits equipment) {
	return matches_identity(list, worker, WATCH_EQUIPMENT, equipment, digits_prefix(equipment, EQUIPMENT_DIGITS));
}

bool watch_matches_nas(const struct watch_list *list, unsigned worker, struct bytes nas) {
	return list->patterns[WATCH_NAS] != NULL && nas.length > 0 &&
	       matches_pattern(list, worker, WATCH_NAS, nas.data, nas.length);
}

// Finds records a page at a time. Memory stays bounded, and a slow visitor holds no transaction or query open.
#include "store/backend.h"

#include "base/memory.h"

#include <stdlib.h>

enum {
	FIRST_PAGE = 2048,
	LARGEST_PAGE = 256 << 10,
	LOAD_RECORDS = 2048,
	LOAD_MESSAGES = 64 << 10,
};

void record_keys_add(struct record_keys *keys, struct record_key key) {
	if (keys->count == keys->capacity) {
		keys->capacity = MAX(2 * keys->capacity, 64);
		keys->items = reallocate(keys->items, keys->capacity, sizeof(key));
	}
	keys->items[keys->count++] = key;
}

static int compare(int64_t left, int64_t right) {
	return (left > right) - (left < right);
}

// As the columns do, with their signs.
static int by_start(const void *left, const void *right, void *way) {
	const struct record_key *first = left, *second = right;
	int order = compare(first->start, second->start) ?: compare(first->id.boot, second->id.boot);
	return *(const int *)way * (order ?: compare(first->id.number, second->id.number));
}

void record_keys_sort(struct record_keys *keys, bool newest_first) {
	if (keys->count > 1)
		qsort_r(keys->items, keys->count, sizeof(*keys->items), by_start, &(int){newest_first ? -1 : 1});
}

static size_t load_size(const struct record_key *keys, size_t count) {
	size_t taken = 0, messages = 0;
	while (taken < MIN(count, LOAD_RECORDS) && messages < LOAD_MESSAGES)
		messages += keys[taken++].message_count;
	return taken;
}

bool store_visit_keys(struct store *store, const struct record_keys *keys, bool with_messages, store_visit *visit,
		      void *context, bool *stopped, struct error *error) {
	bool ok = true;
	*stopped = false;
	for (size_t done = 0, count; ok && !*stopped && done < keys->count; done += count) {
		count = load_size(keys->items + done, keys->count - done);
		struct record *records = allocate(count, sizeof(*records));
		ok = store->backend->load(store, keys->items + done, count, with_messages, records, error);
		for (size_t i = 0; i < count; i++) {
			if (ok && !*stopped && records[i].tags.id.number != 0)
				*stopped = !visit(context, &records[i]);
			record_free(&records[i]);
		}
		free(records);
	}
	return ok;
}

// A back end may give one record twice in a row, if its end was delivered twice.
static void drop_repeats(struct record_keys *keys) {
	size_t kept = MIN(keys->count, 1);
	for (size_t i = 1; i < keys->count; i++)
		if (memcmp(&keys->items[i].id, &keys->items[kept - 1].id, sizeof(struct record_id)) != 0)
			keys->items[kept++] = keys->items[i];
	keys->count = kept;
}

struct limited_visit {
	store_visit *visit;
	void *context;
	size_t left;
};

static bool visit_to_limit(void *context, const struct record *record) {
	struct limited_visit *limited = context;
	return limited->visit(limited->context, record) && --limited->left > 0;
}

bool store_find(struct store *store, const struct store_filter *filter, store_visit *visit, void *context,
		struct error *error) {
	struct limited_visit limited = {visit, context, filter->limit != 0 ? filter->limit : SIZE_MAX};
	struct store_filter page = *filter;
	struct record_keys keys = {0};
	bool ok, stopped = false;
	for (size_t size = FIRST_PAGE;; size = MIN(4 * size, LARGEST_PAGE)) {
		page.limit = MIN(size, limited.left);
		keys.count = 0;
		ok = store->backend->select(store, &page, &keys, error);
		if (!ok || keys.count == 0)
			break;
		bool last = keys.count < page.limit;
		page.after_start = keys.items[keys.count - 1].start;
		page.after_id = keys.items[keys.count - 1].id;
		drop_repeats(&keys);
		ok = store_visit_keys(store, &keys, filter->with_messages, visit_to_limit, &limited, &stopped, error);
		if (!ok || stopped || last)
			break;
	}
	free(keys.items);
	return ok;
}

bool store_get(struct store *store, struct record_id id, store_visit *visit, void *context, struct error *error) {
	struct record_keys keys = {.items = &(struct record_key){.id = id}, .count = 1};
	bool stopped;
	return store_visit_keys(store, &keys, true, visit, context, &stopped, error);
}

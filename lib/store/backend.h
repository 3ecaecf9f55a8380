// What SQLite and ClickHouse each provide, for store.c to build the store's interface from.
#pragma once

#include "base/buffer.h"
#include "store/store.h"

// A record's place in the order of results.
struct record_key {
	uint64_t start;
	struct record_id id;
	uint32_t message_count; // may be out of date; it only sizes a load
};

// Starts as {0}; release `items` with free().
struct record_keys {
	struct record_key *items;
	size_t count, capacity;
};

void record_keys_add(struct record_keys *keys, struct record_key key);
void record_keys_sort(struct record_keys *keys, bool newest_first);

struct store_backend {
	uint64_t commit_interval; // the least, on average, between commits of batches

	// After a failure of either, the handle is as it was after the last commit.
	bool (*append)(struct store *store, const struct wire_batch *batch, struct error *error);
	bool (*commit)(struct store *store, struct error *error);

	// Adds the first `filter->limit` keys that match, in order.
	bool (*select)(struct store *store, const struct store_filter *filter, struct record_keys *keys,
		       struct error *error);
	// Fills a zeroed record for each key. One that does not exist keeps the number 0.
	bool (*load)(struct store *store, const struct record_key *keys, size_t count, bool with_messages,
		     struct record *records, struct error *error);
	// Appends each as a uint64_t.
	bool (*open_boots)(struct store *store, struct buffer *boots, struct error *error);

	// These are called with nothing appended.
	bool (*close_lost)(struct store *store, uint64_t boot, struct error *error);
	bool (*erase)(struct store *store, const char *imsi, uint64_t *erased, struct error *error);
	bool (*retain)(struct store *store, uint64_t oldest, uint64_t max_bytes, uint64_t *removed,
		       struct error *error);
	void (*close)(struct store *store);
};

// The first member of each back end's handle.
struct store {
	const struct store_backend *backend;
	char *name;
	enum store_mode mode;
	uint64_t pace;         // when the commits so far would have been due
	bool appended;         // since the last commit
	bool appended_dropped; // by a failure of which store_commit has yet to tell
};

// Loads the records a few at a time and visits them. Sets `stopped` if the visitor asked for that.
bool store_visit_keys(struct store *store, const struct record_keys *keys, bool with_messages, store_visit *visit,
		      void *context, bool *stopped, struct error *error);

struct store *sqlite_store_open(const char *folder, enum store_mode mode, struct error *error);
struct store *clickhouse_store_open(const char *address, enum store_mode mode, struct error *error);

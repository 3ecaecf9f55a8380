// The ClickHouse back end, as its files share it.
//
// Every event becomes rows that depend on nothing but the event. So any collector can take any batch, and a repeated
// batch writes the same rows again, which readers and merges take as one. A record is finished once `record_ids` has
// it; until then its tags are the highest version in `open_records`.
#pragma once

#include "base/clock.h"
#include "record/id_map.h"
#include "record/wire.h"
#include "store/backend.h"
#include "store/change.h"
#include "store/clickhouse_client.h"

#define DAY (86400 * SECOND)

enum {
	LAST_DAY = 49000, // a Date of ClickHouse 18 ends in 2105
	IDS_IN_A_STATEMENT = 4096,
};

// In the order of a commit's inserts: a record is in `records` before it leaves `open_records`.
enum table {
	TABLE_MESSAGES,
	TABLE_ABSORPTIONS,
	TABLE_OPEN_RECORDS,
	TABLE_RECORDS,
	TABLE_RECORDS_BY_REFERENCE,
	TABLE_RECORD_IDS,
	TABLES,
};

struct clickhouse_store {
	struct store store;
	struct clickhouse_client client;
	struct wire_reader reader;
	bool knows_servers;

	struct id_map changes;      // since the last commit
	struct buffer rows[TABLES]; // likewise
	struct buffer scratch;
	uint64_t *written;    // fingerprints of records that have a row in `open_records`; a miss costs one row
	uint64_t latest_time; // of the messages seen
	uint64_t unpurged;    // rows given to `open_records`
	uint64_t purge_at;
};

static inline struct clickhouse_store *clickhouse_of(struct store *store) {
	return CONTAINER_OF(store, struct clickhouse_store, store);
}

// clickhouse_schema.c
const char *table_name(enum table table);
void schema_prepare(struct clickhouse_store *clickhouse);
// The number of servers, all of which the client's address then lists; 0 after a failure.
size_t schema_servers(struct clickhouse_store *clickhouse);

// clickhouse_rows.c
void put_message_row(struct clickhouse_store *clickhouse, struct record_id id, const struct trace_message *message);
void put_absorption_rows(struct clickhouse_store *clickhouse, struct record_id id, uint64_t absorbed);
void put_open_row(struct clickhouse_store *clickhouse, const struct record_tags *tags, uint64_t version);
void put_finished_rows(struct clickhouse_store *clickhouse, const struct record_tags *tags);

// clickhouse_writer.c
bool clickhouse_append(struct store *store, const struct wire_batch *batch, struct error *error);
bool clickhouse_commit(struct store *store, struct error *error);
bool clickhouse_close_lost(struct store *store, uint64_t boot, struct error *error);
void clickhouse_writer_free(struct clickhouse_store *clickhouse);

// clickhouse_select.c
// Runs "SELECT `columns`" over the records that have not finished and meet the conditions, and then `ending`.
struct cursor query_unfinished(struct clickhouse_store *clickhouse, const char *columns, const char *conditions,
			       const char *ending);
#define KEY_COLUMNS "start_ns, boot, number, message_count"
void read_keys(struct clickhouse_store *clickhouse, struct cursor rows, struct record_keys *keys);
bool clickhouse_select(struct store *store, const struct store_filter *filter, struct record_keys *keys,
		       struct error *error);
bool clickhouse_open_boots(struct store *store, struct buffer *boots, struct error *error);

// clickhouse_load.c
struct record_id read_id(struct cursor *rows);
// The condition that a row's id is one of these, valid until `scratch` is next used.
const char *id_condition(struct clickhouse_store *clickhouse, const struct record_id *ids, size_t count);
// `owners` maps ids to a size_t. Adds the records that those absorbed, each with the value of its absorber.
void add_absorbed(struct clickhouse_store *clickhouse, struct id_map *owners);
// Like the back end's `load`; also gives the version of each record's tags.
void load_records(struct clickhouse_store *clickhouse, const struct record_key *keys, size_t count, bool with_messages,
		  struct record *records, uint64_t *versions);

// clickhouse_upkeep.c
// Starts to remove the rows of finished records from `open_records`. Only speed and space depend on it.
void purge_open_records(struct clickhouse_store *clickhouse);
bool clickhouse_erase(struct store *store, const char *imsi, uint64_t *erased, struct error *error);
bool clickhouse_retain(struct store *store, uint64_t oldest, uint64_t max_bytes, uint64_t *removed,
		       struct error *error);

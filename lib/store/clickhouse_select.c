// Finds the keys that match a filter, among the open records and among the finished.
#include "store/clickhouse.h"

#include "store/columns.h"
#include "store/row_binary.h"

#include <inttypes.h>

// Narrows a query by the tables' order, so that FINAL has little to merge.
#define EVER_MATCHED "(boot, number) IN (SELECT boot, number FROM $db.open_records$local WHERE %s)"

// The two tables are sharded alike, so each shard can tell from its own rows which records have finished.
struct cursor query_unfinished(struct clickhouse_store *clickhouse, const char *columns, const char *conditions,
			       const char *ending) {
	return client_query(&clickhouse->client, 0,
			    "SELECT %s FROM $db.open_records FINAL WHERE %s AND " EVER_MATCHED
			    " AND (boot, number) NOT IN "
			    "(SELECT boot, number FROM $db.record_ids$local WHERE " EVER_MATCHED ")%s",
			    columns, conditions, conditions, conditions, ending);
}

void read_keys(struct clickhouse_store *clickhouse, struct cursor rows, struct record_keys *keys) {
	while (client_has_row(&clickhouse->client, &rows)) {
		struct record_key key = {.start = row_u64(&rows)};
		key.id = read_id(&rows);
		key.message_count = cursor_le32(&rows);
		record_keys_add(keys, key);
	}
}

static struct cursor query_finished(struct clickhouse_store *clickhouse, const struct store_filter *filter,
				    const char *conditions, const char *order) {
	bool by_reference = text_is_set(filter->reference) && !text_is_set(filter->imsi);
	// A record's day is that of its end, so only a lower bound leaves partitions out.
	uint64_t from = MAX(filter->since, filter->newest_first ? 0 : filter->after_start);
	char day[TIME_TEXT_SIZE];
	time_text(day, MIN(from, LAST_DAY * DAY));
	return client_query(&clickhouse->client, 0, "SELECT " KEY_COLUMNS " FROM $db.%s WHERE %s AND day >= '%.10s'%s",
			    table_name(by_reference ? TABLE_RECORDS_BY_REFERENCE : TABLE_RECORDS), conditions, day,
			    order);
}

bool clickhouse_select(struct store *store, const struct store_filter *filter, struct record_keys *keys,
		       struct error *error) {
	struct clickhouse_store *clickhouse = clickhouse_of(store);
	struct buffer conditions = {0}, order = {0};
	append_conditions(&conditions, filter);
	append_page_order(&order, filter);
	// In this order, a record that finishes meanwhile is found at least once.
	read_keys(clickhouse, query_unfinished(clickhouse, KEY_COLUMNS, buffer_text(&conditions), buffer_text(&order)),
		  keys);
	if (!filter->only_open)
		read_keys(clickhouse, query_finished(clickhouse, filter, buffer_text(&conditions), buffer_text(&order)),
			  keys);
	record_keys_sort(keys, filter->newest_first);
	keys->count = MIN(keys->count, filter->limit);
	buffer_free(&conditions);
	buffer_free(&order);
	return client_end(&clickhouse->client, error);
}

bool clickhouse_open_boots(struct store *store, struct buffer *boots, struct error *error) {
	struct clickhouse_store *clickhouse = clickhouse_of(store);
	struct cursor rows = query_unfinished(clickhouse, "DISTINCT boot", "end_ns = " STILL_OPEN_TEXT, "");
	while (client_has_row(&clickhouse->client, &rows))
		buffer_append(boots, &(uint64_t){row_u64(&rows)}, sizeof(uint64_t));
	return client_end(&clickhouse->client, error);
}

// Removes rows: by mutation for a subscriber, and by dropping whole days for retention. Both go to each server.
#include "store/clickhouse.h"

#include "store/columns.h"
#include "store/row_binary.h"

#include <inttypes.h>
#include <stdio.h>

#define MUTATION_PATIENCE (3600 * SECOND)

// A record's messages go before the rows that lead to them, so that a removal that was cut short can be repeated.
static const enum table removal_order[] = {
	TABLE_MESSAGES,   TABLE_ABSORPTIONS,          TABLE_OPEN_RECORDS,
	TABLE_RECORD_IDS, TABLE_RECORDS_BY_REFERENCE, TABLE_RECORDS,
};

static bool is_mutating(struct clickhouse_client *client, size_t server, enum table table) {
	struct cursor row = client_query(client, server,
					 "SELECT count() FROM system.mutations "
					 "WHERE database = '$db' AND table = '%s$local' AND NOT is_done",
					 table_name(table));
	return row_u64(&row) > 0;
}

static void delete_rows(struct clickhouse_store *clickhouse, enum table table, const char *condition) {
	for (size_t server = 0; server < schema_servers(clickhouse); server++)
		client_query(&clickhouse->client, server, "ALTER TABLE $db.%s$local DELETE WHERE %s", table_name(table),
			     condition);
}

// Only for one table, so that the collector is not held up by an erasure that rewrites days of messages.
static void wait_for_mutations(struct clickhouse_store *clickhouse, enum table table) {
	struct clickhouse_client *client = &clickhouse->client;
	uint64_t start = clock_monotonic();
	for (size_t server = 0; server < schema_servers(clickhouse); server++) {
		while (is_mutating(client, server, table)) {
			uint64_t waited = clock_monotonic() - start;
			if (waited > MUTATION_PATIENCE || !client_may_wait(client, waited))
				client_fail(
					client, server,
					"a deletion is still running; repeat this when system.mutations shows it done");
			clock_sleep(MIN(10 * MILLISECOND + waited / 10, SECOND));
		}
	}
}

static const char is_finished[] = "(boot, number) IN (SELECT boot, number FROM $db.record_ids$local "
				  "WHERE (boot, number) IN (SELECT boot, number FROM $db.open_records$local))";

void purge_open_records(struct clickhouse_store *clickhouse) {
	if (!is_mutating(&clickhouse->client, 0, TABLE_OPEN_RECORDS))
		delete_rows(clickhouse, TABLE_OPEN_RECORDS, is_finished);
}

static void add_ids(struct clickhouse_store *clickhouse, struct cursor rows, struct id_map *ids) {
	while (client_has_row(&clickhouse->client, &rows))
		id_map_obtain(ids, read_id(&rows));
}

static void delete_records(struct clickhouse_store *clickhouse, enum table table, const struct id_map *ids) {
	for (uint32_t done = 0; done < ids->count; done += IDS_IN_A_STATEMENT)
		delete_rows(clickhouse, table,
			    id_condition(clickhouse, ids->keys + done, MIN(ids->count - done, IDS_IN_A_STATEMENT)));
}

// The server keeps the text of a mutation, so it names the records and never the subscriber.
static void erase_records(struct clickhouse_store *clickhouse, const struct id_map *ids) {
	for (size_t step = 0; step < ARRAY_SIZE(removal_order); step++) {
		delete_records(clickhouse, removal_order[step], ids);
		wait_for_mutations(clickhouse, removal_order[step]);
	}
}

bool clickhouse_erase(struct store *store, const char *imsi, uint64_t *erased, struct error *error) {
	struct clickhouse_store *clickhouse = clickhouse_of(store);
	struct clickhouse_client *client = &clickhouse->client;
	struct buffer condition = {0};
	struct id_map ids;
	id_map_init(&ids, sizeof(size_t));
	append_text_condition(&condition, "imsi", imsi);
	add_ids(clickhouse, query_unfinished(clickhouse, "boot, number", buffer_text(&condition), ""), &ids);
	add_ids(clickhouse,
		client_query(client, 0, "SELECT boot, number FROM $db.records WHERE %s", buffer_text(&condition)),
		&ids);
	*erased = ids.count;
	add_absorbed(clickhouse, &ids);
	// Tags that were later corrected may name the subscriber too.
	delete_rows(clickhouse, TABLE_OPEN_RECORDS, is_finished);
	erase_records(clickhouse, &ids);

	// This goes through the cluster itself, and so notices a server that the address does not lead to.
	struct cursor left =
		client_query(client, 0, "SELECT count() FROM $db.records WHERE %s AND %s", buffer_text(&condition),
			     id_condition(clickhouse, ids.keys, MIN(ids.count, IDS_IN_A_STATEMENT)));
	if (row_u64(&left) > 0)
		client_fail(client, 0,
			    "some records are still there; check that the address lists each server, and repeat");
	id_map_free(&ids);
	buffer_free(&condition);
	return client_end(client, error);
}

// What the servers hold together. Days count from 1970.
struct extent {
	uint64_t bytes;
	uint64_t first_day, last_day;
};

static struct extent measure(struct clickhouse_store *clickhouse) {
	struct clickhouse_client *client = &clickhouse->client;
	struct extent extent = {.first_day = UINT64_MAX};
	for (size_t server = 0; server < schema_servers(clickhouse); server++) {
		struct cursor rows = client_query(client, server,
						  "SELECT table = 'open_records$local', min_date, sum(bytes_on_disk) "
						  "FROM system.parts WHERE database = '$db' AND active AND rows > 0 "
						  "GROUP BY table, min_date");
		while (client_has_row(client, &rows)) {
			bool dated = cursor_u8(&rows) == 0;
			uint64_t day = cursor_le16(&rows);
			extent.bytes += row_u64(&rows);
			extent.first_day = dated ? MIN(extent.first_day, day) : extent.first_day;
			extent.last_day = dated ? MAX(extent.last_day, day) : extent.last_day;
		}
	}
	return extent;
}

// By id: a mutation evaluates a subquery anew for each part, and with the row that says "lost" gone first, the record's
// earlier rows would stay and make it open again.
static void delete_lost(struct clickhouse_store *clickhouse, uint64_t before) {
	char condition[48];
	snprintf(condition, sizeof(condition), "end_ns < %" PRIu64, before);
	struct id_map ids;
	id_map_init(&ids, sizeof(size_t));
	add_ids(clickhouse, query_unfinished(clickhouse, "boot, number", condition, ""), &ids);
	delete_records(clickhouse, TABLE_OPEN_RECORDS, &ids);
	id_map_free(&ids);
}

static uint64_t drop_day(struct clickhouse_store *clickhouse, uint64_t day) {
	struct clickhouse_client *client = &clickhouse->client;
	char date[TIME_TEXT_SIZE];
	time_text(date, day * DAY)[strlen("2026-01-01")] = '\0';
	struct cursor row = client_query(client, 0, "SELECT count() FROM $db.records FINAL WHERE day = '%s'", date);
	uint64_t removed = row_u64(&row);

	// Without their rows in `record_ids`, the finished records in `open_records` would seem open again.
	delete_rows(clickhouse, TABLE_OPEN_RECORDS, is_finished);
	delete_lost(clickhouse, (day + 1) * DAY);
	wait_for_mutations(clickhouse, TABLE_OPEN_RECORDS);
	for (size_t step = 0; step < ARRAY_SIZE(removal_order); step++)
		for (size_t server = 0;
		     removal_order[step] != TABLE_OPEN_RECORDS && server < schema_servers(clickhouse); server++)
			client_query(client, server, "ALTER TABLE $db.%s$local DROP PARTITION '%s'",
				     table_name(removal_order[step]), date);
	return removed;
}

bool clickhouse_retain(struct store *store, uint64_t oldest, uint64_t max_bytes, uint64_t *removed,
		       struct error *error) {
	struct clickhouse_store *clickhouse = clickhouse_of(store);
	while (*removed == 0) {
		struct extent extent = measure(clickhouse);
		bool too_large = max_bytes != 0 && extent.bytes > max_bytes && extent.first_day < extent.last_day;
		if (clickhouse->client.failed || (extent.first_day >= oldest / DAY && !too_large))
			break;
		*removed = drop_day(clickhouse, extent.first_day);
	}
	return client_end(&clickhouse->client, error);
}

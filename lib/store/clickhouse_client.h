// Statements and inserts over ClickHouse's HTTP interface. The error is sticky: after a failure calls do nothing and
// give no rows, and a piece of work is checked at its end. One thread owns a client.
#pragma once

#include "base/buffer.h"
#include "base/cursor.h"
#include "store/clickhouse_address.h"

#include <curl/curl.h>

struct clickhouse_client {
	struct clickhouse_address address;
	CURL *curl;
	bool limits_partitions; // the server has max_partitions_per_insert_block
	bool in_service;        // its thread is the one that feeds the watchdog
	uint64_t asked_at;
	struct buffer answer, request;
	bool failed;
	struct error error;
};

// Closed with client_close, also after a failure.
bool client_open(struct clickhouse_client *client, const char *address, struct error *error);
void client_close(struct clickhouse_client *client);

// Runs a statement on one of the address's servers; "$db" in it stands for the database and "$local" for the ending of
// a shard's own tables. Gives a SELECT's rows in RowBinary, valid until the next call.
struct cursor client_query(struct clickhouse_client *client, size_t server, const char *format, ...) PRINTF_LIKE(3);
// Returns when every shard has its rows.
void client_insert(struct clickhouse_client *client, const char *table, const struct buffer *rows);

// Call it while waiting for a server: a slow one is no reason for a restart, and must not hold up a stop.
bool client_may_wait(const struct clickhouse_client *client, uint64_t waited);
// Whether rows are left. Rows that ended too early are a failure.
bool client_has_row(struct clickhouse_client *client, const struct cursor *rows);
void client_fail(struct clickhouse_client *client, size_t server, const char *cause);
// Gives the failure, if there was one, and is ready for use again.
bool client_end(struct clickhouse_client *client, struct error *error);

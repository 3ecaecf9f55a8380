// A ClickHouse store's address, and the credentials that go with it.
//
//	clickhouse[s]://HOST[:PORT][,HOST[:PORT]...][/DATABASE][?cluster=NAME&credentials=FILE&ca=FILE]
#pragma once

#include "base/log.h"

enum {
	CLICKHOUSE_NAME_SIZE = 64,
};

struct clickhouse_address {
	bool secure;
	char **servers; // "HOST:PORT"; the first takes the queries
	size_t server_count;
	// These two hold only what is safe in SQL.
	char database[CLICKHOUSE_NAME_SIZE];
	char cluster[CLICKHOUSE_NAME_SIZE]; // empty for a single server
	char *ca_file, *user, *password;    // each may be NULL
};

// Free it also after a failure. No error repeats the address, in which someone may have put a password.
bool clickhouse_address_parse(const char *text, struct clickhouse_address *out, struct error *error);
// False if it is not a host with perhaps a port, or is there already.
bool clickhouse_address_add_server(struct clickhouse_address *address, const char *server, struct error *error);
bool clickhouse_address_set_cluster(struct clickhouse_address *address, const char *name, struct error *error);
void clickhouse_address_free(struct clickhouse_address *address);

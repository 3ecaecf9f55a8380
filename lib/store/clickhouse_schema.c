// The tables, and their creation on each server. ON CLUSTER would need ZooKeeper, so each server is asked in turn.
#include "store/clickhouse.h"

#include "store/row_binary.h"

#include <stdio.h>

enum {
	FORMAT_VERSION = 1,
	HOST_SIZE = 256,
};

// clickhouse_rows.c writes the columns in this order.
#define ID_COLUMNS "day Date, boot Int64, number Int64, "
#define RECORD_COLUMNS                                                                                                 \
	ID_COLUMNS "start_ns Int64, end_ns Int64, imsi String, imei String, reference String, trsr Int32, "            \
		   "rnc_plmn String, rnc_id Int64, "                                                                   \
		   "activity Enum8('unknown' = 0, 'detach' = 1, 'location-update' = 2, 'attach' = 3, 'data' = 4, "     \
		   "'supplementary-service' = 5, 'sms' = 6, 'call' = 7), "                                             \
		   "outcome Enum8('unknown' = 0, 'ok' = 1, 'failed' = 2), message_count UInt32, probe String, "        \
		   "activation String, end_reason String, release_cause UInt16, nas_protocol UInt8, nas_cause UInt8, " \
		   "lac Int32, sac Int32"
_Static_assert(ACTIVITIES == 8 && OUTCOMES == 3, "a new value needs a new format, with wider enumerations");

#define BY_DAY "ReplacingMergeTree PARTITION BY day "
// A message may come before its subscriber is known, so what belongs to one record is sharded by its id.
#define BY_RECORD "cityHash64(boot, number)"
#define BY_SUBSCRIBER "if(imsi = '', " BY_RECORD ", cityHash64(imsi))"

static const struct {
	const char *name, *columns, *engine, *sharding;
} tables[TABLES] = {
	[TABLE_MESSAGES] = {"messages",
			    ID_COLUMNS "capture_order UInt64, time_ns UInt64, frame UInt64, source_node UInt32, "
				       "source_address FixedString(16), destination_node UInt32, "
				       "destination_address FixedString(16), "
				       "domain Enum8('unknown' = 0, 'cs' = 1, 'ps' = 2), "
				       "direction Enum8('unknown' = 0, 'uplink' = 1, 'downlink' = 2), pdu String, "
				       "name String",
			    BY_DAY "ORDER BY (boot, number, capture_order)", BY_RECORD},
	[TABLE_ABSORPTIONS] = {"absorptions", ID_COLUMNS "absorbed Int64", BY_DAY "ORDER BY (boot, number, absorbed)",
			       BY_RECORD},
	[TABLE_OPEN_RECORDS] = {"open_records", RECORD_COLUMNS ", version UInt64, tags String",
				"ReplacingMergeTree(version) PARTITION BY tuple() ORDER BY (boot, number)", BY_RECORD},
	[TABLE_RECORDS] = {"records", RECORD_COLUMNS, BY_DAY "ORDER BY (imsi, start_ns, boot, number)", BY_SUBSCRIBER},
	[TABLE_RECORDS_BY_REFERENCE] = {"records_by_reference", RECORD_COLUMNS,
					BY_DAY "ORDER BY (reference, start_ns, boot, number)", BY_SUBSCRIBER},
	[TABLE_RECORD_IDS] = {"record_ids", ID_COLUMNS "start_ns Int64, tags String", BY_DAY "ORDER BY (boot, number)",
			      BY_RECORD},
};

const char *table_name(enum table table) {
	return tables[table].name;
}

// The cluster gives only the ports of the native protocol, so the others are taken to serve HTTP as the first does.
static void take_cluster_servers(struct clickhouse_client *client, struct cursor hosts) {
	struct clickhouse_address *address = &client->address, found = {0};
	struct error error;
	char host[HOST_SIZE], server[2 * HOST_SIZE];
	while (client_has_row(client, &hosts)) {
		row_text(&hosts, host, sizeof(host));
		snprintf(server, sizeof(server), strchr(host, ':') != NULL ? "[%s]%s" : "%s%s", host,
			 strrchr(address->servers[0], ':'));
		if (!clickhouse_address_add_server(&found, server, &error))
			client_fail(client, 0, error.text);
	}
	if (!client->failed) {
		struct clickhouse_address given = {.servers = address->servers, .server_count = address->server_count};
		address->servers = found.servers;
		address->server_count = found.server_count;
		found = given;
	}
	clickhouse_address_free(&found);
}

size_t schema_servers(struct clickhouse_store *clickhouse) {
	struct clickhouse_client *client = &clickhouse->client;
	const char *cluster = client->address.cluster;
	if (clickhouse->knows_servers)
		return client->failed ? 0 : client->address.server_count;
	struct cursor hosts = client_query(
		client, 0, "SELECT host_name FROM system.clusters WHERE cluster = '%s' ORDER BY is_local DESC",
		cluster);
	size_t count = cluster[0] == '\0';
	for (struct cursor rows = hosts; client_has_row(client, &rows); count++)
		row_string(&rows);

	char cause[256];
	snprintf(cause, sizeof(cause),
		 count == 0 ? "it has no cluster '%s' among its remote_servers"
			    : "the cluster '%s' has %zu servers; list one of them in the address, or all",
		 cluster, count);
	if (count > 1 && client->address.server_count == 1)
		take_cluster_servers(client, hosts);
	else if (count != client->address.server_count)
		client_fail(client, 0, cluster[0] != '\0' ? cause : "for several servers, add ?cluster=NAME");
	clickhouse->knows_servers = !client->failed;
	return client->failed ? 0 : count;
}

static void create_tables(struct clickhouse_client *client, size_t server) {
	client_query(client, server, "CREATE DATABASE IF NOT EXISTS $db");
	for (enum table table = 0; table < TABLES; table++) {
		const char *name = tables[table].name, *columns = tables[table].columns;
		// Look-ups read a few rows each, so granules are small.
		client_query(
			client, server,
			"CREATE TABLE IF NOT EXISTS $db.%s$local (%s) ENGINE = %s SETTINGS index_granularity = 1024",
			name, columns, tables[table].engine);
		if (client->address.cluster[0] != '\0')
			client_query(client, server,
				     "CREATE TABLE IF NOT EXISTS $db.%s (%s) "
				     "ENGINE = Distributed('%s', '$db', '%s$local', %s)",
				     name, columns, client->address.cluster, name, tables[table].sharding);
	}
}

// `store_format` comes last and in one statement, so a server that has it knows that every server is ready.
static void create_store(struct clickhouse_store *clickhouse) {
	struct clickhouse_client *client = &clickhouse->client;
	size_t servers = schema_servers(clickhouse);
	for (size_t server = 0; server < servers; server++)
		create_tables(client, server);
	for (size_t server = servers; server-- > 0;)
		client_query(
			client, server,
			"CREATE VIEW IF NOT EXISTS $db.store_format AS SELECT toUInt64(%d) AS version, '%s' AS cluster",
			FORMAT_VERSION, client->address.cluster);
}

static void check_format(struct clickhouse_client *client) {
	struct cursor row = client_query(client, 0, "SELECT version, cluster FROM $db.store_format");
	char cluster[CLICKHOUSE_NAME_SIZE], cause[256];
	uint64_t version = row_u64(&row);
	row_text(&row, cluster, sizeof(cluster));
	struct error error;
	if (version > FORMAT_VERSION) {
		snprintf(cause, sizeof(cause),
			 "the store has format %llu, and this release knows up to %d; upgrade iutce",
			 (unsigned long long)version, FORMAT_VERSION);
		client_fail(client, 0, cause);
	} else if (client->address.cluster[0] != '\0' && strcmp(client->address.cluster, cluster) != 0) {
		client_fail(client, 0,
			    "the database was not made for that cluster; leave it out, or use a new database");
	} else if (cluster[0] != '\0' && !clickhouse_address_set_cluster(&client->address, cluster, &error)) {
		client_fail(client, 0, error.text);
	}
}

void schema_prepare(struct clickhouse_store *clickhouse) {
	struct clickhouse_client *client = &clickhouse->client;
	struct cursor names = client_query(
		client, 0,
		"SELECT name FROM system.tables WHERE database = '$db' AND name = 'store_format' UNION ALL "
		"SELECT name FROM system.settings WHERE name = 'max_partitions_per_insert_block'");
	bool exists = false;
	while (client_has_row(client, &names)) {
		char name[CLICKHOUSE_NAME_SIZE];
		bool is_format = strcmp(row_text(&names, name, sizeof(name)), "store_format") == 0;
		exists |= is_format;
		client->limits_partitions |= !is_format;
	}
	if (!exists && clickhouse->store.mode == STORE_CREATE)
		create_store(clickhouse);
	else if (!exists)
		client_fail(client, 0, "that database holds no store; 'iutce serve' or 'iutce copy' makes one");
	check_format(client);
}

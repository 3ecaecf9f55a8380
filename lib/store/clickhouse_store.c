// A store in ClickHouse: its opening and closing.
#include "store/clickhouse.h"

#include "base/memory.h"

#include <stdlib.h>

static bool clickhouse_load(struct store *store, const struct record_key *keys, size_t count, bool with_messages,
			    struct record *records, struct error *error) {
	struct clickhouse_store *clickhouse = clickhouse_of(store);
	uint64_t *versions = allocate(count, sizeof(*versions));
	load_records(clickhouse, keys, count, with_messages, records, versions);
	free(versions);
	return client_end(&clickhouse->client, error);
}

static void clickhouse_close(struct store *store) {
	struct clickhouse_store *clickhouse = clickhouse_of(store);
	clickhouse_writer_free(clickhouse);
	client_close(&clickhouse->client);
	wire_reader_free(&clickhouse->reader);
	buffer_free(&clickhouse->scratch);
}

static const struct store_backend backend = {
	// Each insert makes a part, and ClickHouse refuses inserts when parts come faster than it merges them.
	.commit_interval = 250 * MILLISECOND,
	.append = clickhouse_append,
	.commit = clickhouse_commit,
	.select = clickhouse_select,
	.load = clickhouse_load,
	.open_boots = clickhouse_open_boots,
	.close_lost = clickhouse_close_lost,
	.erase = clickhouse_erase,
	.retain = clickhouse_retain,
	.close = clickhouse_close,
};

static bool reach_store(struct clickhouse_store *clickhouse, const char *text, struct error *error) {
	const struct clickhouse_address *address = &clickhouse->client.address;
	if (!client_open(&clickhouse->client, text, error))
		return false;
	clickhouse->client.in_service = clickhouse->store.mode == STORE_CREATE;
	struct buffer name = {0};
	buffer_printf(&name, "clickhouse%s://%s/%s", address->secure ? "s" : "", address->servers[0],
		      address->database);
	clickhouse->store.name = (char *)buffer_text(&name);
	schema_prepare(clickhouse);
	return client_end(&clickhouse->client, error);
}

struct store *clickhouse_store_open(const char *address, enum store_mode mode, struct error *error) {
	struct clickhouse_store *clickhouse = allocate(1, sizeof(*clickhouse));
	clickhouse->store = (struct store){.backend = &backend, .mode = mode};
	id_map_init(&clickhouse->changes, sizeof(struct change));
	if (reach_store(clickhouse, address, error))
		return &clickhouse->store;
	store_close(&clickhouse->store);
	return NULL;
}

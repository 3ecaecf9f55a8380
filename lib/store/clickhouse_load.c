// Reads records by id: their tags, the records that they absorbed, and the messages of all those.
#include "store/clickhouse.h"

#include "base/memory.h"
#include "store/row_binary.h"

#include <inttypes.h>
#include <stdlib.h>

struct record_id read_id(struct cursor *rows) {
	uint64_t boot = row_u64(rows);
	return (struct record_id){boot, row_u64(rows)};
}

const char *id_condition(struct clickhouse_store *clickhouse, const struct record_id *ids, size_t count) {
	struct buffer *sql = &clickhouse->scratch;
	struct record_keys sorted = {0};
	for (size_t i = 0; i < count; i++)
		record_keys_add(&sorted, (struct record_key){.id = ids[i]});
	record_keys_sort(&sorted, false);
	sql->length = 0;
	for (size_t i = 0; i < count; i++) {
		struct record_id id = sorted.items[i].id;
		if (i == 0 || id.boot != sorted.items[i - 1].id.boot)
			buffer_printf(sql, "%sboot = %" PRId64 " AND number IN (", i == 0 ? "(" : ") OR ",
				      (int64_t)id.boot);
		else
			buffer_append_text(sql, ",");
		buffer_printf(sql, "%" PRId64, (int64_t)id.number);
	}
	buffer_append_text(sql, count > 0 ? "))" : "0");
	free(sorted.items);
	return buffer_text(sql);
}

void add_absorbed(struct clickhouse_store *clickhouse, struct id_map *owners) {
	for (uint32_t asked = 0, count; asked < owners->count; asked += count) {
		count = MIN(owners->count - asked, IDS_IN_A_STATEMENT);
		struct cursor rows = client_query(&clickhouse->client, 0,
						  "SELECT boot, number, absorbed FROM $db.absorptions WHERE %s",
						  id_condition(clickhouse, owners->keys + asked, count));
		while (client_has_row(&clickhouse->client, &rows)) {
			struct record_id id = read_id(&rows), absorbed = {id.boot, row_u64(&rows)};
			const size_t *found = id_map_find(owners, id);
			if (found == NULL || id_map_find(owners, absorbed) != NULL)
				continue;
			size_t owner = *found;
			*(size_t *)id_map_obtain(owners, absorbed) = owner;
		}
	}
}

struct load {
	struct clickhouse_store *clickhouse;
	struct id_map owners; // for each id, the place of the record that its messages belong to
	struct record *records;
	uint64_t *versions, *starts;
};

static void load_tags(struct load *load) {
	struct clickhouse_client *client = &load->clickhouse->client;
	const char *ids = id_condition(load->clickhouse, load->owners.keys, load->owners.count);
	struct cursor rows =
		client_query(client, 0,
			     "SELECT boot, number, version, start_ns, tags FROM $db.open_records WHERE %s "
			     "UNION ALL SELECT boot, number, toUInt64(%" PRIu64 ") AS version, start_ns, tags "
			     "FROM $db.record_ids WHERE %s",
			     ids, VERSION_FINAL, ids);
	while (client_has_row(client, &rows)) {
		const size_t *place = id_map_find(&load->owners, read_id(&rows));
		uint64_t version = row_u64(&rows), start = row_u64(&rows);
		struct bytes encoded = row_string(&rows);
		struct record_tags tags = {0};
		if (place == NULL || version <= load->versions[*place])
			continue;
		if (encoded.length > 0 && !wire_read_tags(&load->clickhouse->reader, encoded, &tags))
			return client_fail(client, 0, "a stored record is damaged");
		record_set_tags(&load->records[*place], &tags);
		load->versions[*place] = version;
		load->starts[*place] = start;
	}
}

static struct trace_endpoint read_endpoint(struct cursor *rows) {
	struct trace_endpoint endpoint = {.node = cursor_le32(rows)};
	for (size_t i = 0; i < sizeof(endpoint.address.bytes); i++)
		endpoint.address.bytes[i] = cursor_u8(rows);
	return endpoint;
}

static void read_content(struct cursor *rows, struct trace_message *message) {
	message->frame = row_u64(rows);
	message->source = read_endpoint(rows);
	message->destination = read_endpoint(rows);
	message->domain = cursor_u8(rows);
	message->direction = cursor_u8(rows);
	message->pdu = row_string(rows);
	if (message->domain > DOMAIN_PS || message->direction > DIRECTION_DOWNLINK)
		cursor_fail(rows);
}

// Without `whole`, only what counting and ordering them takes.
static void load_messages(struct load *load, bool whole) {
	static const char content[] = ", frame, source_node, source_address, destination_node, destination_address, "
				      "domain, direction, pdu";
	struct clickhouse_client *client = &load->clickhouse->client;
	const char *ids = id_condition(load->clickhouse, load->owners.keys, load->owners.count);
	struct cursor rows =
		client_query(client, 0, "SELECT boot, number, capture_order, time_ns%s FROM $db.messages WHERE %s",
			     whole ? content : "", ids);
	while (client_has_row(client, &rows)) {
		const size_t *place = id_map_find(&load->owners, read_id(&rows));
		struct trace_message message = {.order = row_u64(&rows)};
		message.time = row_u64(&rows);
		if (whole)
			read_content(&rows, &message);
		if (place != NULL && cursor_ok(&rows))
			record_add_message(&load->records[*place], &message);
	}
}

static void complete(struct load *load, size_t place, bool with_messages) {
	struct record *record = &load->records[place], messages = {0};
	record_complete(record, load->versions[place], NULL);
	if (with_messages)
		return;
	// A list goes on from the start that it was sorted by.
	record->tags.start = load->starts[place];
	record_absorb(&messages, record);
	record_free(&messages);
}

void load_records(struct clickhouse_store *clickhouse, const struct record_key *keys, size_t count, bool with_messages,
		  struct record *records, uint64_t *versions) {
	struct load load = {clickhouse, .records = records, .versions = versions};
	load.starts = allocate(count, sizeof(*load.starts));
	id_map_init(&load.owners, sizeof(size_t));
	for (size_t place = 0; place < count; place++)
		*(size_t *)id_map_obtain(&load.owners, keys[place].id) = place;
	load_tags(&load);
	for (size_t place = 0; place < count; place++) {
		const size_t *owner = id_map_find(&load.owners, keys[place].id);
		if (owner != NULL && records[*owner].tags.id.number == 0)
			id_map_remove(&load.owners, keys[place].id);
	}
	add_absorbed(clickhouse, &load.owners);
	if (load.owners.count > 0)
		load_messages(&load, with_messages);
	for (size_t place = 0; place < count; place++)
		complete(&load, place, with_messages);
	id_map_free(&load.owners);
	free(load.starts);
}

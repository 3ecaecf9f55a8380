// Turns batches into rows, and inserts them at a commit.
#include "store/clickhouse.h"

#include "base/hash.h"
#include "base/memory.h"
#include "store/columns.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
	WRITTEN_SLOTS = 1 << 21,
	PURGE_ROWS = 50000, // ClickHouse 18 keeps a file for each mutation for ever, so a purge must be worth it
};

#define PURGE_INTERVAL (60 * SECOND)

bool clickhouse_append(struct store *store, const struct wire_batch *batch, struct error *error) {
	struct clickhouse_store *clickhouse = clickhouse_of(store);
	(void)error;
	for (const struct trace_event *event = batch->events; event < batch->events + batch->count; event++) {
		struct record_id id = event->tags->id;
		change_apply(id_map_obtain(&clickhouse->changes, id), event, batch->sequence);
		if (event->kind == EVENT_MESSAGE) {
			clickhouse->latest_time = event->message->time;
			put_message_row(clickhouse, id, event->message);
		} else if (event->kind == EVENT_ABSORB && event->absorbed != id.number) {
			clickhouse->latest_time = MAX(clickhouse->latest_time, event->tags->end);
			put_absorption_rows(clickhouse, id, event->absorbed);
		}
	}
	return true;
}

// Guessed tags are needed once, and once more when they have the IMSI; not with every message.
static bool needs_open_row(struct clickhouse_store *clickhouse, const struct change *change) {
	struct record_id id = change->record.tags.id;
	if (clickhouse->written == NULL)
		clickhouse->written = table_allocate(WRITTEN_SLOTS, sizeof(*clickhouse->written));
	uint64_t hash = hash_words(clickhouse->changes.seed, id.boot, id.number);
	uint64_t *slot = &clickhouse->written[hash % WRITTEN_SLOTS];
	uint64_t fingerprint = hash / WRITTEN_SLOTS * 2 + (change->version >= VERSION_IMSI_ONLY);
	if (change->version <= VERSION_IMSI_ONLY && (*slot == fingerprint || *slot == (fingerprint | 1)))
		return false;
	*slot = fingerprint;
	return true;
}

static void put_change(struct clickhouse_store *clickhouse, const struct change *change) {
	struct record_tags tags = change_tags(change);
	if (change->version == VERSION_FINAL) {
		put_finished_rows(clickhouse, &tags);
	} else if (needs_open_row(clickhouse, change)) {
		if (tags.start == 0)
			tags.start = change->tally.count > 0 ? change->tally.first_time : clickhouse->latest_time;
		put_open_row(clickhouse, &tags, change->version);
		clickhouse->unpurged++;
	}
}

static void forget_changes(struct clickhouse_store *clickhouse) {
	struct id_map *changes = &clickhouse->changes;
	while (changes->count > 0) {
		record_free(&((struct change *)id_map_at(changes, changes->count - 1))->record);
		id_map_remove(changes, changes->keys[changes->count - 1]);
	}
}

static void forget_written(struct clickhouse_store *clickhouse) {
	table_free(clickhouse->written, WRITTEN_SLOTS, sizeof(*clickhouse->written));
	clickhouse->written = NULL;
}

static void insert_rows(struct clickhouse_store *clickhouse) {
	for (enum table table = 0; table < TABLES; table++) {
		client_insert(&clickhouse->client, table_name(table), &clickhouse->rows[table]);
		clickhouse->rows[table].length = 0;
	}
}

// A failure here is no failure of the commit, and the next purge makes up for it.
static void purge_when_due(struct clickhouse_store *clickhouse) {
	struct error error;
	if (clickhouse->unpurged < PURGE_ROWS || clock_monotonic() < clickhouse->purge_at)
		return;
	clickhouse->unpurged = 0;
	clickhouse->purge_at = clock_monotonic() + PURGE_INTERVAL;
	purge_open_records(clickhouse);
	if (!client_end(&clickhouse->client, &error))
		log_warning("cannot clear finished records out of open_records: %s", error.text);
}

bool clickhouse_commit(struct store *store, struct error *error) {
	struct clickhouse_store *clickhouse = clickhouse_of(store);
	if (clickhouse->changes.count == 0)
		return true;
	for (uint32_t i = 0; i < clickhouse->changes.count; i++)
		put_change(clickhouse, id_map_at(&clickhouse->changes, i));
	forget_changes(clickhouse);
	insert_rows(clickhouse);
	if (!client_end(&clickhouse->client, error)) {
		forget_written(clickhouse);
		return false;
	}
	purge_when_due(clickhouse);
	return true;
}

static void put_lost_rows(struct clickhouse_store *clickhouse, const struct record_key *keys, size_t count) {
	struct record *records = allocate(count, sizeof(*records));
	uint64_t *versions = allocate(count, sizeof(*versions));
	load_records(clickhouse, keys, count, false, records, versions);
	for (size_t i = 0; i < count; i++) {
		struct record_tags *tags = &records[i].tags;
		if (tags->id.number != 0 && version_is_open(versions[i])) {
			tags->end_reason = END_LOST;
			put_open_row(clickhouse, tags, versions[i] | VERSION_PRESUMED_LOST);
		}
		record_free(&records[i]);
	}
	free(records);
	free(versions);
}

bool clickhouse_close_lost(struct store *store, uint64_t boot, struct error *error) {
	struct clickhouse_store *clickhouse = clickhouse_of(store);
	struct record_keys keys = {0};
	char conditions[128];
	snprintf(conditions, sizeof(conditions), "boot = %" PRId64 " AND end_ns = " STILL_OPEN_TEXT, (int64_t)boot);
	read_keys(clickhouse, query_unfinished(clickhouse, KEY_COLUMNS, conditions, ""), &keys);
	for (size_t done = 0; done < keys.count; done += IDS_IN_A_STATEMENT)
		put_lost_rows(clickhouse, keys.items + done, MIN(IDS_IN_A_STATEMENT, keys.count - done));
	insert_rows(clickhouse);
	free(keys.items);
	return client_end(&clickhouse->client, error);
}

void clickhouse_writer_free(struct clickhouse_store *clickhouse) {
	forget_changes(clickhouse);
	forget_written(clickhouse);
	id_map_free(&clickhouse->changes);
	for (enum table table = 0; table < TABLES; table++)
		buffer_free(&clickhouse->rows[table]);
}

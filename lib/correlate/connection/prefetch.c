// Nearly every message leads to an index entry, a connection and a block that left the cache long ago. Each kind is
// fetched in a tight loop of its own: a prefetch that misses the TLB holds up the instructions behind it, so only
// those that stand close together overlap.
#include "correlate/connection/state.h"
#include "transport/message.h"

enum {
	BATCH = 256,
};

struct batch {
	size_t items;
	size_t messages, openers;
	struct message_item *message_items[BATCH];
	uint32_t destinations[BATCH]; // hashes
	uint32_t sources[BATCH];
};

static void hash_references(const struct shard *shard, struct batch *batch) {
	struct reader ahead = shard->unseen;
	size_t items = 0, messages = 0, openers = 0;
	for (struct entry *entry; items < BATCH && (entry = reader_peek(&ahead)) != NULL; items++) {
		reader_step(&ahead, entry);
		if (entry->kind != ITEM_MESSAGE)
			continue;
		struct message_item *item = batch->message_items[messages] = (struct message_item *)entry;
		unsigned side = sender_side(item_message(item));
		batch->destinations[messages++] =
			reference_hash(&shard->table, item->pair_hash, !side, item->destination_reference);
		batch->sources[openers] = reference_hash(&shard->table, item->pair_hash, side, item->source_reference);
		openers += item->transport_kind != TRANSPORT_DATA;
	}
	batch->items = items;
	batch->messages = messages;
	batch->openers = openers;
}

// What its end will change.
static void prefetch_end(const struct shard *shard, const struct connection *connection) {
	const struct connection_table *table = &shard->table;
	uint32_t pair_hash = shard->relations.relations[connection->relation].hash;
	for (unsigned side = 0; side < 2; side++)
		index_prefetch(&table->index, reference_hash(table, pair_hash, side, connection->references[side]));
	cache_prefetch(&table->stubs[connection_slot(table, connection)]);
}

size_t prefetch_batch(const struct shard *shard) {
	const struct connection_table *table = &shard->table;
	struct batch batch;
	hash_references(shard, &batch);
	for (size_t i = 0; i < batch.messages; i++)
		index_prefetch(&table->index, batch.destinations[i]);
	for (size_t i = 0; i < batch.openers; i++)
		index_prefetch(&table->index, batch.sources[i]);

	const struct connection *connections[BATCH], *ending[BATCH];
	for (size_t i = 0; i < batch.messages; i++) {
		uint32_t guess = batch.message_items[i]->connection = index_guess(&table->index, batch.destinations[i]);
		connections[i] = &table->connections[guess];
		cache_prefetch(connections[i]);
	}
	size_t ending_count = 0;
	for (size_t i = 0; i < batch.messages; i++) {
		retention_prefetch(&shard->retention, &connections[i]->retained);
		cache_prefetch(&shard->attachments[connections[i]->first_attachment]);
		ending[ending_count] = connections[i];
		ending_count += (connections[i]->flags & SAW_RELEASE_COMMAND) != 0;
	}
	for (size_t i = 0; i < ending_count; i++)
		prefetch_end(shard, ending[i]);
	return batch.items;
}

#include "correlate/retention.h"

#include "base/memory.h"

void retention_init(struct retention *pool, uint64_t bytes) {
	*pool = (struct retention){.capacity = (uint32_t)(bytes / BLOCK_SIZE),
				   .unpacked = table_allocate(PACKED_MAX, 1)};
	pool->blocks = table_allocate((size_t)pool->capacity + 1, BLOCK_SIZE);
	pool->freed = table_allocate(pool->capacity, sizeof(*pool->freed));
}

void retention_free(struct retention *pool) {
	table_free(pool->blocks, (size_t)pool->capacity + 1, BLOCK_SIZE);
	table_free(pool->freed, pool->capacity, sizeof(*pool->freed));
	table_free(pool->unpacked, PACKED_MAX, 1);
}

// Free blocks were last touched long ago. Those of different chains can be fetched together.
static void make_ready(struct retention *pool) {
	while (pool->ready_count < READY_CHAINS && (pool->freed_count > 0 || pool->highest < pool->capacity)) {
		struct chain chain = pool->freed_count > 0 ? pool->freed[--pool->freed_count]
							   : (struct chain){.first = ++pool->highest, .blocks = 1};
		const uint8_t *block = (const uint8_t *)&pool->blocks[chain.first];
		cache_prefetch(block);
		cache_prefetch(block + CACHE_LINE);
		pool->ready[pool->ready_count++] = chain;
	}
}

static uint32_t take_block(struct retention *pool) {
	if (pool->ready_count == 0)
		make_ready(pool);
	struct chain chain = pool->ready[--pool->ready_count];
	pool->freed[pool->freed_count] = (struct chain){pool->blocks[chain.first].next, chain.blocks - 1};
	pool->freed_count += chain.blocks > 1;
	pool->in_use++;
	return chain.first;
}

static void extend(struct retention *pool, struct message_list *list) {
	uint32_t block = take_block(pool);
	if (list->blocks++ == 0)
		list->first = block;
	else
		pool->blocks[list->last].next = block;
	list->last = block;
	list->room = BLOCK_ROOM;
}

bool retention_add(struct retention *pool, struct message_list *list, const struct packed_message *message) {
	const uint8_t *bytes = (const uint8_t *)message;
	size_t size = packed_size(message);
	if (size > list->room) {
		size_t blocks = (size - list->room + BLOCK_ROOM - 1) / BLOCK_ROOM;
		if (blocks > pool->capacity - pool->in_use || list->blocks + blocks > UINT16_MAX)
			return false;
	}
	while (size > 0) {
		if (list->room == 0)
			extend(pool, list);
		size_t piece = MIN(size, list->room);
		memcpy(pool->blocks[list->last].bytes + BLOCK_ROOM - list->room, bytes, piece);
		list->room -= piece;
		bytes += piece;
		size -= piece;
	}
	return true;
}

void retention_clear(struct retention *pool, struct message_list *list) {
	if (list->blocks == 0)
		return;
	pool->freed[pool->freed_count++] = (struct chain){list->first, list->blocks};
	pool->in_use -= list->blocks;
	*list = (struct message_list){0};
}

struct retention_walk retention_walk(const struct message_list *list) {
	return (struct retention_walk){.block = list->first, .left = (size_t)list->blocks * BLOCK_ROOM - list->room};
}

static void read_bytes(const struct retention *pool, struct retention_walk *walk, uint8_t *out, size_t size) {
	walk->left -= size;
	while (size > 0) {
		if (walk->offset == BLOCK_ROOM) {
			walk->block = pool->blocks[walk->block].next;
			walk->offset = 0;
		}
		size_t piece = MIN(size, BLOCK_ROOM - walk->offset);
		memcpy(out, pool->blocks[walk->block].bytes + walk->offset, piece);
		walk->offset += piece;
		out += piece;
		size -= piece;
	}
}

const struct packed_message *retention_next(struct retention *pool, struct retention_walk *walk) {
	if (walk->left == 0)
		return NULL;
	read_bytes(pool, walk, (uint8_t *)pool->unpacked, PACKED_HEADER);
	read_bytes(pool, walk, pool->unpacked->pdu, packed_size(pool->unpacked) - PACKED_HEADER);
	return pool->unpacked;
}

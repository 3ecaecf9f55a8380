#include "correlate/retention.h"

#include "base/memory.h"

void retention_init(struct retention *pool, uint64_t bytes) {
	*pool = (struct retention){.capacity = (uint32_t)(bytes / BLOCK_SIZE),
				   .unpacked = table_allocate(PACKED_MAX, 1)};
	pool->blocks = table_allocate((size_t)pool->capacity + 1, BLOCK_SIZE);
}

void retention_free(struct retention *pool) {
	table_free(pool->blocks, (size_t)pool->capacity + 1, BLOCK_SIZE);
	table_free(pool->unpacked, PACKED_MAX, 1);
}

static uint32_t take_block(struct retention *pool) {
	pool->in_use++;
	if (pool->first_free == 0)
		return ++pool->highest;
	uint32_t block = pool->first_free;
	pool->first_free = pool->blocks[block].next;
	// The next one to be taken was last touched long ago.
	const uint8_t *next = (const uint8_t *)&pool->blocks[pool->first_free];
	__builtin_prefetch(next, 1);
	__builtin_prefetch(next + CACHE_LINE, 1);
	return block;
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
	pool->blocks[list->last].next = pool->first_free;
	pool->first_free = list->first;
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

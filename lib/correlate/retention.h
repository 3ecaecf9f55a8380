// Lists of messages, kept in a pool of small blocks. One thread owns a pool and its lists.
#pragma once

#include "correlate/packed.h"

enum {
	BLOCK_SIZE = 256,
	BLOCK_ROOM = BLOCK_SIZE - sizeof(uint32_t),
	READY_CHAINS = 32,
};

struct block {
	uint32_t next;
	uint8_t bytes[BLOCK_ROOM];
};

// Free blocks, still linked as the list that had them.
struct chain {
	uint32_t first;
	uint32_t blocks;
};

struct retention {
	struct block *blocks; // from 1
	uint32_t capacity;
	uint32_t highest;
	uint32_t in_use;
	struct chain *freed;
	uint32_t freed_count;
	uint32_t ready_count;
	struct chain ready[READY_CHAINS]; // their first blocks are on the way into the cache
	struct packed_message *unpacked;
};

// Starts as {0}. Messages run on from one block into the next.
struct message_list {
	uint32_t first, last;
	uint16_t blocks;
	uint16_t room; // left in the last block
};

void retention_init(struct retention *pool, uint64_t bytes);
void retention_free(struct retention *pool);

// False, with the list unchanged, if the pool is full.
bool retention_add(struct retention *pool, struct message_list *list, const struct packed_message *message);
void retention_clear(struct retention *pool, struct message_list *list);

// Fetches where the list's next message will go.
static inline void retention_prefetch(const struct retention *pool, const struct message_list *list) {
	const uint8_t *end = pool->blocks[list->last].bytes + BLOCK_ROOM - list->room;
	cache_prefetch(end);
	cache_prefetch(end + MIN(list->room, CACHE_LINE));
}

struct retention_walk {
	uint32_t block;
	uint32_t offset;
	size_t left;
};

struct retention_walk retention_walk(const struct message_list *list);
// The next message, valid until the pool's next walk step, or NULL.
const struct packed_message *retention_next(struct retention *pool, struct retention_walk *walk);

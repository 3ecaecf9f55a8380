// A single-producer, single-consumer ring of entries of any size: the only thing that threads share.
// Entries carry order keys that never fall, and a watermark promises that no smaller key will follow.
#pragma once

#include "base/common.h"

#include <stdalign.h>
#include <stdatomic.h>

enum {
	CHANNEL_MAX_ENTRY = 72 << 10,
	CHANNEL_MIN_SIZE = 256 << 10,
};

// The watermark of a channel that has ended.
#define ORDER_END UINT64_MAX

// Every entry begins with this.
struct entry {
	uint64_t order;
	uint32_t size;
	uint32_t kind;
};

// What a producer does while its channel is full: publish what it has, and run or wait for the later stages.
struct stall {
	void (*wait)(void *context);
	void *context;
};

struct channel {
	// The producer's own.
	alignas(CACHE_LINE) uint8_t *ring;
	uint64_t size;
	uint64_t written;
	uint64_t room_until;
	struct stall stall;

	alignas(CACHE_LINE) _Atomic uint64_t published;
	_Atomic uint64_t watermark;

	alignas(CACHE_LINE) _Atomic uint64_t released;
};

// `size` is a power of two.
void channel_init(struct channel *channel, size_t size, struct stall stall);
void channel_unmap(struct channel *channel);

static inline bool channel_has_room(struct channel *channel, size_t size) {
	if (LIKELY(channel->written + size <= channel->room_until))
		return true;
	channel->room_until = atomic_load_explicit(&channel->released, memory_order_acquire) + channel->size;
	return channel->written + size <= channel->room_until;
}

static inline size_t entry_size(size_t size) {
	return (size + 7) & ~(size_t)7;
}

// Adds an entry and returns it for filling in, which must be done before the next add or publish.
static inline void *channel_add(struct channel *channel, uint64_t order, unsigned kind, size_t size) {
	size = entry_size(size);
	while (UNLIKELY(!channel_has_room(channel, size)))
		channel->stall.wait(channel->stall.context);
	// An entry that starts near the end runs on past it, so none is ever split.
	struct entry *entry = (struct entry *)(channel->ring + (channel->written & (channel->size - 1)));
	*entry = (struct entry){.order = order, .size = (uint32_t)size, .kind = kind};
	channel->written += size;
	return entry;
}

static inline void channel_publish(struct channel *channel, uint64_t watermark) {
	// Stores that change nothing would still take the line away from the consumer.
	if (atomic_load_explicit(&channel->published, memory_order_relaxed) != channel->written)
		atomic_store_explicit(&channel->published, channel->written, memory_order_release);
	if (atomic_load_explicit(&channel->watermark, memory_order_relaxed) != watermark)
		atomic_store_explicit(&channel->watermark, watermark, memory_order_release);
}

// Any thread may ask.
static inline uint64_t channel_backlog(const struct channel *channel) {
	uint64_t released = atomic_load_explicit(&channel->released, memory_order_acquire);
	return atomic_load_explicit(&channel->published, memory_order_acquire) - released;
}

// The consumer's place. It sees what was published at its last refresh.
struct reader {
	struct channel *channel;
	uint8_t *ring;
	uint64_t mask;
	uint64_t position;
	uint64_t limit;
	uint64_t watermark;
};

struct reader channel_reader(struct channel *channel);

static inline void reader_refresh(struct reader *reader) {
	// In this order, so that every entry below the watermark is within the limit.
	reader->watermark = atomic_load_explicit(&reader->channel->watermark, memory_order_acquire);
	reader->limit = atomic_load_explicit(&reader->channel->published, memory_order_acquire);
}

// The next entry, or NULL. It is the consumer's to read and write until released.
static inline struct entry *reader_peek(const struct reader *reader) {
	return reader->position < reader->limit ? (struct entry *)(reader->ring + (reader->position & reader->mask))
						: NULL;
}

static inline void reader_step(struct reader *reader, const struct entry *entry) {
	reader->position += entry->size;
}

// No entry that is still to be read has a smaller key than this.
static inline uint64_t reader_horizon(const struct reader *reader) {
	const struct entry *entry = reader_peek(reader);
	return entry != NULL ? entry->order : reader->watermark;
}

// Gives the room of the entries stepped over back to the producer.
static inline void reader_release(const struct reader *reader) {
	if (atomic_load_explicit(&reader->channel->released, memory_order_relaxed) != reader->position)
		atomic_store_explicit(&reader->channel->released, reader->position, memory_order_release);
}

// For merging: the reader with the lowest horizon. If it has no entry, the merge must wait for it.
struct reader *reader_earliest(struct reader *readers, size_t count);

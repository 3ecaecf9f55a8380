#include "base/channel.h"

#include "base/memory.h"

void channel_init(struct channel *channel, size_t size, struct stall stall) {
	*channel = (struct channel){.ring = table_allocate(size + CHANNEL_MAX_ENTRY, 1), .size = size, .stall = stall};
}

void channel_unmap(struct channel *channel) {
	table_free(channel->ring, channel->size + CHANNEL_MAX_ENTRY, 1);
}

struct reader channel_reader(struct channel *channel) {
	return (struct reader){.channel = channel, .ring = channel->ring, .mask = channel->size - 1};
}

struct reader *reader_earliest(struct reader *readers, size_t count) {
	struct reader *earliest = readers;
	for (struct reader *reader = readers + 1; reader < readers + count; reader++) {
		uint64_t horizon = reader_horizon(reader), best = reader_horizon(earliest);
		// On a tie an entry goes first: its producer may be waiting for the room.
		if (horizon < best || (horizon == best && reader_peek(earliest) == NULL))
			earliest = reader;
	}
	return earliest;
}

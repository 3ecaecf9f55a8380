// The intake gives each message its order key and hands it to the shard that owns its pair of nodes. It also turns
// the frames' time into ticks, so that timers fire at the same place in the order on any number of workers.
// The worker that owns the transport calls it.
#pragma once

#include "base/channel.h"
#include "transport/message.h"

struct intake {
	struct channel **shards;
	unsigned shard_count;
	uint64_t seed;
	uint64_t order;        // of the next item
	uint64_t second_began; // in the frames' time
	uint32_t seconds;      // never falls, whatever the frames' time does
};

void intake_init(struct intake *intake, struct channel **shards, unsigned shard_count);
// A transport_deliver.
void intake_message(void *context, const struct transport_message *message);
void intake_time(struct intake *intake, uint64_t time);
void intake_publish(struct intake *intake);
void intake_end(struct intake *intake);

// The probe's connection to one collector, made again whenever it fails. One thread owns it.
#pragma once

#include "delivery/dialler.h"
#include "record/wire.h"

enum channel_state {
	CHANNEL_NEW,  // on its first attempt
	CHANNEL_UP,   // the collector has answered on this connection
	CHANNEL_DOWN, // and being tried again
};

// Starts as {0} but for the dialler, the context and the timeout.
struct channel {
	struct dialler dialler;
	void *context;
	uint64_t timeout;

	enum channel_state state;
	char trouble[256]; // why it last went down
	uint64_t retry_at;
	uint64_t waiting_since;   // for the next receipt
	struct wire_receipt sent; // the counts of this connection
	struct wire_receipt confirmed;
	struct wire_reader reader;
	struct buffer envelope;
};

struct channel_news {
	uint64_t batches;  // the oldest in flight that are now dealt with
	uint64_t rejected; // of those
	bool failed;       // the rest must be sent again
};

// Connects, reads receipts and notices failure.
struct channel_news channel_poll(struct channel *channel, uint64_t now);
// Only while it is up.
void channel_send_batch(struct channel *channel, struct bytes batch, uint64_t now);
// Does nothing between connections.
void channel_send_heartbeat(struct channel *channel, const struct wire_envelope *heartbeat, uint64_t now);
void channel_free(struct channel *channel);

static inline size_t channel_in_flight(const struct channel *channel) {
	return channel->sent.batches - channel->confirmed.batches;
}

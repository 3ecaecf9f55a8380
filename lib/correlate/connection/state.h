// The state of a shard, for the files of this folder.
#pragma once

#include "base/slots.h"
#include "codec/arena.h"
#include "codec/scan.h"
#include "correlate/commands.h"
#include "correlate/connection/relations.h"
#include "correlate/connection/shard.h"
#include "correlate/connection/table.h"
#include "correlate/connection/tally.h"
#include "correlate/items.h"

enum shard_counter {
	RANAP_MESSAGES,
	MESSAGES_WITHOUT_DATA,
	MESSAGES_OTHER_PROTOCOL,
	MESSAGES_NO_ROOM,
	RANAP_MALFORMED,
	CONNECTIONS,
	CONNECTIONS_OPEN,
	CONNECTIONS_PARTIAL,
	CONNECTIONS_MERGED,
	CONNECTIONS_LOST,
	CONNECTIONS_TIMED_OUT,
	CONNECTIONS_EVICTED,
	RETENTION_MEMORY_FULL,
	SHARD_COUNTERS,
};

// A connection's place in one record, as its join command gave it.
struct attachment {
	uint32_t next;
	uint32_t record;
	struct selection selection;
	uint8_t domain;
	bool knows_rnc;
	uint32_t rnc_node;
};

struct shard {
	struct shard_plan plan;
	struct connection_table table;
	struct relation_table relations;
	struct tally tally;

	// The tracker's.
	struct reader unseen;
	uint64_t order; // of the facts that it reports now
	uint32_t seconds;
	uint32_t timeout; // in seconds
	bool is_tracking;
	struct arena tracker_arena;

	// The recorder's.
	struct reader unrecorded;
	struct reader commands;
	struct retention retention;
	struct attachment *attachments; // by membership
	struct arena recorder_arena;

	counter counters[SHARD_COUNTERS];
};

// The message that the tracker is looking at.
struct sighting {
	struct message_item *item;
	struct packed_message *message;
	struct relation *relation;
	struct connection *guess; // may be any slot's, in use or not
	unsigned side;            // of its sender
	struct ranap_scan scan;
};

static inline void *report(struct shard *shard, enum fact_kind kind, size_t size, uint32_t subject, uint32_t detail) {
	struct plain_fact *fact = channel_add(shard->plan.facts, shard->order, kind, size);
	fact->subject = subject;
	fact->detail = detail;
	return fact;
}

static inline void report_plain(struct shard *shard, enum fact_kind kind, uint32_t subject, uint32_t detail) {
	report(shard, kind, sizeof(struct plain_fact), subject, detail);
}

// prefetch.c: fetches what the tracker's next batch of items will touch, and guesses their connections. Returns
// their number.
size_t prefetch_batch(const struct shard *shard);

// lifetime.c: how connections begin and end.
struct connection *connection_begin(struct shard *shard, const struct sighting *sighting);
void connection_end(struct shard *shard, struct connection *connection, enum end_reason reason);
void connection_merge(struct shard *shard, struct connection *kept, struct connection *half);
// After a message, ends the connection if its Iu release is complete.
void connection_follow_release(struct shard *shard, struct connection *connection);
void end_by_reset(struct shard *shard, const struct sighting *sighting);
void end_by_time(struct shard *shard);
void end_every_connection(struct shard *shard);

// pairing.c: finds or begins the connection of a connection-oriented message. NULL if it belongs to none.
struct connection *connection_of(struct shard *shard, const struct sighting *sighting, bool may_begin);

// inspect.c: masks a RANAP message, learns from it and reports what it showed. `connection` is NULL for unitdata.
// Returns the connection that it belongs to, which is a new one if the message disproves the old.
struct connection *inspect(struct shard *shard, struct sighting *sighting, struct connection *connection);
// Reports what takes effect only after the message is recorded.
void inspect_after(struct shard *shard, const struct sighting *sighting, struct connection *connection);

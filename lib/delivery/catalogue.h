// The counters of the probe's link, spool and feed, which only the publisher thread writes.
#pragma once

#include "base/counters.h"

enum link_counter {
	LINK_BATCHES_SENT,
	LINK_BATCHES_ACKNOWLEDGED,
	LINK_BATCHES_REJECTED,
	LINK_EVENTS_DROPPED,
	LINK_RECORDS_DROPPED,
	LINK_FAILOVERS,
	LINK_ROUTES_AWAY,
	LINK_BACKLOG_BYTES,
	SPOOL_BYTES,
	SPOOL_BATCHES_WRITTEN,
	SPOOL_FULL,
	SPOOL_WRITE_FAILURES,
	SPOOL_DAMAGED,
	LINK_COUNTERS,
};

extern const struct counter_info link_counter_info[LINK_COUNTERS];

enum feed_counter {
	FEED_MESSAGES,
	FEED_KEYS_REFUSED,
	FEED_COUNTERS,
};

extern const struct counter_info feed_counter_info[FEED_COUNTERS];

// Registers them all as zeros, to list them with no link or feed open.
void delivery_declare_counters(struct counter_registry *registry);

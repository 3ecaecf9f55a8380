// Their names and help texts.
#include "delivery/catalogue.h"

const struct counter_info link_counter_info[LINK_COUNTERS] = {
	[LINK_BATCHES_SENT] = {"link_batches_sent", "Batches sent to collectors, repeats included"},
	[LINK_BATCHES_ACKNOWLEDGED] = {"link_batches_acknowledged", "Batches that a collector has stored"},
	[LINK_BATCHES_REJECTED] = {"link_batches_rejected", "Batches that a collector could not read", COUNTER_TROUBLE},
	[LINK_EVENTS_DROPPED] = {"link_events_dropped", "Events dropped because memory and spool were full",
				 COUNTER_TROUBLE},
	[LINK_RECORDS_DROPPED] = {"link_records_dropped", "Records of which every event was dropped", COUNTER_TROUBLE},
	[LINK_FAILOVERS] = {"link_failovers", "Changes from one collector of a route to another"},
	[LINK_ROUTES_AWAY] = {"link_routes_away", "Routes with no working collector", COUNTER_GAUGE},
	[LINK_BACKLOG_BYTES] = {"link_backlog_bytes", "Unacknowledged batches in memory", COUNTER_GAUGE},
	[SPOOL_BYTES] = {"spool_bytes", "Size of the spool's files", COUNTER_GAUGE},
	[SPOOL_BATCHES_WRITTEN] = {"spool_batches_written", "Batches written to the spool"},
	[SPOOL_FULL] = {"spool_full", "Times that the spool refused a batch for its size limit", COUNTER_TROUBLE},
	[SPOOL_WRITE_FAILURES] = {"spool_write_failures", "Failed writes to the spool, as on a full disk",
				  COUNTER_TROUBLE},
	[SPOOL_DAMAGED] = {"spool_damaged", "Torn or corrupt stretches of the spool that were skipped",
			   COUNTER_TROUBLE},
};

const struct counter_info feed_counter_info[FEED_COUNTERS] = {
	[FEED_MESSAGES] = {"feed_messages", "Records and events published on the feed"},
	[FEED_KEYS_REFUSED] = {"feed_keys_refused", "Subscribers whose key is not on the allow-list", COUNTER_TROUBLE},
};

void delivery_declare_counters(struct counter_registry *registry) {
	static const counter link_zeros[LINK_COUNTERS], feed_zeros[FEED_COUNTERS];
	counters_register(registry, link_counter_info, link_zeros, LINK_COUNTERS);
	counters_register(registry, feed_counter_info, feed_zeros, FEED_COUNTERS);
}

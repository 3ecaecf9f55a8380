// One stream of batches to a list of collectors, of which one at a time gets them. One thread owns it.
#pragma once

#include "delivery/backlog.h"
#include "delivery/contact.h"
#include "delivery/delivery.h"

// What a link's routes share.
struct route_commons {
	const struct delivery_settings *settings;
	const struct probe_view *probe;
	bool live;
	void *context;
	struct spool *spool;  // NULL without one
	struct key_pair keys; // with settings->key_file
	counter *counters;
};

struct route {
	const struct route_commons *commons;
	uint32_t stream;
	struct contact *contacts;
	size_t contact_count;
	struct contact *active;       // NULL while none is up
	const struct contact *latest; // the last that was active, or failed
	bool away;                    // every collector has failed, and none has stored a batch since

	struct buffer batch; // being filled
	uint64_t batch_since, sequence;
	struct backlog backlog;
	uint64_t progress_at; // when a batch was last acknowledged, or the backlog was last empty
	uint64_t spill_at;    // not before, since the spool had no room
};

// Free the route whether or not this succeeds.
bool route_init(struct route *route, const struct route_commons *commons, uint32_t stream, const char *name,
		const struct delivery_route *settings, struct error *error);
void route_free(struct route *route);

void route_add(struct route *route, const struct trace_event *event);
// Ends the batch being filled.
void route_flush(struct route *route);
// Takes receipts, fails over, sends and spills. It never waits for a collector.
void route_poll(struct route *route, uint64_t now);
// To every collector, so that those in reserve know that the probe lives.
void route_send_heartbeat(struct route *route, const struct wire_envelope *heartbeat, uint64_t now);
// "the collector at ENDPOINT: why it takes nothing"
void route_describe_trouble(const struct route *route, struct error *out);

static inline bool route_is_full(const struct route *route) {
	return route->backlog.memory >= route->commons->settings->memory;
}

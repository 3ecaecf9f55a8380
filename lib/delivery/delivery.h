// The probe's outputs over ZeroMQ: the acknowledged link to collectors, and the feed for subscribers.
#pragma once

#include "base/config.h"
#include "record/event.h"
#include "record/status.h"

// Where the records go whose order names one of these TCE addresses.
struct delivery_route {
	struct config_texts tce_addresses;
	struct config_texts collectors;
	struct config_texts collector_keys;
};

struct delivery_settings {
	struct config_texts collectors;     // the default route; several mean fail-over
	struct config_texts collector_keys; // public key files: one for all the collectors, or one each
	struct config_list routes;          // of struct delivery_route
	const char *key_file;               // this probe's secret key, for link and feed
	const char *spool;                  // a folder; without one, batches wait in memory only
	uint64_t spool_size;
	uint64_t memory;            // for each route's unacknowledged batches
	uint64_t collector_timeout; // a collector that is silent for this long is away
	uint64_t collector_wait;    // how long a run on a file waits for a collector that is away

	const char *feed;
	struct config_texts subscriber_keys; // the feed's allow-list: files or folders of public keys
	bool allow_unencrypted;              // the feed may listen beyond loopback without keys
	bool wait_for_subscriber;
	uint32_t feed_queue; // messages held for each subscriber
};

extern const struct delivery_settings delivery_defaults;
// The keys of the `delivery` section.
extern const struct config_key delivery_keys[];

// Whether the endpoints, routes and keys are sound. They bind and dial nothing, and leave the spool alone.
bool link_check(const struct delivery_settings *settings, struct error *error);
bool feed_check(const struct delivery_settings *settings, struct error *error);

static inline bool delivery_has_link(const struct delivery_settings *settings) {
	return settings->collectors.count > 0 || settings->routes.count > 0;
}

static inline bool delivery_check(const struct delivery_settings *settings, struct error *error) {
	return (!delivery_has_link(settings) || link_check(settings, error)) &&
	       (settings->feed == NULL || feed_check(settings, error));
}

// Each is NULL on failure. The settings and the view must outlive the sink, and the sink any reading of the counters.
// Unless `live`, the link blocks instead of dropping; service_stopping() cuts every wait short.
struct event_sink *link_open(const struct delivery_settings *settings, const struct probe_view *probe, bool live,
			     struct counter_registry *counters, struct error *error);
// With wait_for_subscriber, and unless `live`, it returns once someone has subscribed.
struct event_sink *feed_open(const struct delivery_settings *settings, const struct probe_view *probe, bool live,
			     struct counter_registry *counters, struct error *error);

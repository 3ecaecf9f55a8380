// The workers and the publisher: from sources of frames to sinks of events. See docs/architecture.md.
#pragma once

#include "capture/source.h"
#include "correlate/settings.h"
#include "correlate/watch.h"
#include "record/event.h"
#include "record/indicators.h"
#include "transport/transport.h"

enum {
	MAX_WORKERS = 64,
};

// The `pipeline` section of the configuration.
struct pipeline_settings {
	bool idle_backoff;
	// A record is delivered in parts of at most this size.
	uint32_t part_messages;
	uint64_t part_bytes;
};

extern const struct pipeline_settings pipeline_defaults;
extern const struct config_key pipeline_keys[];

// The plan is copied, but what it points to must outlive the pipeline.
struct pipeline_plan {
	const char *probe;
	uint64_t boot;
	unsigned workers;
	struct source **sources;
	size_t source_count;
	const struct transport_settings *transport;
	const struct correlate_settings *correlate;
	const struct pipeline_settings *settings;
	const struct watch_list *watch; // may be NULL
	// Optional. The publisher calls it with every RANAP message, in capture order.
	void (*list_message)(void *context, const struct trace_message *message);
	void *context;
};

struct pipeline;

struct pipeline *pipeline_create(const struct pipeline_plan *plan, struct counter_registry *registry);
void pipeline_destroy(struct pipeline *pipeline);

// The loop of one worker, in the form that capture_launch takes. It returns when the input has ended or the pipeline
// was stopped, and every record is closed.
void pipeline_work(void *pipeline, unsigned worker);
// The loop of the publisher, on a thread of its own. It returns after the last event, without finishing the sinks.
void pipeline_publish(struct pipeline *pipeline, struct event_sink *const *sinks, size_t count);
// One worker and the publisher on the calling thread, for tests and fuzzing.
void pipeline_run_inline(struct pipeline *pipeline, struct event_sink *const *sinks, size_t count);

// Any thread may call these.
void pipeline_stop(struct pipeline *pipeline);
struct indicator_table pipeline_indicators(void *pipeline);
// As transport_unsupported_link.
int pipeline_unsupported_link(const struct pipeline *pipeline);

// For one supervising thread.
// Offers the workers a new watch list. Keep the old one until pipeline_watch_taken.
void pipeline_offer_watch(struct pipeline *pipeline, const struct watch_list *watch);
bool pipeline_watch_taken(const struct pipeline *pipeline);
// Whether every worker has gone round its loop since this was last true.
bool pipeline_is_turning(struct pipeline *pipeline);

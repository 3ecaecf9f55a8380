// The link as an output of the probe: gives each event to its record's route, and waits or sheds when that is full.
#include "delivery/delivery.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/service.h"
#include "delivery/catalogue.h"
#include "delivery/pace.h"
#include "delivery/route.h"
#include "delivery/routing.h"
#include "delivery/socket.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define HEARTBEAT SECOND
#define WAIT_WHEN_STOPPING (2 * SECOND)

// Kept only for an open record of which one of these is not zero.
struct record_note {
	uint32_t route;
	bool loss;   // an event of it was dropped
	bool unsent; // all were
};

struct link {
	struct event_sink sink;
	struct route_commons commons;
	struct routing routing;
	struct route *routes;
	size_t route_count;
	struct id_map notes; // of struct record_note
	uint64_t heartbeat_at, warn_at;
	bool gave_up; // on waiting for a collector
	counter counters[LINK_COUNTERS];
};

static void send_heartbeats(struct link *link, uint64_t now) {
	const struct probe_view *probe = link->commons.probe;
	json_t *status = probe_status_json(probe);
	char *text = json_dumps(status, JSON_COMPACT);
	json_decref(status);
	struct wire_envelope heartbeat = {.probe = probe->name, .boot = probe->boot};
	if (text != NULL)
		heartbeat.status = (struct bytes){(const uint8_t *)text, strlen(text)};
	for (size_t i = 0; i < link->route_count; i++)
		route_send_heartbeat(&link->routes[i], &heartbeat, now);
	free(text);
	link->heartbeat_at = now + HEARTBEAT;
}

static void link_poll(struct event_sink *sink, uint64_t now) {
	struct link *link = CONTAINER_OF(sink, struct link, sink);
	uint64_t memory = 0;
	for (size_t i = 0; i < link->route_count; i++) {
		route_poll(&link->routes[i], now);
		memory += link->routes[i].backlog.memory;
	}
	counter_set(&link->counters[LINK_BACKLOG_BYTES], memory);
	if (now >= link->heartbeat_at)
		send_heartbeats(link, now);
}

// Polls once more, unless the route has made no progress for too long. One that is told to stop does not wait for a
// long backlog either, if the spool can take it.
static bool wait_a_moment(struct link *link, const struct route *route, uint64_t began) {
	bool stopping = link->commons.live || service_stopping();
	uint64_t patience = link->commons.settings->collector_wait;
	uint64_t since = stopping && link->commons.spool != NULL ? began : MAX(began, route->progress_at);
	if (clock_monotonic() > since + (stopping ? MIN(patience, WAIT_WHEN_STOPPING) : patience))
		return false;
	clock_sleep(MILLISECOND);
	link_poll(&link->sink, clock_monotonic());
	return true;
}

static bool make_room(struct link *link, struct route *route) {
	if (link->commons.live || link->gave_up)
		return false;
	for (uint64_t began = clock_monotonic(); route_is_full(route);) {
		if (service_stopping() && backlog_spill(&route->backlog))
			continue;
		if (!wait_a_moment(link, route, began) && !backlog_spill(&route->backlog)) {
			link->gave_up = true;
			return false;
		}
	}
	return true;
}

// A collector must learn that a record it knows of is over, and there are only so many open ones. The ends of the
// others, which tell whose trace was lost, get as much memory again.
static bool is_kept_when_full(const struct link *link, const struct trace_event *event, struct record_note note) {
	if (event->kind != EVENT_END && event->kind != EVENT_ABSORB)
		return false;
	return !note.unsent || link->routes[note.route].backlog.memory < 2 * link->commons.settings->memory;
}

static void drop(struct link *link, const struct trace_event *event, struct record_note *note) {
	note->loss = true;
	note->unsent |= event->kind == EVENT_START;
	counter_step(&link->counters[LINK_EVENTS_DROPPED]);
	if (event->kind == EVENT_END)
		counter_step(&link->counters[LINK_RECORDS_DROPPED]);
	if (warning_is_due(&link->warn_at))
		log_warning(
			"memory%s full, so events for the collector are dropped and their records marked delivery_loss",
			link->commons.spool != NULL ? " and spool are" : " is");
}

static void deliver(struct link *link, const struct trace_event *event, struct record_note *note) {
	struct route *route = &link->routes[note->route];
	if (route_is_full(route) && !make_room(link, route) && !is_kept_when_full(link, event, *note)) {
		drop(link, event, note);
		return;
	}
	note->unsent = false;
	if (!note->loss || event->kind == EVENT_MESSAGE) {
		route_add(route, event);
		return;
	}
	struct record_tags tags = *event->tags;
	tags.delivery_loss = true;
	route_add(route, &(struct trace_event){.kind = event->kind, .tags = &tags, .absorbed = event->absorbed});
}

static struct record_note note_of(const struct link *link, struct record_id id) {
	const struct record_note *note = link->notes.count > 0 ? id_map_find(&link->notes, id) : NULL;
	return note != NULL ? *note : (struct record_note){0};
}

static void absorb(struct link *link, const struct trace_event *event, struct record_note *note) {
	struct record_id other_id = {event->tags->id.boot, event->absorbed};
	struct record_note other = note_of(link, other_id);
	id_map_remove(&link->notes, other_id);
	if (other.route == note->route) {
		note->loss |= other.loss;
		note->unsent &= other.unsent;
		deliver(link, event, note);
		return;
	}
	// The other half's messages are with another collector, so it ends there as a record of its own.
	struct record_tags tags = *event->tags;
	tags.id = other_id;
	tags.end_reason = END_LOST;
	note->loss = other.loss = true;
	deliver(link, &(struct trace_event){.kind = EVENT_END, .tags = &tags}, &other);
}

static void link_event(struct event_sink *sink, const struct trace_event *event) {
	struct link *link = CONTAINER_OF(sink, struct link, sink);
	struct record_id id = event->tags->id;
	struct record_note note = note_of(link, id);
	if (event->kind == EVENT_START)
		note.route = routing_choose(&link->routing, &event->tags->order.tce_address);
	if (event->kind == EVENT_ABSORB)
		absorb(link, event, &note);
	else
		deliver(link, event, &note);

	if (note.route == DEFAULT_ROUTE && !note.loss)
		return;
	if (event->kind == EVENT_END)
		id_map_remove(&link->notes, id);
	else
		*(struct record_note *)id_map_obtain(&link->notes, id) = note;
}

// False unless what is left of the route is as safe as the kind of run needs.
static bool put_away(struct link *link, struct route *route, struct error *error) {
	struct backlog *backlog = &route->backlog;
	while (backlog_spill(backlog))
		continue;
	if (backlog->count == 0)
		return true;
	struct error why = {"the probe stopped before the collector had stored everything"};
	if (route->active == NULL || route->away || !(link->commons.live || service_stopping()))
		route_describe_trouble(route, &why);
	const char *spool = link->commons.settings->spool;
	if (spool == NULL)
		return fail(error, "%s; with --spool, what it has not stored would be kept for the next run", why.text);
	if (backlog->spooled < backlog->count ||
	    (link->gave_up && counter_get(&link->counters[LINK_EVENTS_DROPPED]) > 0))
		return fail(error, "%s; the spool %s is intact, but had no room for everything", why.text, spool);
	fail(error, "%s; %zu %s in the spool %s, and the next run with it sends %s", why.text, backlog->count,
	     backlog->count == 1 ? "batch stays" : "batches stay", spool, backlog->count == 1 ? "it" : "them");
	if (link->commons.live)
		log_warning("%s", error->text);
	return link->commons.live;
}

static bool link_finish(struct event_sink *sink, struct error *error) {
	struct link *link = CONTAINER_OF(sink, struct link, sink);
	struct route *end = link->routes + link->route_count;
	for (struct route *route = link->routes; route < end; route++)
		route_flush(route);
	uint64_t began = clock_monotonic();
	for (struct route *route = link->routes; route < end; route++)
		while (route->backlog.count > 0 && !(link->gave_up && route->active == NULL) &&
		       wait_a_moment(link, route, began))
			continue;

	bool delivered = true;
	uint64_t lost = counter_get(&link->counters[LINK_BATCHES_REJECTED]);
	for (struct route *route = link->routes; route < end; route++) {
		delivered &= put_away(link, route, delivered ? error : &(struct error){0});
		lost += route->backlog.lost;
	}
	send_heartbeats(link, clock_monotonic());
	uint64_t dropped = counter_get(&link->counters[LINK_EVENTS_DROPPED]);
	if (delivered && !link->commons.live && lost + dropped > 0)
		return fail(error,
			    "the collector lacks %" PRIu64 " dropped events and %" PRIu64 " damaged batches; run again",
			    dropped, lost);
	return delivered;
}

static void link_destroy(struct event_sink *sink) {
	struct link *link = CONTAINER_OF(sink, struct link, sink);
	for (size_t i = 0; i < link->route_count; i++)
		route_free(&link->routes[i]);
	free(link->routes);
	spool_close(link->commons.spool);
	socket_context_end(link->commons.context);
	routing_free(&link->routing);
	id_map_free(&link->notes);
	free(link);
}

static bool add_route(struct link *link, const char *name, const struct delivery_route *settings, struct error *error) {
	uint32_t stream = link->route_count++;
	return route_init(&link->routes[stream], &link->commons, stream, name, settings, error);
}

static bool set_up(struct link *link, const struct delivery_settings *settings, struct error *error) {
	struct route_commons *commons = &link->commons;
	if (!routing_init(&link->routing, settings->routes, error))
		return false;
	if (!probe_name_is_valid(commons->probe->name))
		return fail(error, "the probe's name must be 1 to %d bytes of UTF-8 with no control character",
			    PROBE_NAME_MAX);
	if (settings->key_file != NULL && !keys_read_pair(settings->key_file, &commons->keys, error))
		return false;
	if (settings->spool != NULL &&
	    (commons->spool = spool_open(settings->spool, settings->spool_size, link->counters, error)) == NULL)
		return false;

	link->routes = allocate(1 + settings->routes.count, sizeof(*link->routes));
	struct delivery_route fallback = {.collectors = settings->collectors,
					  .collector_keys = settings->collector_keys};
	if (!add_route(link, "default", &fallback, error))
		return false;
	const struct delivery_route *routes = settings->routes.items;
	for (size_t i = 0; i < settings->routes.count; i++)
		if (!add_route(link, routes[i].tce_addresses.items[0], &routes[i], error))
			return false;
	if (commons->spool != NULL)
		spool_warn_of_strays(commons->spool);
	return true;
}

struct event_sink *link_open(const struct delivery_settings *settings, const struct probe_view *probe, bool live,
			     struct counter_registry *counters, struct error *error) {
	memory_keep_freed();
	struct link *link = allocate(1, sizeof(*link));
	link->sink = (struct event_sink){link_event, link_poll, link_finish, link_destroy};
	link->commons = (struct route_commons){settings, probe, live, socket_context(), .counters = link->counters};
	id_map_init(&link->notes, sizeof(struct record_note));
	if (!set_up(link, settings, error)) {
		link_destroy(&link->sink);
		return NULL;
	}
	counters_register(counters, link_counter_info, link->counters, LINK_COUNTERS);
	return &link->sink;
}

// A link dials only when it is polled.
bool link_check(const struct delivery_settings *settings, struct error *error) {
	struct delivery_settings unspooled = *settings;
	unspooled.spool = NULL;
	struct probe_view probe = {.name = "check"};
	struct counter_registry counters = {0};
	struct event_sink *link = link_open(&unspooled, &probe, true, &counters, error);
	bool sound = link != NULL;
	if (sound)
		link_destroy(link);
	counters_free(&counters);
	return sound;
}

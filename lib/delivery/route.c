// Go-back-N over the backlog: after any failure, the next collector gets everything unacknowledged, in order.
#include "delivery/route.h"

#include "base/clock.h"
#include "base/memory.h"
#include "delivery/catalogue.h"

#include <stdlib.h>

#define BATCH_AGE (20 * MILLISECOND)
#define BATCH_AGE_WHILE_AWAY (250 * MILLISECOND) // nobody is following, and the backlog has an entry for each
#define STALL (2 * SECOND)                       // without a receipt for this long, batches are safer on disk
#define SPILL_RETRY (250 * MILLISECOND)

enum {
	WINDOW = 64, // batches in flight
	// Each poll does a bounded amount of work, since the workers' rings fill meanwhile.
	SENDS_PER_POLL = 8,
	SPILLS_PER_POLL = 4,
};

bool route_init(struct route *route, const struct route_commons *commons, uint32_t stream, const char *name,
		const struct delivery_route *settings, struct error *error) {
	*route = (struct route){.commons = commons, .stream = stream, .progress_at = clock_monotonic()};
	struct config_texts collectors = settings->collectors, keys = settings->collector_keys;
	const char *key_file = commons->settings->key_file;
	if (collectors.count == 0)
		return fail(error, "the route '%s' has no collector; set its collectors", name);
	if (keys.count > 1 && keys.count != collectors.count)
		return fail(error,
			    "the route '%s' has %zu collector_keys for %zu collectors; give one for all, or one each",
			    name, keys.count, collectors.count);
	if (keys.count > 0 && key_file == NULL)
		return fail(error, "a collector's key needs the probe's own as well; set key_file (--key)");

	route->latest = route->contacts = allocate(collectors.count, sizeof(*route->contacts));
	for (size_t i = 0; i < collectors.count; i++) {
		struct contact *contact = &route->contacts[route->contact_count++];
		*contact = (struct contact){.context = commons->context,
					    .timeout = commons->settings->collector_timeout,
					    .retry_at = route->progress_at};
		if (!dialler_init(&contact->dialler, collectors.items[i], LINK_PORT,
				  keys.count > 0 ? &commons->keys : NULL,
				  keys.count > 0 ? keys.items[i % keys.count] : NULL, error))
			return false;
		if (key_file != NULL && keys.count == 0 && !contact->dialler.endpoint.local)
			return fail(
				error,
				"the probe has a key, but the link to %s would not be encrypted; set collector_keys (--collector-key)",
				contact->dialler.endpoint.text);
	}
	if (!backlog_init(&route->backlog, commons->spool, name, error))
		return false;
	if (route->backlog.count > 0)
		log_info("resuming with %zu spooled %s for %s", route->backlog.count,
			 route->backlog.count == 1 ? "batch" : "batches", route->latest->dialler.endpoint.text);
	return true;
}

void route_free(struct route *route) {
	for (size_t i = 0; i < route->contact_count; i++)
		contact_free(&route->contacts[i]);
	free(route->contacts);
	buffer_free(&route->batch);
	backlog_free(&route->backlog);
}

void route_flush(struct route *route) {
	if (route->batch.length == 0)
		return;
	if (route->backlog.count == 0)
		route->progress_at = clock_monotonic();
	backlog_add(&route->backlog, (struct bytes){route->batch.data, route->batch.length});
	route->batch.length = 0;
}

void route_add(struct route *route, const struct trace_event *event) {
	if (route->batch.length == 0) {
		const struct probe_view *probe = route->commons->probe;
		wire_put_batch(&(struct wire_batch){probe->name, probe->boot, route->stream, ++route->sequence},
			       &route->batch);
		route->batch_since = clock_monotonic();
	}
	wire_put_event(event, &route->batch);
	if (route->batch.length >= WIRE_BATCH_FULL) {
		route_flush(route);
		route_poll(route, clock_monotonic());
	}
}

void route_describe_trouble(const struct route *route, struct error *out) {
	const struct contact *contact = route->latest;
	bool failed = contact->trouble[0] != '\0' && (route->away || contact->state == CONTACT_DOWN);
	fail(out, "the collector at %s%s is unreachable (%s)", contact->dialler.endpoint.text,
	     route->contact_count > 1 ? ", like the others of its route," : "",
	     failed ? contact->trouble : "it does not answer");
}

static void set_away(struct route *route, bool away) {
	if (route->away == away)
		return;
	route->away = away;
	counter_add(&route->commons->counters[LINK_ROUTES_AWAY], away ? 1 : -1);
	if (!away) {
		log_info("the collector at %s is back", route->latest->dialler.endpoint.text);
		return;
	}
	struct error trouble;
	route_describe_trouble(route, &trouble);
	log_warning("%s; %s", trouble.text,
		    route->commons->spool != NULL ? "spooling until it is back"
						  : "with no spool, records wait in memory");
}

static void take_news(struct route *route, struct contact *contact, struct contact_news news, uint64_t now) {
	counter *counters = route->commons->counters;
	for (uint64_t i = 0; i < news.batches; i++)
		backlog_remove_oldest(&route->backlog);
	counter_add(&counters[LINK_BATCHES_ACKNOWLEDGED], news.batches - news.rejected);
	counter_add(&counters[LINK_BATCHES_REJECTED], news.rejected);
	if (news.rejected > 0)
		log_warning("the collector at %s could not read a batch, which is lost",
			    contact->dialler.endpoint.text);
	if (news.batches > 0) {
		route->progress_at = now;
		set_away(route, false);
	}
	if (news.failed && contact == route->active)
		route->active = NULL;
}

// The first that is up, unless one before it is still on its first attempt. It then stays until it fails.
static void choose_collector(struct route *route) {
	struct contact *contact = route->contacts, *end = contact + route->contact_count;
	while (contact < end && contact->state == CONTACT_DOWN)
		contact++;
	if (contact == end)
		set_away(route, true);
	if (contact == end || contact->state == CONTACT_NEW)
		return;
	if (contact != route->latest) {
		counter_step(&route->commons->counters[LINK_FAILOVERS]);
		log_warning("failing over to %s from %s (%s)", contact->dialler.endpoint.text,
			    route->latest->dialler.endpoint.text, route->latest->trouble);
	}
	route->latest = route->active = contact;
}

static void send_batches(struct route *route, uint64_t now) {
	for (unsigned i = 0; i < SENDS_PER_POLL; i++) {
		struct bytes batch;
		size_t next = contact_in_flight(route->active);
		if (next >= MIN(route->backlog.count, WINDOW) || !backlog_get(&route->backlog, next, &batch))
			return;
		contact_send_batch(route->active, batch, now);
		counter_step(&route->commons->counters[LINK_BATCHES_SENT]);
	}
}

// A file waits for a collector that is merely slow; a port cannot.
static void spill_batches(struct route *route, uint64_t now) {
	bool stalled = route->away || now > route->progress_at + STALL;
	for (unsigned i = 0; i < SPILLS_PER_POLL && route->backlog.memory > 0 && now >= route->spill_at; i++) {
		if (!stalled && !(route->commons->live && route_is_full(route)))
			return;
		if (!backlog_spill(&route->backlog))
			route->spill_at = now + SPILL_RETRY;
	}
}

void route_poll(struct route *route, uint64_t now) {
	if (now >= route->batch_since + (route->away ? BATCH_AGE_WHILE_AWAY : BATCH_AGE))
		route_flush(route);
	for (struct contact *contact = route->contacts; contact < route->contacts + route->contact_count; contact++)
		take_news(route, contact, contact_poll(contact, now), now);
	if (route->active == NULL)
		choose_collector(route);
	if (route->active != NULL && route->backlog.count == 0)
		set_away(route, false);
	if (route->active != NULL)
		send_batches(route, now);
	spill_batches(route, now);
}

void route_send_heartbeat(struct route *route, const struct wire_envelope *heartbeat, uint64_t now) {
	for (size_t i = 0; i < route->contact_count; i++)
		contact_send_heartbeat(&route->contacts[i], heartbeat, now);
}

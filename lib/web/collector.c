// The collector's server: its routes, its start and its end.
#include "web/collector.h"

#include "base/memory.h"
#include "web/access.h"

#include <stdlib.h>

static void serve_health(const struct request *request, struct reply *reply) {
	(void)request;
	reply_json(reply, json_pack("{ss}", "status", "ok"));
}

static const struct route routes[] = {
	{"GET", "/healthz", serve_health, GUARD_NONE}, {"GET", "/metrics", serve_collector_metrics},
	{"POST", "/api/v1/session", access_sign_in},   {"DELETE", "/api/v1/session", access_sign_out},
	{"GET", "/api/v1/overview", serve_overview},   {NULL},
};

static void destroy(struct web *web) {
	struct collector_web *self = CONTAINER_OF(web, struct collector_web, web);
	fleet_destroy(self->fleet);
	free(self);
}

struct web *web_serve_collector(const struct web_settings *settings, const char *store,
				const struct counter_registry *counters, struct error *error) {
	(void)store;
	struct collector_web *self = allocate(1, sizeof(*self));
	self->web.destroy = destroy;
	self->counters = counters;
	self->fleet = fleet_create(clock_now());
	self->web.server = server_start(settings, "the page is", routes, self, error);
	if (self->web.server != NULL)
		return &self->web;
	web_stop(&self->web);
	return NULL;
}

void web_note_probe(struct web *web, const char *probe, uint64_t boot, struct bytes status) {
	fleet_note(CONTAINER_OF(web, struct collector_web, web)->fleet, probe, boot, status, clock_now());
}

// The collector's server: its routes, its start and its end.
#include "web/collector.h"

#include "base/memory.h"
#include "web/access.h"
#include "web/assets.h"

#include <stdlib.h>

static void serve_session(const struct request *request, struct reply *reply) {
	reply_json(reply,
		   json_pack("{ss sb}", "version", IUPROBE_VERSION, "token_required", access_needs_token(request)));
}

static const struct route routes[] = {
	{"GET", "/", serve_page, GUARD_PAGE},
	{"GET", "/static/{file}", serve_asset, GUARD_NONE},
	{"GET", "/healthz", serve_health, GUARD_NONE},
	{"GET", "/metrics", serve_collector_metrics},
	{"GET", "/api/v1/openapi.yaml", serve_asset},
	{"GET", "/api/v1/record.schema.json", serve_asset},
	{"GET", "/api/v1/session", serve_session},
	{"POST", "/api/v1/session", access_sign_in},
	{"DELETE", "/api/v1/session", access_sign_out},
	{"GET", "/api/v1/overview", serve_overview},
	{"GET", "/api/v1/records", serve_search},
	{"GET", "/api/v1/export", serve_search_export},
	{"GET", "/api/v1/records/{id}", serve_record},
	{"GET", "/api/v1/records/{id}/flow", serve_flow},
	{"GET", "/api/v1/records/{id}/message", serve_message},
	{"GET", "/api/v1/records/{id}/export", serve_record_export},
	{NULL},
};

static struct audit *open_audit(const char *path, const char *store, struct error *error) {
	struct buffer in_store = {0};
	if (path == NULL && !store_is_clickhouse(store)) {
		buffer_printf(&in_store, "%s/audit.log", store);
		path = buffer_text(&in_store);
	}
	struct audit *audit = audit_open(path, error);
	buffer_free(&in_store);
	return audit;
}

static void destroy(struct web *web) {
	struct collector_web *self = CONTAINER_OF(web, struct collector_web, web);
	audit_close(self->audit);
	readers_destroy(self->readers);
	fleet_destroy(self->fleet);
	free(self);
}

struct web *web_serve_collector(const struct web_settings *settings, const char *store,
				const struct counter_registry *counters, struct error *error) {
	struct collector_web *self = allocate(1, sizeof(*self));
	self->web.destroy = destroy;
	self->counters = counters;
	self->fleet = fleet_create(clock_now());
	self->readers = readers_create(store);
	self->audit = open_audit(settings->audit_log, store, error);
	if (self->audit != NULL)
		self->web.server = server_start(settings, "the page is", routes, self, error);
	if (self->web.server != NULL)
		return &self->web;
	web_stop(&self->web);
	return NULL;
}

void web_note_probe(struct web *web, const char *probe, uint64_t boot, struct bytes status) {
	fleet_note(CONTAINER_OF(web, struct collector_web, web)->fleet, probe, boot, status, clock_now());
}

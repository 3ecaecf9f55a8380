// The probe's server: its metrics and its health. Nothing here may refer to the store, which iuprobe does not link.
#include "base/memory.h"
#include "web/metrics.h"
#include "web/server.h"

#include <stdlib.h>

struct probe_web {
	struct web web;
	struct probe_view probe;
};

static void serve_metrics(const struct request *request, struct reply *reply) {
	const struct probe_view *probe = request->context;
	reply->content_type = METRICS_CONTENT_TYPE;
	metrics_counters(&reply->body, "iuprobe", probe->counters);
	struct indicator_source source = {.table = probe->indicators(probe->context)};
	metrics_indicators(&reply->body, "iuprobe", &source, 1);
	free(source.table.rows);
}

static void serve_signpost(const struct request *request, struct reply *reply) {
	(void)request;
	reply->content_type = "text/plain; charset=utf-8";
	buffer_append_text(&reply->body, "This is iuprobe: see /metrics and /healthz.\n"
					 "The page with the records is the collector's: iutce serve --http.\n");
}

static const struct route routes[] = {
	{"GET", "/", serve_signpost},
	{"GET", "/metrics", serve_metrics},
	{"GET", "/healthz", serve_health, GUARD_NONE},
	{NULL},
};

static void destroy(struct web *web) {
	free(CONTAINER_OF(web, struct probe_web, web));
}

struct web *web_serve_probe(const struct web_settings *settings, const struct probe_view *probe, struct error *error) {
	struct probe_web *self = allocate(1, sizeof(*self));
	self->probe = *probe;
	self->web.destroy = destroy;
	self->web.server = server_start(settings, "metrics and health", routes, &self->probe, error);
	if (self->web.server != NULL)
		return &self->web;
	web_stop(&self->web);
	return NULL;
}

// The collector's server: what its handlers share, and the handlers.
#pragma once

#include "web/audit.h"
#include "web/fleet.h"
#include "web/readers.h"
#include "web/server.h"

// The context of each request.
struct collector_web {
	struct web web;
	const struct counter_registry *counters;
	struct fleet *fleet;
	struct readers *readers;
	struct audit *audit;
};

// api.c
void serve_search(const struct request *request, struct reply *reply);
void serve_record(const struct request *request, struct reply *reply);
void serve_flow(const struct request *request, struct reply *reply);
void serve_message(const struct request *request, struct reply *reply);

// download.c
void serve_search_export(const struct request *request, struct reply *reply);
void serve_record_export(const struct request *request, struct reply *reply);

// overview.c
void serve_overview(const struct request *request, struct reply *reply);
void serve_collector_metrics(const struct request *request, struct reply *reply);

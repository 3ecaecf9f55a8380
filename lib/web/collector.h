// The collector's server: what its handlers share, and the handlers.
#pragma once

#include "web/fleet.h"
#include "web/server.h"

// The context of each request.
struct collector_web {
	struct web web;
	const struct counter_registry *counters;
	struct fleet *fleet;
};

// overview.c
void serve_overview(const struct request *request, struct reply *reply);
void serve_collector_metrics(const struct request *request, struct reply *reply);

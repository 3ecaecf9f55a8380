// An HTTP server for a table of routes. Each connection has a thread, so that a slow one holds up no other.
#pragma once

#include "web/http.h"
#include "web/web.h"

struct server;

// What both programs' servers begin with.
struct web {
	struct server *server;
	void (*destroy)(struct web *web); // called once no handler runs any more
};

// `purpose` goes before the URL in the log. The routes, the context and the settings' texts must outlive the server.
struct server *server_start(const struct web_settings *settings, const char *purpose, const struct route *routes,
			    void *context, struct error *error);

// The handler of /healthz.
void serve_health(const struct request *request, struct reply *reply);

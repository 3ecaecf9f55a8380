// Runs libmicrohttpd: limits, guards and routing.
#include "web/server.h"

#include "base/memory.h"
#include "base/text_file.h"
#include "web/access.h"
#include "web/outbox.h"

#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

enum {
	MAX_CONNECTIONS = 256,
	MAX_CONNECTIONS_OF_A_PEER = 64,
	MAX_REQUEST_BYTES = 16 * 1024,
	// It also holds a copy of the cookies and the reply's headers; a request that leaves no room gets no reply.
	CONNECTION_MEMORY = 4 * MAX_REQUEST_BYTES,
	IDLE_SECONDS = 20,
	MAX_PEM_BYTES = 1 << 20,
};

struct server {
	struct MHD_Daemon *daemon;
	struct listener listener;
	struct access *access;
	struct outbox outbox;
	struct buffer certificate, key;
	const struct route *routes;
	void *context;
};

const struct config_key web_keys[] = {
	{"listen", CONFIG_TEXT, offsetof(struct web_settings, listen)},
	{"token_file", CONFIG_TEXT, offsetof(struct web_settings, token_file)},
	{"certificate_file", CONFIG_TEXT, offsetof(struct web_settings, certificate_file)},
	{"key_file", CONFIG_TEXT, offsetof(struct web_settings, key_file)},
	{"behind_tls_proxy", CONFIG_BOOL, offsetof(struct web_settings, behind_tls_proxy)},
	{"hosts", CONFIG_TEXTS, offsetof(struct web_settings, hosts)},
	{NULL},
};

static bool has_body(const struct request *request) {
	const char *length = request_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);
	return (length != NULL && strcmp(length, "0") != 0) ||
	       request_header(request, MHD_HTTP_HEADER_TRANSFER_ENCODING) != NULL;
}

// Another site's page may link to ours, but may not make a browser run queries.
static bool is_from_another_site(const struct request *request) {
	const char *site = request_header(request, "Sec-Fetch-Site");
	return site != NULL && strcmp(site, "same-origin") != 0 && strcmp(site, "none") != 0;
}

static const struct route *find_route(const struct route *routes, struct request *request) {
	const char *method = strcmp(request->method, "HEAD") == 0 ? "GET" : request->method;
	for (const struct route *route = routes; route->method != NULL; route++)
		if (strcmp(route->method, method) == 0 && request_matches(request, route))
			return route;
	return NULL;
}

static void refuse_route(const struct route *routes, struct request *request, struct reply *reply) {
	struct buffer methods = {0};
	for (const struct route *route = routes; route->method != NULL; route++)
		if (request_matches(request, route))
			buffer_printf(&methods, "%s%s", methods.length > 0 ? ", " : "", route->method);
	if (methods.length == 0)
		reply_error(reply, MHD_HTTP_NOT_FOUND, "there is nothing at this path");
	else
		reply_error(reply, MHD_HTTP_METHOD_NOT_ALLOWED, "this path takes %s", buffer_text(&methods));
	snprintf(reply->allow, sizeof(reply->allow), "%s", buffer_text(&methods));
	buffer_free(&methods);
}

static bool is_too_long(const struct request *request) {
	const union MHD_ConnectionInfo *info =
		MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_REQUEST_HEADER_SIZE);
	return info != NULL && info->header_size > MAX_REQUEST_BYTES;
}

static bool admit(const struct request *request, enum route_guard guard, struct reply *reply) {
	if (is_too_long(request))
		return reply_error(
			reply, MHD_HTTP_REQUEST_HEADER_FIELDS_TOO_LARGE,
			"the address and headers are over %d bytes; shorten them, or clear this site's cookies",
			MAX_REQUEST_BYTES);
	if (!access_knows_host(request))
		return reply_error(reply, MHD_HTTP_FORBIDDEN,
				   "the Host header does not name this server; use its address, or add the name to the "
				   "hosts that it allows");
	if (guard == GUARD_TOKEN && !access_is_granted(request))
		return reply_error(reply, MHD_HTTP_UNAUTHORIZED, "send the token as 'Authorization: Bearer TOKEN'");
	if (guard == GUARD_TOKEN && is_from_another_site(request))
		return reply_error(reply, MHD_HTTP_FORBIDDEN,
				   "another site may not ask this; paste the address into the address bar");
	if (!request_has_plain_arguments(request))
		return reply_error(reply, MHD_HTTP_BAD_REQUEST, "give each argument once, and without %%00");
	if (has_body(request))
		return reply_error(reply, MHD_HTTP_CONTENT_TOO_LARGE, "no request here takes a body");
	if (guard == GUARD_PAGE && !access_is_granted(request))
		reply->status = MHD_HTTP_UNAUTHORIZED;
	return true;
}

static void dispatch(const struct server *server, struct request *request, struct reply *reply) {
	const struct route *route = find_route(server->routes, request);
	if (!admit(request, route != NULL ? route->guard : GUARD_TOKEN, reply))
		return;
	if (route != NULL)
		route->handle(request, reply);
	else
		refuse_route(server->routes, request, reply);
}

static enum MHD_Result on_request(void *closure, struct MHD_Connection *connection, const char *path,
				  const char *method, const char *version, const char *upload, size_t *upload_length,
				  void **state) {
	(void)version, (void)upload, (void)upload_length;
	struct server *server = closure;
	struct request request = {
		.connection = connection,
		.access = server->access,
		.method = method,
		.path = path,
		.context = server->context,
	};
	// A reply to the first call, which brings only the headers, closes the connection: right only to refuse a body.
	if (*state == NULL && !has_body(&request)) {
		*state = server;
		return MHD_YES;
	}
	const union MHD_ConnectionInfo *peer = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS);
	if (peer == NULL)
		return MHD_NO;
	struct ip_address client = ip_of_socket(peer->client_addr);
	ip_text(request.client, &client);
	struct reply reply = {0};
	dispatch(server, &request, &reply);
	return outbox_send(&server->outbox, connection, &reply);
}

// With a socket of -1 it listens nowhere. Otherwise the daemon closes the socket.
static struct MHD_Daemon *start_daemon(struct server *server, const struct web_settings *settings, int socket) {
	bool tls = settings->certificate_file != NULL;
	// Behind a proxy or a tunnel, one address is everybody.
	bool one_peer = settings->behind_tls_proxy || server->listener.loopback;
	struct MHD_OptionItem options[] = {
		{MHD_OPTION_CONNECTION_LIMIT, MAX_CONNECTIONS, NULL},
		{MHD_OPTION_PER_IP_CONNECTION_LIMIT, one_peer ? 0 : MAX_CONNECTIONS_OF_A_PEER, NULL},
		{MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_MEMORY, NULL},
		{MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, NULL},
		{tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, (void *)buffer_text(&server->certificate)},
		{MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)buffer_text(&server->key)},
		{MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"},
		{MHD_OPTION_END, 0, NULL},
	};
	unsigned flags = MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_ITC |
			 (tls ? MHD_USE_TLS : 0) | (socket < 0 ? MHD_USE_NO_LISTEN_SOCKET : 0);

	// The threads inherit this mask, so signals stay the program's business.
	sigset_t all, before;
	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);
	struct MHD_Daemon *daemon =
		MHD_start_daemon(flags, 0, NULL, NULL, on_request, server, MHD_OPTION_ARRAY, options,
				 socket < 0 ? MHD_OPTION_END : MHD_OPTION_LISTEN_SOCKET, socket, MHD_OPTION_END);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return daemon;
}

static bool open_server(struct server *server, const struct web_settings *settings, bool listens, struct error *error) {
	if (!listener_parse(settings->listen, &server->listener, error))
		return false;
	server->access = access_create(settings, &server->listener, error);
	if (server->access == NULL)
		return false;
	bool tls = settings->certificate_file != NULL;
	if (tls && !(text_file_read(settings->certificate_file, MAX_PEM_BYTES, &server->certificate, error) &&
		     text_file_read(settings->key_file, MAX_PEM_BYTES, &server->key, error)))
		return false;
	int socket = listens ? listener_open(&server->listener, error) : -1;
	if (listens && socket < 0)
		return false;
	server->daemon = start_daemon(server, settings, socket);
	if (server->daemon == NULL && tls)
		return fail(error, "cannot start HTTPS; %s must be a PEM certificate and %s its unencrypted PEM key",
			    settings->certificate_file, settings->key_file);
	return server->daemon != NULL || fail(error, "cannot start the HTTP server's thread");
}

static void server_stop(struct server *server) {
	if (server->daemon != NULL)
		MHD_stop_daemon(server->daemon);
	access_destroy(server->access);
	buffer_free(&server->certificate);
	buffer_free(&server->key);
	free(server);
}

struct server *server_start(const struct web_settings *settings, const char *purpose, const struct route *routes,
			    void *context, struct error *error) {
	struct server *server = allocate(1, sizeof(*server));
	server->routes = routes;
	server->context = context;
	if (!open_server(server, settings, true, error)) {
		server_stop(server);
		return NULL;
	}
	const struct listener *listener = &server->listener;
	bool v6 = strchr(listener->host, ':') != NULL;
	log_info("%s at http%s://%s%s%s:%u/", purpose, settings->certificate_file != NULL ? "s" : "", v6 ? "[" : "",
		 listener->host, v6 ? "]" : "", listener->port);
	return server;
}

bool web_check(const struct web_settings *settings, struct error *error) {
	struct server *server = allocate(1, sizeof(*server));
	bool sound = settings->listen == NULL || open_server(server, settings, false, error);
	server_stop(server);
	return sound;
}

void serve_health(const struct request *request, struct reply *reply) {
	(void)request;
	reply_json(reply, json_pack("{ss}", "status", "ok"));
}

void web_stop(struct web *web) {
	if (web == NULL)
		return;
	if (web->server != NULL)
		server_stop(web->server);
	web->destroy(web);
}

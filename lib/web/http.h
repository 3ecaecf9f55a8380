// A request and its reply, as handlers see them. Each runs on its connection's own thread.
#pragma once

#include "base/address.h"
#include "base/buffer.h"

#include <jansson.h>
#include <microhttpd.h>

#define JSON_CONTENT_TYPE "application/json"

struct request {
	struct MHD_Connection *connection;
	struct access *access;
	const char *method;
	const char *path;
	char parameter[64]; // what stood for the route's {placeholder}
	char client[IP_TEXT_SIZE];
	void *context; // the server's
};

// Starts as {0}; the server sends and frees it.
struct reply {
	unsigned status; // 0 is 200
	const char *content_type;
	struct buffer body;
	char file_name[96]; // makes it a download; plain ASCII
	char cookie[192];
	char allow[32]; // the path's methods, with 405
};

enum route_guard {
	GUARD_TOKEN,
	GUARD_NONE, // holds no data
	GUARD_PAGE, // served either way, but as 401 without the token, so that it can ask for one
};

// A table of routes ends with one whose method is NULL.
struct route {
	const char *method;
	const char *path; // may have one {placeholder}, which matches a path segment
	void (*handle)(const struct request *request, struct reply *reply);
	enum route_guard guard;
};

// NULL if absent.
const char *request_header(const struct request *request, const char *name);
// NULL if absent or empty.
const char *request_argument(const struct request *request, const char *name);
// False if one is repeated, or holds a NUL that would cut it short.
bool request_has_plain_arguments(const struct request *request);
// Whether the request's path is the route's; if so, fills in the parameter.
bool request_matches(struct request *request, const struct route *route);

// Appends the value as one line.
void append_json(struct buffer *out, const json_t *value);
// Takes the value.
void reply_json(struct reply *reply, json_t *value);
// Replaces whatever the reply held by {"error": text}. Always false.
bool reply_error(struct reply *reply, unsigned status, const char *format, ...) PRINTF_LIKE(3);

// Replaces control characters, and every byte above ASCII unless the text is valid UTF-8.
char *make_printable(char *text);
// A new string of any bytes, made printable.
json_t *printable_json(const char *text);

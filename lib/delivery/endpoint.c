// Splits an endpoint into host and port, checks both, and writes it out in ZeroMQ's form.
#include "delivery/endpoint.h"

#include "base/address.h"

#include <arpa/inet.h>
#include <net/if.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/un.h>

#define DIGITS "0123456789"
#define HOST_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-_" DIGITS
#define IPC "ipc://"
#define TCP "tcp://"

struct host_and_port {
	char host[HOST_SIZE];
	unsigned long port; // 0 for any
};

static bool consists_of(const char *text, const char *characters) {
	return text[0] != '\0' && text[strspn(text, characters)] == '\0';
}

static bool read_port(const char *text, unsigned long *port) {
	*port = strtoul(text, NULL, 10);
	return strcmp(text, "*") == 0 || (consists_of(text, DIGITS) && *port <= UINT16_MAX);
}

static bool split(const char *text, struct host_and_port *out) {
	struct ip_address address;
	if (consists_of(text, DIGITS))
		return read_port(text, &out->port);
	bool bracketed = text[0] == '[';
	text += bracketed;
	size_t length = ip_parse(text, &address) ? strlen(text) : strcspn(text, bracketed ? "]" : ":");
	if (length >= sizeof(out->host) || (bracketed && text[length] != ']'))
		return false;
	memcpy(out->host, text, length);
	const char *rest = text + length + bracketed;
	if (rest[0] != '\0' && (rest[0] != ':' || !read_port(rest + 1, &out->port)))
		return false;
	if (ip_parse(out->host, &address))
		return true;
	return !bracketed && (length == 0 || strcmp(out->host, "*") == 0 || consists_of(out->host, HOST_CHARACTERS));
}

static bool read_tcp(const char *text, unsigned default_port, struct host_and_port *out, struct error *error) {
	*out = (struct host_and_port){.port = default_port};
	const char *rest = strncasecmp(text, TCP, strlen(TCP)) == 0 ? text + strlen(TCP) : text;
	if (rest[0] == '\0' || !split(rest, out))
		return fail(error, "'%s' is not an endpoint; write HOST:PORT, tcp://HOST:PORT or ipc://PATH", text);
	if (out->host[0] == '\0' || strcasecmp(out->host, "localhost") == 0 || strcmp(out->host, "lo") == 0)
		snprintf(out->host, sizeof(out->host), "127.0.0.1");
	return true;
}

static void write_tcp(const struct host_and_port *parts, struct endpoint *out) {
	static const struct ip_address loopback_v6 = {.bytes[15] = 1};
	struct ip_address address;
	*out = (struct endpoint){.port = parts->port, .ipv6 = strchr(parts->host, ':') != NULL};
	out->local = ip_parse(parts->host, &address) &&
		     (ip_is_v4(&address) ? address.bytes[12] == 127 : ip_equal(&address, &loopback_v6));
	snprintf(out->text, sizeof(out->text), out->ipv6 ? TCP "[%s]:%lu" : TCP "%s:%lu", parts->host, parts->port);
}

static bool read_ipc(const char *text, struct endpoint *out, struct error *error) {
	size_t length = strlen(text + strlen(IPC)), limit = sizeof(((struct sockaddr_un *)0)->sun_path) - 1;
	if (length == 0 || length > limit)
		return fail(error, "the path of '%s' must have 1 to %zu bytes", text, limit);
	*out = (struct endpoint){.local = true};
	snprintf(out->text, sizeof(out->text), "%s", text);
	return true;
}

bool endpoint_to_connect(const char *text, unsigned default_port, struct endpoint *out, struct error *error) {
	if (strncmp(text, IPC, strlen(IPC)) == 0)
		return read_ipc(text, out, error);
	struct host_and_port parts;
	if (!read_tcp(text, default_port, &parts, error))
		return false;
	if (parts.port == 0 || strcmp(parts.host, "*") == 0)
		return fail(error, "cannot connect to '%s'; name the host and the port that the other end listens on",
			    text);
	write_tcp(&parts, out);
	if (!ip_parse(parts.host, &(struct ip_address){0}))
		memcpy(out->name, parts.host, HOST_SIZE);
	return true;
}

// ZeroMQ binds only to addresses and interfaces.
static bool look_up(struct host_and_port *parts, struct error *error) {
	struct ip_address address;
	if (strcmp(parts->host, "*") == 0 || ip_parse(parts->host, &address) || if_nametoindex(parts->host) != 0)
		return true;
	struct addrinfo *found;
	int status = getaddrinfo(parts->host, NULL, &(struct addrinfo){.ai_family = AF_INET}, &found);
	if (status != 0)
		return fail(error, "cannot look up '%s': %s; give an address of this machine", parts->host,
			    gai_strerror(status));
	inet_ntop(AF_INET, &((struct sockaddr_in *)found->ai_addr)->sin_addr, parts->host, sizeof(parts->host));
	freeaddrinfo(found);
	return true;
}

bool endpoint_to_listen(const char *text, unsigned default_port, struct endpoint *out, struct error *error) {
	if (strncmp(text, IPC, strlen(IPC)) == 0)
		return read_ipc(text, out, error);
	struct host_and_port parts;
	if (!read_tcp(text, default_port, &parts, error) || !look_up(&parts, error))
		return false;
	write_tcp(&parts, out);
	return true;
}

const char *endpoint_path(const struct endpoint *endpoint) {
	const char *path = endpoint->text + strlen(IPC);
	return strncmp(endpoint->text, IPC, strlen(IPC)) == 0 && path[0] != '@' ? path : NULL;
}

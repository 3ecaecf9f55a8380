// ZeroMQ endpoints as people type them: tcp://HOST:PORT, HOST:PORT, HOST, PORT, [IPV6]:PORT or ipc://PATH.
#pragma once

#include "base/log.h"

enum {
	ENDPOINT_SIZE = 300,
	HOST_SIZE = 256,
	LINK_PORT = 7461,
	FEED_PORT = 7462,
};

struct endpoint {
	char text[ENDPOINT_SIZE]; // as ZeroMQ takes it
	char name[HOST_SIZE];     // empty, unless the host has yet to be looked up
	unsigned port;
	bool ipv6;
	bool local; // loopback or a Unix socket
};

// A host name is left for each attempt to look up.
bool endpoint_to_connect(const char *text, unsigned default_port, struct endpoint *out, struct error *error);
// The host may also be * or an interface, and the port 0 or * for any free one.
bool endpoint_to_listen(const char *text, unsigned default_port, struct endpoint *out, struct error *error);
// NULL unless it is a Unix socket in the file system.
const char *endpoint_path(const struct endpoint *endpoint);

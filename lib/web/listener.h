// The address that a server listens on, and its socket.
#pragma once

#include "base/address.h"
#include "base/log.h"

#include <sys/socket.h>

enum {
	HOST_NAME_SIZE = 256,
};

struct listener {
	char host[HOST_NAME_SIZE]; // as written, without brackets
	uint16_t port;
	bool loopback;
	struct sockaddr_storage address;
	socklen_t address_length;
};

// From HOST:PORT, [IPV6]:PORT, or a port alone, which is on 127.0.0.1.
bool listener_parse(const char *text, struct listener *out, struct error *error);
// The listening socket, or -1. Port 0 is replaced by the one that the kernel chose.
int listener_open(struct listener *listener, struct error *error);

// Copies the host of HOST, HOST:PORT or [IPV6]:PORT and returns what follows it; NULL if it is malformed.
const char *split_host(const char *text, char host[HOST_NAME_SIZE]);
struct ip_address ip_of_socket(const struct sockaddr *address);
bool ip_is_loopback(const struct ip_address *address);

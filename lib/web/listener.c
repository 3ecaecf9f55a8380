// Parses a listening address and binds it.
#include "web/listener.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

const char *split_host(const char *text, char host[HOST_NAME_SIZE]) {
	bool bracketed = text[0] == '[';
	text += bracketed;
	size_t length = strcspn(text, bracketed ? "]" : ":");
	if (length >= HOST_NAME_SIZE || (bracketed && text[length] != ']'))
		return NULL;
	*(char *)mempcpy(host, text, length) = '\0';
	const char *rest = text + length + bracketed;
	if (rest[0] != '\0' && (rest[0] != ':' || rest[1 + strspn(rest + 1, "0123456789")] != '\0'))
		return NULL;
	return rest;
}

struct ip_address ip_of_socket(const struct sockaddr *address) {
	if (address->sa_family == AF_INET)
		return ip_from_v4((const uint8_t *)&((const struct sockaddr_in *)address)->sin_addr);
	struct ip_address ip;
	memcpy(ip.bytes, &((const struct sockaddr_in6 *)address)->sin6_addr, sizeof(ip.bytes));
	return ip;
}

bool ip_is_loopback(const struct ip_address *address) {
	return ip_is_v4(address) ? address->bytes[12] == 127 : ip_equal(address, &(struct ip_address){.bytes[15] = 1});
}

static bool resolve(struct listener *listener, const char *port, struct error *error) {
	struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
	// "localhost" may resolve to ::1 first, which clients that dial 127.0.0.1 would not reach.
	const char *host = strcasecmp(listener->host, "localhost") == 0 ? "127.0.0.1" : listener->host;
	int status = getaddrinfo(host, port, &hints, &found);
	if (status != 0)
		return fail(error, "cannot serve HTTP on '%s': %s; give an address of this machine", host,
			    gai_strerror(status));
	memcpy(&listener->address, found->ai_addr, found->ai_addrlen);
	listener->address_length = found->ai_addrlen;
	struct ip_address ip = ip_of_socket(found->ai_addr);
	listener->loopback = ip_is_loopback(&ip);
	freeaddrinfo(found);
	return true;
}

bool listener_parse(const char *text, struct listener *out, struct error *error) {
	*out = (struct listener){0};
	const char *port = text;
	if (text[strspn(text, "0123456789")] != '\0') {
		const char *rest = split_host(text, out->host);
		port = rest != NULL && rest[0] == ':' ? rest + 1 : "";
	}
	unsigned long number = strtoul(port, NULL, 10);
	if (port[0] == '\0' || number > UINT16_MAX)
		return fail(error, "'%s' is not an address to serve HTTP on; write HOST:PORT, as in 127.0.0.1:8080",
			    text);
	out->port = (uint16_t)number;
	if (out->host[0] == '\0')
		snprintf(out->host, sizeof(out->host), "127.0.0.1");
	return resolve(out, port, error);
}

int listener_open(struct listener *listener, struct error *error) {
	struct sockaddr *address = (struct sockaddr *)&listener->address;
	int fd = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
	    bind(fd, address, listener->address_length) != 0 || listen(fd, SOMAXCONN) != 0 ||
	    getsockname(fd, address, &listener->address_length) != 0) {
		fail(error, "cannot serve HTTP on %s port %u: %s; choose another address or port", listener->host,
		     listener->port, strerror(errno));
		if (fd >= 0)
			close(fd);
		return -1;
	}
	listener->port = ntohs(address->sa_family == AF_INET ? ((struct sockaddr_in *)address)->sin_port
							     : ((struct sockaddr_in6 *)address)->sin6_port);
	return fd;
}

// Looks a host name up on a thread of its own. ZeroMQ would do it on the thread that carries every connection, so
// that a slow name server would stop them all.
#pragma once

#include <netinet/in.h>
#include <stdbool.h>

struct lookup;

struct lookup_answer {
	char address[INET6_ADDRSTRLEN]; // IPv4 if the name has one
	const char *failure;            // or why there is none
};

struct lookup *lookup_start(const char *name);
// Never waits. False while there is no answer yet.
bool lookup_answer(struct lookup *lookup, struct lookup_answer *out);
// Never waits either. It takes NULL.
void lookup_free(struct lookup *lookup);

// A connecting socket, with CURVE, that says why it has no connection. One thread owns it.
#pragma once

#include "delivery/endpoint.h"
#include "delivery/keys.h"
#include "delivery/lookup.h"

struct dialler {
	struct endpoint endpoint;
	bool encrypted;
	struct key_pair keys;
	uint8_t peer_key[KEY_SIZE];

	struct lookup *lookup; // under way
	const char *lookup_failure;
	struct endpoint target; // with the address that the name last had

	void *socket; // NULL while closed; the owner reads and writes it
	void *monitor;
	bool greeted; // the handshake has succeeded
	bool refused; // the trouble is that it failed
};

// With both `keys` and `peer_key_file`, or neither.
bool dialler_init(struct dialler *dialler, const char *endpoint, unsigned default_port, const struct key_pair *keys,
		  const char *peer_key_file, struct error *error);
// `queue` bounds the messages waiting to be read; what is sent, the owner must bound.
// False while the name is being looked up, or if that has failed: call it again unless there is trouble.
bool dialler_open(struct dialler *dialler, void *context, int type, int64_t frame_limit, int queue);
// Why the connection could not be made or has ended; NULL while there is no such news. Close it then.
const char *dialler_trouble(struct dialler *dialler);
void dialler_close(struct dialler *dialler);
void dialler_free(struct dialler *dialler);

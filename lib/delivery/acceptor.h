// A listening socket, with CURVE and its allow-list. One thread owns it.
#pragma once

#include "base/buffer.h"
#include "base/config.h"
#include "base/counters.h"
#include "delivery/endpoint.h"

struct acceptor_access {
	const char *key_file;        // NULL for no encryption
	struct config_texts allowed; // files and folders of public keys, read again as peers connect
	bool allow_unencrypted;
	const char *remedy; // what to set in order to listen beyond loopback
};

struct acceptor {
	void *context;
	void *socket;        // the owner sets its options before binding, and reads and writes it
	void *authenticator; // NULL without keys
	struct acceptor_access access;
	struct buffer allowed_keys;
	uint64_t keys_read_at, warn_at, warn_of_list_at;
	counter *refusals;
};

// Whether the keys can be read, and allow listening there. It binds nothing.
bool acceptor_check(const struct acceptor_access *access, struct config_texts endpoints, unsigned default_port,
		    struct error *error);

// Close it whether or not this succeeds.
bool acceptor_open(struct acceptor *acceptor, int type, int64_t frame_limit, const struct acceptor_access *access,
		   counter *refusals, struct error *error);
// `bound` gets the endpoint with the port that was taken.
bool acceptor_bind(struct acceptor *acceptor, const struct endpoint *endpoint, char bound[ENDPOINT_SIZE],
		   struct error *error);
// Answers waiting handshakes, and waits up to `timeout` for a message or a signal. Call it regularly.
void acceptor_poll(struct acceptor *acceptor, uint64_t timeout);
void acceptor_close(struct acceptor *acceptor);

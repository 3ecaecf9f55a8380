// ZeroMQ reconnects silently and for ever; its socket monitor tells what is going on.
#include "delivery/dialler.h"

#include "delivery/socket.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

enum {
	HANDSHAKE_FAILURES = ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL | ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL,
	EVENTS = ZMQ_EVENT_CONNECT_RETRIED | ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_HANDSHAKE_SUCCEEDED |
		 ZMQ_EVENT_HANDSHAKE_FAILED_AUTH | HANDSHAKE_FAILURES,
};

bool dialler_init(struct dialler *dialler, const char *endpoint, unsigned default_port, const struct key_pair *keys,
		  const char *peer_key_file, struct error *error) {
	*dialler = (struct dialler){.encrypted = keys != NULL};
	if (keys != NULL)
		dialler->keys = *keys;
	return endpoint_to_connect(endpoint, default_port, &dialler->endpoint, error) &&
	       (keys == NULL || keys_read_public(peer_key_file, dialler->peer_key, error));
}

// While the name server fails, the last address that it gave will do.
static bool find_target(struct dialler *dialler) {
	const struct endpoint *endpoint = &dialler->endpoint;
	if (endpoint->name[0] == '\0') {
		dialler->target = *endpoint;
		return true;
	}
	if (dialler->lookup == NULL)
		dialler->lookup = lookup_start(endpoint->name);
	struct lookup_answer answer;
	dialler->lookup_failure = NULL;
	if (!lookup_answer(dialler->lookup, &answer))
		return false;
	lookup_free(dialler->lookup);
	dialler->lookup = NULL;
	if (answer.failure == NULL &&
	    !endpoint_to_connect(answer.address, endpoint->port, &dialler->target, &(struct error){0}))
		answer.failure = "its name has only a link-local address";
	dialler->lookup_failure = answer.failure;
	return dialler->target.text[0] != '\0';
}

bool dialler_open(struct dialler *dialler, void *context, int type, int64_t frame_limit, int queue) {
	dialler->greeted = dialler->refused = false;
	if (!find_target(dialler))
		return false;
	void *socket = dialler->socket = socket_create(context, type, frame_limit);
	socket_set(socket, ZMQ_IPV6, dialler->target.ipv6);
	socket_set(socket, ZMQ_SNDHWM, 0);
	socket_set(socket, ZMQ_RCVHWM, queue);
	if (dialler->encrypted) {
		zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, dialler->peer_key, KEY_SIZE);
		zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, dialler->keys.public_key, KEY_SIZE);
		zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, dialler->keys.secret_key, KEY_SIZE);
	}

	// A closed socket frees its name only later, so none is used twice.
	static atomic_ulong monitors;
	char name[48];
	snprintf(name, sizeof(name), "inproc://monitor-%lu", ++monitors);
	zmq_socket_monitor(socket, name, EVENTS);
	dialler->monitor = socket_create(context, ZMQ_PAIR, -1);
	socket_set(dialler->monitor, ZMQ_RCVHWM, 0); // a full monitor would stop ZeroMQ's thread
	zmq_connect(dialler->monitor, name);
	zmq_connect(socket, dialler->target.text);
	return true;
}

static const char *trouble_text(const struct dialler *dialler, uint16_t event) {
	if (event == ZMQ_EVENT_CONNECT_RETRIED)
		return "cannot connect; check the address, and that the other end is running";
	if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH)
		return "it refused this key; add the .pub file to its allow-list";
	if (dialler->greeted)
		return "the connection was closed";
	return dialler->encrypted
		       ? "the handshake failed; check that it uses keys, and that its public key is the one given"
		       : "the handshake failed; check the port, and whether the other end requires keys";
}

const char *dialler_trouble(struct dialler *dialler) {
	if (dialler->socket == NULL)
		return dialler->lookup_failure;
	struct frames news;
	while (socket_receive(dialler->monitor, &news)) {
		uint16_t event;
		memcpy(&event, frames_at(&news, 0).data, sizeof(event));
		frames_free(&news);
		dialler->greeted |= event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED;
		dialler->refused = !dialler->greeted && event != ZMQ_EVENT_CONNECT_RETRIED;
		if (event != ZMQ_EVENT_HANDSHAKE_SUCCEEDED)
			return trouble_text(dialler, event);
	}
	return NULL;
}

void dialler_close(struct dialler *dialler) {
	if (dialler->socket == NULL)
		return;
	zmq_socket_monitor(dialler->socket, NULL, 0);
	zmq_close(dialler->socket);
	zmq_close(dialler->monitor);
	dialler->socket = dialler->monitor = NULL;
}

void dialler_free(struct dialler *dialler) {
	dialler_close(dialler);
	lookup_free(dialler->lookup);
}

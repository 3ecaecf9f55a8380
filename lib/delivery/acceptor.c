// Binds, and answers ZeroMQ's authentication requests (ZAP, RFC 27) from the allow-list.
#include "delivery/acceptor.h"

#include "base/clock.h"
#include "delivery/keys.h"
#include "delivery/pace.h"
#include "delivery/socket.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define ZAP_DOMAIN "iu"
#define TEXT_FRAME(text) ((struct bytes){(const uint8_t *)(text), strlen(text)})

enum {
	// After a restart all the probes connect at once, and each poll may be a whole commit after the last.
	HANDSHAKES_PER_POLL = 1024,
};

enum zap_frame {
	ZAP_VERSION,
	ZAP_REQUEST_ID,
	ZAP_ADDRESS = 3,
	ZAP_KEY = 6,
};

bool acceptor_open(struct acceptor *acceptor, int type, int64_t frame_limit, const struct acceptor_access *access,
		   counter *refusals, struct error *error) {
	*acceptor = (struct acceptor){.context = socket_context(), .access = *access, .refusals = refusals};
	acceptor->socket = socket_create(acceptor->context, type, frame_limit);
	socket_set(acceptor->socket, ZMQ_BACKLOG, HANDSHAKES_PER_POLL);
	if (access->key_file == NULL)
		return true;

	struct key_pair keys;
	if (!keys_read_pair(access->key_file, &keys, error) ||
	    !keys_read_allowed(access->allowed, &acceptor->allowed_keys, error))
		return false;
	if (acceptor->allowed_keys.length == 0)
		log_warning("the allow-list is empty; nobody can connect until a public key is added to it");
	acceptor->authenticator = socket_create(acceptor->context, ZMQ_REP, -1);
	socket_set(acceptor->socket, ZMQ_CURVE_SERVER, 1);
	// Without an authenticator, ZeroMQ would let every key in.
	if (zmq_bind(acceptor->authenticator, "inproc://zeromq.zap.01") != 0 ||
	    zmq_setsockopt(acceptor->socket, ZMQ_ZAP_DOMAIN, ZAP_DOMAIN, strlen(ZAP_DOMAIN)) != 0 ||
	    zmq_setsockopt(acceptor->socket, ZMQ_CURVE_SECRETKEY, keys.secret_key, KEY_SIZE) != 0)
		return fail(error, "cannot set up encryption: %s", zmq_strerror(errno));
	return true;
}

// ZeroMQ removes whatever is at a Unix socket's path, even a file or another program's socket.
static bool path_is_free(const char *path) {
	struct stat status;
	if (lstat(path, &status) != 0)
		return true;
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	memcpy(address.sun_path, path, strlen(path));
	int trial = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	bool abandoned = S_ISSOCK(status.st_mode) &&
			 connect(trial, (struct sockaddr *)&address, sizeof(address)) != 0 && errno == ECONNREFUSED;
	close(trial);
	return abandoned;
}

static bool may_listen(const struct acceptor_access *access, const struct endpoint *endpoint, struct error *error) {
	if (endpoint->local || access->key_file != NULL)
		return true;
	if (!access->allow_unencrypted)
		return fail(error, "listening on %s without keys would open subscribers' data to the network; %s",
			    endpoint->text, access->remedy);
	log_warning("%s has no encryption, and anyone who can reach it may connect", endpoint->text);
	return true;
}

bool acceptor_check(const struct acceptor_access *access, struct config_texts endpoints, unsigned default_port,
		    struct error *error) {
	struct acceptor trial;
	struct endpoint endpoint;
	bool sound = acceptor_open(&trial, ZMQ_ROUTER, -1, access, NULL, error);
	acceptor_close(&trial);
	for (size_t i = 0; sound && i < endpoints.count; i++)
		sound = endpoint_to_listen(endpoints.items[i], default_port, &endpoint, error) &&
			may_listen(access, &endpoint, error);
	return sound;
}

bool acceptor_bind(struct acceptor *acceptor, const struct endpoint *endpoint, char bound[ENDPOINT_SIZE],
		   struct error *error) {
	if (!may_listen(&acceptor->access, endpoint, error))
		return false;
	const char *path = endpoint_path(endpoint);
	if (path != NULL && !path_is_free(path))
		return fail(error, "cannot listen on %s: the path is in use; choose another", endpoint->text);
	socket_set(acceptor->socket, ZMQ_IPV6, endpoint->ipv6);
	if (zmq_bind(acceptor->socket, endpoint->text) != 0 || (path != NULL && chmod(path, 0600) != 0))
		return fail(error, "cannot listen on %s: %s; %s", endpoint->text, zmq_strerror(errno),
			    errno == EADDRINUSE ? "stop the program that has it, or choose another port"
						: "give an address or a path that this user may bind");
	size_t size = ENDPOINT_SIZE;
	zmq_getsockopt(acceptor->socket, ZMQ_LAST_ENDPOINT, bound, &size);
	return true;
}

static void refresh_allowed_keys(struct acceptor *acceptor, uint64_t now) {
	if (now - acceptor->keys_read_at < SECOND)
		return;
	acceptor->keys_read_at = now;
	struct buffer keys = {0};
	struct error error;
	if (keys_read_allowed(acceptor->access.allowed, &keys, &error)) {
		buffer_free(&acceptor->allowed_keys);
		acceptor->allowed_keys = keys;
	} else {
		if (warning_is_due(&acceptor->warn_of_list_at))
			log_warning("%s; the allow-list stays as it was", error.text);
		buffer_free(&keys);
	}
}

static bool is_allowed(const struct acceptor *acceptor, struct bytes key) {
	for (size_t at = 0; key.length == KEY_SIZE && at < acceptor->allowed_keys.length; at += KEY_SIZE)
		if (memcmp(acceptor->allowed_keys.data + at, key.data, KEY_SIZE) == 0)
			return true;
	return false;
}

static void answer(struct acceptor *acceptor, struct frames *request) {
	uint64_t now = clock_monotonic();
	refresh_allowed_keys(acceptor, now);
	bool allowed = is_allowed(acceptor, frames_at(request, ZAP_KEY));
	if (!allowed)
		counter_step(acceptor->refusals);
	if (!allowed && warning_is_due(&acceptor->warn_at)) {
		struct bytes address = frames_at(request, ZAP_ADDRESS);
		log_warning("refused %.*s, whose key is not on the allow-list", (int)address.length, address.data);
	}
	struct bytes reply[] = {
		frames_at(request, ZAP_VERSION),
		frames_at(request, ZAP_REQUEST_ID),
		TEXT_FRAME(allowed ? "200" : "400"),
		TEXT_FRAME(""),
		TEXT_FRAME(""),
		TEXT_FRAME(""), // status text, user and metadata
	};
	socket_send(acceptor->authenticator, reply, ARRAY_SIZE(reply));
}

void acceptor_poll(struct acceptor *acceptor, uint64_t timeout) {
	zmq_pollitem_t items[] = {{acceptor->socket, .events = ZMQ_POLLIN},
				  {acceptor->authenticator, .events = ZMQ_POLLIN}};
	zmq_poll(items, acceptor->authenticator != NULL ? 2 : 1, (long)(timeout / MILLISECOND));
	struct frames request;
	for (unsigned i = 0; i < HANDSHAKES_PER_POLL && (items[1].revents & ZMQ_POLLIN) &&
			     socket_receive(acceptor->authenticator, &request);
	     i++) {
		answer(acceptor, &request);
		frames_free(&request);
	}
}

void acceptor_close(struct acceptor *acceptor) {
	if (acceptor->socket != NULL)
		zmq_close(acceptor->socket);
	if (acceptor->authenticator != NULL)
		zmq_close(acceptor->authenticator);
	socket_context_end(acceptor->context);
	buffer_free(&acceptor->allowed_keys);
	*acceptor = (struct acceptor){0};
}

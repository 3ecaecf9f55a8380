// Thin wrappers that send and receive whole messages.
#include "delivery/socket.h"

#include "base/log.h"

#include <errno.h>
#include <stdlib.h>

enum {
	KEEPALIVE_SECONDS = 60,
};

static void *or_exit(void *made) {
	if (made == NULL) {
		log_error("cannot make a ZeroMQ socket: %s; raise the limit on open files", zmq_strerror(errno));
		_Exit(EXIT_FAILURE);
	}
	return made;
}

void *socket_context(void) {
	return or_exit(zmq_ctx_new());
}

void socket_context_end(void *context) {
	while (context != NULL && zmq_ctx_term(context) != 0 && errno == EINTR)
		continue;
}

void socket_set(void *socket, int option, int value) {
	zmq_setsockopt(socket, option, &value, sizeof(value));
}

void *socket_create(void *context, int type, int64_t frame_limit) {
	void *socket = or_exit(zmq_socket(context, type));
	socket_set(socket, ZMQ_LINGER, 0);
	socket_set(socket, ZMQ_TCP_KEEPALIVE, 1);
	socket_set(socket, ZMQ_TCP_KEEPALIVE_IDLE, KEEPALIVE_SECONDS);
	zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &frame_limit, sizeof(frame_limit));
	return socket;
}

static bool receive_frame(void *socket, zmq_msg_t *frame) {
	zmq_msg_init(frame);
	int length;
	do
		length = zmq_msg_recv(frame, socket, ZMQ_DONTWAIT);
	while (length < 0 && errno == EINTR);
	return length >= 0;
}

bool socket_receive(void *socket, struct frames *out) {
	out->count = 0;
	for (bool more = true; more;) {
		zmq_msg_t surplus;
		zmq_msg_t *frame = out->count < FRAMES_MAX ? &out->items[out->count] : &surplus;
		if (!receive_frame(socket, frame))
			break;
		more = zmq_msg_more(frame);
		if (frame == &surplus)
			zmq_msg_close(frame);
		else
			out->count++;
	}
	return out->count > 0;
}

struct bytes frames_at(struct frames *frames, size_t position) {
	if (position >= frames->count)
		return (struct bytes){(const uint8_t *)"", 0};
	return (struct bytes){zmq_msg_data(&frames->items[position]), zmq_msg_size(&frames->items[position])};
}

void frames_free(struct frames *frames) {
	while (frames->count > 0)
		zmq_msg_close(&frames->items[--frames->count]);
}

bool socket_send(void *socket, const struct bytes *frames, size_t count) {
	for (size_t i = 0; i < count; i++) {
		int flags = ZMQ_DONTWAIT | (i + 1 < count ? ZMQ_SNDMORE : 0);
		while (zmq_send(socket, frames[i].data, frames[i].length, flags) < 0)
			if (errno != EINTR)
				return false;
	}
	return true;
}

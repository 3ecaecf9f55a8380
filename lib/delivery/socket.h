// What every ZeroMQ socket here needs. One thread owns a socket and what is read from it.
#pragma once

#include "base/common.h"

#include <zmq.h>

enum {
	FRAMES_MAX = 8,
};

// A message of several frames. Frames past FRAMES_MAX are dropped.
struct frames {
	zmq_msg_t items[FRAMES_MAX];
	size_t count;
};

// These end the program if the process has run out of files or threads.
void *socket_context(void);
// It does not linger, and its peers may send no frame of more than `frame_limit` bytes.
void *socket_create(void *context, int type, int64_t frame_limit);
// Waits for what the context's sockets linger over.
void socket_context_end(void *context);
void socket_set(void *socket, int option, int value);

// Never waits. False if nothing is there; otherwise the caller frees the frames.
bool socket_receive(void *socket, struct frames *out);
struct bytes frames_at(struct frames *frames, size_t position);
void frames_free(struct frames *frames);

// Copies the frames and never waits. False if the socket did not take them.
bool socket_send(void *socket, const struct bytes *frames, size_t count);

// Hands replies to libmicrohttpd, which keeps each until its client has read it. Any thread may call.
#pragma once

#include "web/http.h"

#include <stdatomic.h>

// Starts as {0}, and must outlive the daemon.
struct outbox {
	atomic_size_t bytes; // of the replies that wait
};

// Takes the reply's body. While slow clients hold too much memory, a large reply is replaced by an error.
enum MHD_Result outbox_send(struct outbox *outbox, struct MHD_Connection *connection, struct reply *reply);

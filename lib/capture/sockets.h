// The kernel sockets behind DPDK's af_packet and af_xdp drivers. The drivers do not hand them out, yet only the
// sockets know of every drop, and only AF_PACKET's ring has the times at which frames arrived.
#pragma once

#include "base/buffer.h"

struct capture_socket {
	int descriptor;
	int domain;       // AF_PACKET or AF_XDP
	uint64_t dropped; // so far
};

// Appends a struct capture_socket for each that this process has open, in the order of their descriptors, and is
// not yet in `known`.
void sockets_discover(struct buffer *known);
// The frames that it has dropped since the last call.
uint64_t socket_take_drops(struct capture_socket *socket);
// Where its ring is mapped, or NULL.
const uint8_t *socket_ring(const struct capture_socket *socket);
// On loopback, every frame passes once going out and once coming in.
void socket_ignore_outgoing(const struct capture_socket *socket);

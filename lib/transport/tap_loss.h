// Finds chunks that were acknowledged but never seen, and reports them as gaps.
#pragma once

#include "transport/associations.h"

struct transport;
struct awaited;

// The directions whose acknowledgements are ahead of their data, oldest first.
struct tap_loss {
	struct awaited *queue;
	size_t capacity, oldest, count;
	uint64_t grace;
};

void tap_loss_init(struct tap_loss *loss, uint32_t associations, uint64_t grace);
void tap_loss_free(struct tap_loss *loss);
// Reports what is certainly lost in the direction, and waits for whatever else it owes.
void tap_loss_check(struct transport *transport, struct direction *direction);
void tap_loss_expire(struct transport *transport);
void tap_loss_finish(struct transport *transport);

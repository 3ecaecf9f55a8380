// Tells tap loss from skew: one leg of a tap may show an acknowledgement before the other shows the chunk.
#include "transport/age.h"
#include "transport/layers.h"

struct awaited {
	struct direction *direction;
	uint32_t serial; // to notice that the direction has gone to another association
	uint32_t tsn;
	uint64_t since;
};

void tap_loss_init(struct tap_loss *loss, uint32_t associations, uint64_t grace) {
	*loss = (struct tap_loss){.capacity = (size_t)associations * 2, .grace = grace};
	loss->queue = table_allocate(loss->capacity, sizeof(*loss->queue));
}

void tap_loss_free(struct tap_loss *loss) {
	table_free(loss->queue, loss->capacity, sizeof(*loss->queue));
}

static void report(struct transport *transport, struct direction *direction) {
	uint32_t lost = tsn_window_collect_lost(&direction->window);
	if (lost == 0)
		return;
	counter_add(&transport->tally[TALLY_CHUNKS_LOST], lost);
	counter_step(&transport->tally[TALLY_GAPS]);
	struct transport_message gap = {
		.kind = TRANSPORT_GAP, .frame = transport->packet.message.frame, .association = direction->association};
	transport->deliver(transport->context, &gap);
}

// Returns the direction that was waited for, unless it has gone.
static struct direction *give_up_oldest(struct transport *transport) {
	struct tap_loss *loss = &transport->tap_loss;
	struct awaited awaited = loss->queue[loss->oldest];
	loss->oldest = --loss->count > 0 && loss->oldest + 1 < loss->capacity ? loss->oldest + 1 : 0;
	if (awaited.direction->serial != awaited.serial)
		return NULL;
	awaited.direction->awaited = false;
	tsn_window_give_up(&awaited.direction->window, awaited.tsn);
	report(transport, awaited.direction);
	return awaited.direction;
}

void tap_loss_check(struct transport *transport, struct direction *direction) {
	struct tap_loss *loss = &transport->tap_loss;
	report(transport, direction);
	if (!direction->window.owed || direction->awaited)
		return;
	if (loss->count == loss->capacity)
		give_up_oldest(transport);
	direction->awaited = true;
	size_t end = loss->oldest + loss->count++;
	loss->queue[end < loss->capacity ? end : end - loss->capacity] = (struct awaited){
		.direction = direction,
		.serial = direction->serial,
		.tsn = direction->window.acknowledged,
		.since = transport->now,
	};
}

// What was acknowledged during the wait gets a wait of its own.
static void renew_oldest(struct transport *transport) {
	struct direction *direction = give_up_oldest(transport);
	if (direction != NULL)
		tap_loss_check(transport, direction);
}

void tap_loss_expire(struct transport *transport) {
	const struct tap_loss *loss = &transport->tap_loss;
	while (loss->count > 0 && is_older_than(loss->queue[loss->oldest].since, loss->grace, transport->now))
		renew_oldest(transport);
}

void tap_loss_finish(struct transport *transport) {
	// Each direction needs at most two turns.
	for (size_t turns = transport->tap_loss.count * 2; turns > 0 && transport->tap_loss.count > 0; turns--)
		renew_oldest(transport);
}

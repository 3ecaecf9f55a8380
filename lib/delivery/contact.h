// The probe's connection to one collector, made again whenever it fails. One thread owns it.
#pragma once

#include "delivery/dialler.h"
#include "record/wire.h"

enum contact_state {
	CONTACT_NEW,  // on its first attempt
	CONTACT_UP,   // the collector has answered on this connection
	CONTACT_DOWN, // and being tried again
};

// Starts as {0} but for the dialler, the context, the timeout and `retry_at`.
struct contact {
	struct dialler dialler;
	void *context;
	uint64_t timeout;

	enum contact_state state;
	char trouble[256]; // why it last went down
	uint64_t retry_at;
	uint64_t waiting_since;   // for the next receipt
	struct wire_receipt sent; // the counts of this connection
	struct wire_receipt confirmed;
	struct wire_reader reader;
	struct buffer envelope;
};

struct contact_news {
	uint64_t batches;  // the oldest in flight that are now dealt with
	uint64_t rejected; // of those
	bool failed;       // the rest must be sent again
};

// Connects, reads receipts and notices failure.
struct contact_news contact_poll(struct contact *contact, uint64_t now);
// Only while it is up.
void contact_send_batch(struct contact *contact, struct bytes batch, uint64_t now);
// Does nothing between connections.
void contact_send_heartbeat(struct contact *contact, const struct wire_envelope *heartbeat, uint64_t now);
void contact_free(struct contact *contact);

static inline size_t contact_in_flight(const struct contact *contact) {
	return contact->sent.batches - contact->confirmed.batches;
}

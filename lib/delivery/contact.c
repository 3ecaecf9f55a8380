// A socket serves one connection: ZeroMQ's own reconnection would lose some envelopes and deliver later ones.
#include "delivery/contact.h"

#include "base/clock.h"
#include "delivery/socket.h"

#include <stdio.h>

#define RETRY_AFTER_TROUBLE (200 * MILLISECOND)
#define RETRY_AFTER_REFUSAL SECOND

enum {
	RECEIPT_MAX = 4096,
	RECEIPTS_QUEUED = 1000,
	FAREWELL_MILLISECONDS = 200, // for the last heartbeat to leave
};

static void send_envelope(struct contact *contact, struct wire_envelope envelope, const struct bytes *batch,
			  uint64_t now) {
	if (contact->sent.serial == contact->confirmed.serial)
		contact->waiting_since = now;
	envelope.serial = ++contact->sent.serial;
	contact->envelope.length = 0;
	wire_put_envelope(&envelope, &contact->envelope);
	struct bytes frames[2] = {{contact->envelope.data, contact->envelope.length}};
	if (batch != NULL)
		frames[1] = *batch;
	// If the socket does not take it, the collector sees the gap or the receipt never comes.
	socket_send(contact->dialler.socket, frames, batch != NULL ? 2 : 1);
}

void contact_send_batch(struct contact *contact, struct bytes batch, uint64_t now) {
	contact->sent.batches++;
	send_envelope(contact, (struct wire_envelope){0}, &batch, now);
}

void contact_send_heartbeat(struct contact *contact, const struct wire_envelope *heartbeat, uint64_t now) {
	if (contact->dialler.socket != NULL)
		send_envelope(contact, *heartbeat, NULL, now);
}

static bool is_plausible(const struct contact *contact, const struct wire_receipt *receipt) {
	const struct wire_receipt *before = &contact->confirmed;
	return receipt->serial > before->serial && receipt->serial <= contact->sent.serial &&
	       receipt->batches >= before->batches && receipt->batches <= contact->sent.batches &&
	       receipt->rejected - before->rejected <= receipt->batches - before->batches;
}

// The collector's refusal, valid until the next call; NULL if it has made none.
static const char *read_receipts(struct contact *contact, struct contact_news *news, uint64_t now) {
	struct frames frames;
	while (socket_receive(contact->dialler.socket, &frames)) {
		struct wire_receipt receipt;
		enum wire_result result = wire_read_receipt(&contact->reader, frames_at(&frames, 0), &receipt);
		frames_free(&frames);
		if (result == WIRE_NEWER)
			return "it speaks a newer version of the link; upgrade this probe";
		if (result == WIRE_OK && receipt.problem != NULL)
			return receipt.problem;
		if (result != WIRE_OK || !is_plausible(contact, &receipt))
			return "its answer is not a collector's; check the address";
		news->batches += receipt.batches - contact->confirmed.batches;
		news->rejected += receipt.rejected - contact->confirmed.rejected;
		contact->confirmed = receipt;
		contact->waiting_since = now;
		contact->state = CONTACT_UP;
	}
	return NULL;
}

static const char *silence(const struct contact *contact, uint64_t now) {
	if (contact->dialler.socket == NULL)
		return now > contact->retry_at + contact->timeout ? "the name server does not answer" : NULL;
	bool overdue =
		contact->sent.serial > contact->confirmed.serial && now > contact->waiting_since + contact->timeout;
	return overdue ? "it has not answered within collector_timeout" : NULL;
}

struct contact_news contact_poll(struct contact *contact, uint64_t now) {
	struct contact_news news = {0};
	if (now < contact->retry_at)
		return news;
	struct dialler *dialler = &contact->dialler;
	if (dialler->socket == NULL &&
	    dialler_open(dialler, contact->context, ZMQ_DEALER, RECEIPT_MAX, RECEIPTS_QUEUED))
		send_envelope(contact, (struct wire_envelope){0}, NULL, now);

	const char *refusal = dialler->socket != NULL ? read_receipts(contact, &news, now) : dialler_trouble(dialler);
	const char *trouble = refusal ?: dialler_trouble(dialler) ?: silence(contact, now);
	if (trouble == NULL)
		return news;

	snprintf(contact->trouble, sizeof(contact->trouble), "%s", trouble);
	dialler_close(dialler);
	contact->state = CONTACT_DOWN;
	contact->retry_at = now + (refusal != NULL ? RETRY_AFTER_REFUSAL : RETRY_AFTER_TROUBLE);
	contact->sent = contact->confirmed = (struct wire_receipt){0};
	news.failed = true;
	return news;
}

void contact_free(struct contact *contact) {
	if (contact->state == CONTACT_UP)
		socket_set(contact->dialler.socket, ZMQ_LINGER, FAREWELL_MILLISECONDS);
	dialler_free(&contact->dialler);
	wire_reader_free(&contact->reader);
	buffer_free(&contact->envelope);
}

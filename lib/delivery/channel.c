// A socket serves one connection: ZeroMQ's own reconnection would lose some envelopes and deliver later ones.
#include "delivery/channel.h"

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

static void send_envelope(struct channel *channel, struct wire_envelope envelope, const struct bytes *batch,
			  uint64_t now) {
	if (channel->sent.serial == channel->confirmed.serial)
		channel->waiting_since = now;
	envelope.serial = ++channel->sent.serial;
	channel->envelope.length = 0;
	wire_put_envelope(&envelope, &channel->envelope);
	struct bytes frames[2] = {{channel->envelope.data, channel->envelope.length}};
	if (batch != NULL)
		frames[1] = *batch;
	// If the socket does not take it, the collector sees the gap or the receipt never comes.
	socket_send(channel->dialler.socket, frames, batch != NULL ? 2 : 1);
}

void channel_send_batch(struct channel *channel, struct bytes batch, uint64_t now) {
	channel->sent.batches++;
	send_envelope(channel, (struct wire_envelope){0}, &batch, now);
}

void channel_send_heartbeat(struct channel *channel, const struct wire_envelope *heartbeat, uint64_t now) {
	if (channel->dialler.socket != NULL)
		send_envelope(channel, *heartbeat, NULL, now);
}

static bool is_plausible(const struct channel *channel, const struct wire_receipt *receipt) {
	const struct wire_receipt *before = &channel->confirmed;
	return receipt->serial > before->serial && receipt->serial <= channel->sent.serial &&
	       receipt->batches >= before->batches && receipt->batches <= channel->sent.batches &&
	       receipt->rejected - before->rejected <= receipt->batches - before->batches;
}

// The collector's refusal, valid until the next call; NULL if it has made none.
static const char *read_receipts(struct channel *channel, struct channel_news *news, uint64_t now) {
	struct frames frames;
	while (socket_receive(channel->dialler.socket, &frames)) {
		struct wire_receipt receipt;
		enum wire_result result = wire_read_receipt(&channel->reader, frames_at(&frames, 0), &receipt);
		frames_free(&frames);
		if (result == WIRE_NEWER)
			return "it speaks a newer version of the link; upgrade this probe";
		if (result == WIRE_OK && receipt.problem != NULL)
			return receipt.problem;
		if (result != WIRE_OK || !is_plausible(channel, &receipt))
			return "its answer is not a collector's; check the address";
		news->batches += receipt.batches - channel->confirmed.batches;
		news->rejected += receipt.rejected - channel->confirmed.rejected;
		channel->confirmed = receipt;
		channel->waiting_since = now;
		channel->state = CHANNEL_UP;
	}
	return NULL;
}

struct channel_news channel_poll(struct channel *channel, uint64_t now) {
	struct channel_news news = {0};
	if (channel->dialler.socket == NULL) {
		if (now >= channel->retry_at) {
			dialler_open(&channel->dialler, channel->context, ZMQ_DEALER, RECEIPT_MAX, RECEIPTS_QUEUED);
			send_envelope(channel, (struct wire_envelope){0}, NULL, now);
		}
		return news;
	}

	const char *refusal = read_receipts(channel, &news, now);
	const char *trouble = refusal != NULL ? refusal : dialler_trouble(&channel->dialler);
	if (trouble == NULL && channel->sent.serial > channel->confirmed.serial &&
	    now > channel->waiting_since + channel->timeout)
		trouble = "it has not answered within collector_timeout";
	if (trouble == NULL)
		return news;

	snprintf(channel->trouble, sizeof(channel->trouble), "%s", trouble);
	dialler_close(&channel->dialler);
	channel->state = CHANNEL_DOWN;
	channel->retry_at = now + (refusal != NULL ? RETRY_AFTER_REFUSAL : RETRY_AFTER_TROUBLE);
	channel->sent = channel->confirmed = (struct wire_receipt){0};
	news.failed = true;
	return news;
}

void channel_free(struct channel *channel) {
	if (channel->state == CHANNEL_UP)
		socket_set(channel->dialler.socket, ZMQ_LINGER, FAREWELL_MILLISECONDS);
	dialler_close(&channel->dialler);
	wire_reader_free(&channel->reader);
	buffer_free(&channel->envelope);
}

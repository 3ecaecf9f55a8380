// Group commit: whatever arrived during one commit goes into the next.
#include "delivery/receiver.h"

#include "base/clock.h"
#include "base/memory.h"
#include "delivery/pace.h"
#include "delivery/socket.h"
#include "record/id_map.h"

#include <inttypes.h>
#include <stdlib.h>

#define ROUND_TIME (250 * MILLISECOND)
#define SWEEP_INTERVAL (250 * MILLISECOND)
#define PEER_TIMEOUT (60 * SECOND)
#define SLOW_ROUND (2 * SECOND)
#define LONGEST_STEP SECOND

enum {
	ROUND_BYTES_FIRST = 1 << 20,
	ROUND_BYTES_MAX = 8 << 20, // half a probe's window, so that it sends while the store commits
	QUEUED_PER_PEER = 64,
	PEERS_MAX = 16384,
	BOOTS_MAX = 65536,
	FAREWELL_MILLISECONDS = 500, // for the last receipts to leave
};

enum frame_position {
	FRAME_PEER,
	FRAME_ENVELOPE,
	FRAME_BATCH,
};

enum receiver_counter {
	BATCHES,
	MESSAGES,
	COMMITS,
	STORE_FAILURES,
	REJECTED,
	KEYS_REFUSED,
	PROBES,
	RECEIVER_COUNTERS,
};

static const struct counter_info counter_info[RECEIVER_COUNTERS] = {
	[BATCHES] = {"batches_received", "Batches taken from probes, repeats included"},
	[MESSAGES] = {"messages_received", "Messages in those batches"},
	[COMMITS] = {"store_commits", "Groups of batches made durable"},
	[STORE_FAILURES] = {"store_failures", "Times that the store failed, so that probes had to send again",
			    COUNTER_TROUBLE},
	[REJECTED] = {"input_rejected", "Envelopes and batches that could not be read", COUNTER_TROUBLE},
	[KEYS_REFUSED] = {"keys_refused", "Connections whose key is not on the allow-list", COUNTER_TROUBLE},
	[PROBES] = {"probes", "Boots of probes heard from within the probe timeout", COUNTER_GAUGE},
};

// ZeroMQ's name for a connection, sized to be a key of an id_map. The names that it makes up have 5 bytes.
union peer_name {
	struct record_id key;
	struct {
		uint8_t length;
		uint8_t bytes[15];
	};
};

struct peer {
	struct wire_receipt taken; // true once the round is committed
	uint64_t heard_at;
	bool due;         // a receipt
	bool uncommitted; // it has batches in this round
};

struct receiver {
	struct acceptor acceptor;
	struct receiver_handler handler;
	uint64_t probe_timeout;
	struct id_map peers; // of struct peer
	struct id_map boots; // of the time when each was last heard
	struct wire_reader reader;
	struct buffer receipt;
	// `now` is a clock that stands still while the collector does, so that its own stall makes no probe look
	// silent.
	uint64_t now, round_began, sweep_at, warn_at;
	size_t round_bytes;
	bool uncommitted, store_failed; // in this round
	bool store_failing;             // since an earlier one
	struct error failure;
	counter counters[RECEIVER_COUNTERS];
};

struct receiver *receiver_open(const struct acceptor_access *access, uint64_t probe_timeout,
			       const struct receiver_handler *handler, struct counter_registry *counters,
			       struct error *error) {
	memory_keep_freed();
	struct receiver *receiver = allocate(1, sizeof(*receiver));
	receiver->handler = *handler;
	receiver->probe_timeout = probe_timeout;
	receiver->round_began = clock_monotonic();
	receiver->round_bytes = ROUND_BYTES_FIRST;
	id_map_init(&receiver->peers, sizeof(struct peer));
	id_map_init(&receiver->boots, sizeof(uint64_t));
	if (!acceptor_open(&receiver->acceptor, ZMQ_ROUTER, WIRE_BATCH_MAX, access, &receiver->counters[KEYS_REFUSED],
			   error)) {
		receiver_close(receiver);
		return NULL;
	}
	socket_set(receiver->acceptor.socket, ZMQ_RCVHWM, QUEUED_PER_PEER);
	socket_set(receiver->acceptor.socket, ZMQ_LINGER, FAREWELL_MILLISECONDS);
	counters_register(counters, counter_info, receiver->counters, RECEIVER_COUNTERS);
	return receiver;
}

bool receiver_listen(struct receiver *receiver, const char *endpoint, char bound[ENDPOINT_SIZE], struct error *error) {
	struct endpoint parsed;
	return endpoint_to_listen(endpoint, LINK_PORT, &parsed, error) &&
	       acceptor_bind(&receiver->acceptor, &parsed, bound, error);
}

void receiver_close(struct receiver *receiver) {
	if (receiver == NULL)
		return;
	acceptor_close(&receiver->acceptor);
	id_map_free(&receiver->peers);
	id_map_free(&receiver->boots);
	wire_reader_free(&receiver->reader);
	buffer_free(&receiver->receipt);
	free(receiver);
}

void receiver_expect(struct receiver *receiver, uint64_t boot) {
	struct record_id key = {.boot = boot};
	uint64_t *heard_at = receiver->boots.count < BOOTS_MAX ? id_map_obtain(&receiver->boots, key)
							       : id_map_find(&receiver->boots, key);
	if (heard_at != NULL)
		*heard_at = receiver->now;
}

static void send_receipt(struct receiver *receiver, union peer_name name, const struct wire_receipt *receipt) {
	receiver->receipt.length = 0;
	wire_put_receipt(receipt, &receiver->receipt);
	struct bytes frames[] = {{name.bytes, name.length}, {receiver->receipt.data, receiver->receipt.length}};
	socket_send(receiver->acceptor.socket, frames, ARRAY_SIZE(frames));
}

// What the connection still sends is out of turn, and refused too.
static void dismiss(struct receiver *receiver, union peer_name name, const char *problem) {
	send_receipt(receiver, name, &(struct wire_receipt){.problem = problem});
	id_map_remove(&receiver->peers, name.key);
}

static const char *reject(struct receiver *receiver, enum wire_result result) {
	const char *problem = result == WIRE_NEWER
				      ? "the probe's link format is newer than the collector's; upgrade the collector"
				      : "the collector received something that it cannot read";
	counter_step(&receiver->counters[REJECTED]);
	if (warning_is_due(&receiver->warn_at))
		log_warning("%s", problem);
	return problem;
}

static const char *take_batch(struct receiver *receiver, struct peer *peer, struct bytes frame) {
	struct wire_batch batch;
	enum wire_result result = wire_read_batch(&receiver->reader, frame, &batch);
	if (result == WIRE_NEWER)
		return reject(receiver, result);
	peer->taken.batches++;
	if (result != WIRE_OK) {
		// Sending it again would not mend it, and would hold up all that follow.
		reject(receiver, result);
		peer->taken.rejected++;
		return NULL;
	}
	receiver_expect(receiver, batch.boot);
	counter_step(&receiver->counters[BATCHES]);
	for (size_t i = 0; i < batch.count; i++)
		counter_add(&receiver->counters[MESSAGES], batch.events[i].kind == EVENT_MESSAGE);
	peer->uncommitted = receiver->uncommitted = true;
	receiver->store_failed = !receiver->handler.append(receiver->handler.context, &batch, &receiver->failure);
	return NULL;
}

// Why the connection cannot go on, or NULL.
static const char *take_envelope(struct receiver *receiver, union peer_name name, struct frames *frames) {
	struct wire_envelope envelope;
	enum wire_result result = wire_read_envelope(&receiver->reader, frames_at(frames, FRAME_ENVELOPE), &envelope);
	if (result != WIRE_OK)
		return reject(receiver, result);
	if (receiver->peers.count == PEERS_MAX && id_map_find(&receiver->peers, name.key) == NULL)
		return "the collector has too many connections";
	struct peer *peer = id_map_obtain(&receiver->peers, name.key);
	// A store may take a stream's highest batch as proof of the earlier ones, so none may be passed over.
	if (envelope.serial != peer->taken.serial + 1)
		return "the connection was interrupted";
	peer->taken.serial++;
	peer->heard_at = receiver->now;
	peer->due = true;
	if (envelope.probe != NULL)
		receiver_expect(receiver, envelope.boot);
	if (envelope.probe != NULL && envelope.status.length > 0 && receiver->handler.status != NULL)
		receiver->handler.status(receiver->handler.context, envelope.probe, envelope.boot, envelope.status);
	return frames->count > FRAME_BATCH ? take_batch(receiver, peer, frames_at(frames, FRAME_BATCH)) : NULL;
}

static void take_frames(struct receiver *receiver, struct frames *frames) {
	struct bytes identity = frames_at(frames, FRAME_PEER);
	union peer_name name = {0};
	if (identity.length > sizeof(name.bytes)) {
		reject(receiver, WIRE_MALFORMED);
		return;
	}
	name.length = identity.length;
	memcpy(name.bytes, identity.data, identity.length);
	const char *problem = take_envelope(receiver, name, frames);
	if (problem != NULL)
		dismiss(receiver, name, problem);
}

static void note_store_state(struct receiver *receiver, bool failed) {
	if (failed)
		counter_step(&receiver->counters[STORE_FAILURES]);
	if (failed && !receiver->store_failing)
		log_error("%s; the probes keep their batches and will try again", receiver->failure.text);
	if (!failed && receiver->store_failing)
		log_info("the store works again");
	receiver->store_failing = failed;
}

static void finish_round(struct receiver *receiver) {
	if (receiver->uncommitted) {
		if (!receiver->store_failed)
			receiver->store_failed =
				!receiver->handler.commit(receiver->handler.context, &receiver->failure);
		counter_add(&receiver->counters[COMMITS], !receiver->store_failed);
		note_store_state(receiver, receiver->store_failed);
	}
	for (uint32_t i = receiver->peers.count; i-- > 0;) {
		struct peer *peer = id_map_at(&receiver->peers, i);
		union peer_name name = {.key = receiver->peers.keys[i]};
		if (peer->uncommitted && receiver->store_failed) {
			dismiss(receiver, name, "its store is failing; see its log");
		} else if (peer->due) {
			send_receipt(receiver, name, &peer->taken);
			peer->due = peer->uncommitted = false;
		} else if (receiver->now - peer->heard_at > PEER_TIMEOUT) {
			id_map_remove(&receiver->peers, name.key);
		}
	}
	receiver->uncommitted = receiver->store_failed = false;
}

static void sweep_boots(struct receiver *receiver) {
	const struct receiver_handler *handler = &receiver->handler;
	for (uint32_t i = receiver->boots.count; i-- > 0;) {
		struct record_id key = receiver->boots.keys[i];
		uint64_t *heard_at = id_map_at(&receiver->boots, i);
		if (receiver->now < *heard_at + receiver->probe_timeout)
			continue;
		if (handler->silent != NULL && !handler->silent(handler->context, key.boot, &receiver->failure)) {
			note_store_state(receiver, true);
			*heard_at = receiver->now;
			break;
		}
		id_map_remove(&receiver->boots, key);
	}
	counter_set(&receiver->counters[PROBES], receiver->boots.count);
	receiver->sweep_at = receiver->now + SWEEP_INTERVAL;
}

// A slow store gets smaller rounds, so that its receipts still come before the probes give up on it.
static void fit_round(struct receiver *receiver, size_t bytes) {
	uint64_t duration = clock_monotonic() - receiver->round_began;
	if (duration > SLOW_ROUND)
		receiver->round_bytes = MAX(MIN(bytes, receiver->round_bytes) / 2, WIRE_BATCH_FULL);
	else if (duration < SLOW_ROUND / 2 && bytes >= receiver->round_bytes)
		receiver->round_bytes = MIN(2 * receiver->round_bytes, ROUND_BYTES_MAX);
}

void receiver_run(struct receiver *receiver, uint64_t timeout) {
	acceptor_poll(&receiver->acceptor, timeout);
	uint64_t began = clock_monotonic();
	receiver->now += MIN(began - receiver->round_began, LONGEST_STEP);
	receiver->round_began = began;
	struct frames frames;
	size_t bytes = 0;
	while (bytes < receiver->round_bytes && !receiver->store_failed && clock_monotonic() < began + ROUND_TIME &&
	       socket_receive(receiver->acceptor.socket, &frames)) {
		take_frames(receiver, &frames);
		bytes += frames_at(&frames, FRAME_BATCH).length;
		frames_free(&frames);
	}
	finish_round(receiver);
	fit_round(receiver, bytes);
	if (receiver->now >= receiver->sweep_at)
		sweep_boots(receiver);
}

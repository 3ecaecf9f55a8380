// A transport behind a sieve and another without one, fed the same frames. The rig keeps what they deliver, and
// aborts if the two disagree or the fates do not add up. A program has one rig at a time.
#pragma once

#include "base/clock.h"
#include "tap_frames.h"
#include "transport/transport.h"

enum {
	RIG_KEPT = 256,
};

// Stands before each frame in an input of the frames fuzzer.
#define FRAME_MARK "FRAME"

struct tap_rig {
	uint64_t time; // of the next frame; each frame adds a microsecond
	uint16_t port;
	size_t count, gaps; // gaps are not among the messages
	uint32_t gap_association;
	struct transport_message messages[RIG_KEPT]; // the first ones, with their payloads
	struct transport_message last;
	struct octets last_payload;
	struct transport *transport;
};

extern struct tap_rig rig;

// Ends any earlier rig. NULL gives the default settings.
void rig_start(const struct transport_settings *settings);
void rig_feed_cut(uint16_t link_type, struct octets frame, size_t captured);
void rig_feed_link(uint16_t link_type, struct octets frame);
void rig_feed(struct octets ethernet_frame);
void rig_send(struct leg leg, struct octets chunks);
// Sends one whole user message on the uplink, under the next TSN.
void rig_send_next(uint32_t ppid, struct octets data);
void rig_wait(uint64_t duration);
void rig_finish(void);
// Aborts for a name that no counter has.
uint64_t rig_counter(const char *name);
bool rig_last_is(struct octets payload);

// Whether the counters with COUNTER_FRAME_FATE sum to `frames`.
bool fates_add_up(const struct counter_registry *registry);

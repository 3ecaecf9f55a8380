// One receive queue of a DPDK device, as a source. The main thread sets it up; then one worker owns it.
#pragma once

#include "capture/source.h"

#include <stdatomic.h>

enum {
	LARGEST_JOINED_FRAME = 64 << 10,
};

// AF_PACKET's ring, read for its times just ahead of the driver, which does not pass them on.
struct kernel_ring {
	const uint8_t *start; // NULL if there is none
	uint32_t slot_size, slots, next;
};

// A card's own clock, which counts in its own units from its own zero.
struct device_clock {
	uint64_t flag;        // of the mbufs that have a stamp; 0 if it is not used
	int offset;           // of the stamp in an mbuf
	double tick;          // in nanoseconds
	uint64_t ticks, time; // one moment on both clocks
};

struct queue {
	struct source source;
	uint16_t device, number; // DPDK's
	uint16_t port, link_type;
	struct kernel_ring ring;
	struct device_clock clock;
	_Atomic uint64_t clock_drift; // what to add to the card's time; the main thread keeps it
	atomic_bool abandoned;        // the main thread may set it, and the source ends

	struct rte_mempool *pool;
	uint64_t frames;
	uint8_t *joined; // room to make chained frames contiguous
	uint16_t held_count;
	struct rte_mbuf *held[BURST_FRAMES];
};

// It takes the pool over.
struct queue *queue_create(uint16_t device, uint16_t number, struct rte_mempool *pool);
// Before any worker has it: empties the kernel's ring.
void queue_discard(struct queue *queue);
// Call it often from the main thread: DPDK lets only one thread at a time ask a device anything but its frames.
void queue_compare_clocks(struct queue *queue);
// After the device has been closed.
void queue_destroy(struct queue *queue);

static inline uint64_t device_clock_time(const struct device_clock *clock, uint64_t stamp) {
	return clock->time + (uint64_t)(int64_t)((double)(int64_t)(stamp - clock->ticks) * clock->tick);
}

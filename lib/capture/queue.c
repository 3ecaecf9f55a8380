// The poll: turns a burst of mbufs into frames, and gives each the best time there is.
#include "capture/queue.h"

#include "base/clock.h"
#include "base/memory.h"

#include <linux/if_packet.h>
#include <rte_ethdev.h>
#include <rte_mbuf_dyn.h>
#include <stdlib.h>

// How long a frame may take from being stamped to being seen in the queue.
#define STAMP_TO_QUEUE (2 * MILLISECOND)

static void describe_burst(struct queue *queue, uint64_t time, struct frame *frames) {
	uint64_t number = queue->frames;
	for (size_t i = 0; i < queue->held_count; i++) {
		const struct rte_mbuf *mbuf = queue->held[i];
		frames[i].data = rte_pktmbuf_mtod(mbuf, const uint8_t *);
		frames[i].time = time;
		frames[i].number = ++number;
		frames[i].length = mbuf->data_len;
		frames[i].wire_length = mbuf->pkt_len;
		frames[i].link_type = queue->link_type;
		frames[i].port = queue->port;
		cache_prefetch(frames[i].data);
		if (UNLIKELY(mbuf->nb_segs > 1)) {
			frames[i].length = MIN(mbuf->pkt_len, LARGEST_JOINED_FRAME);
			frames[i].data =
				rte_pktmbuf_read(mbuf, 0, frames[i].length, queue->joined + i * LARGEST_JOINED_FRAME);
			frames[i].length = frames[i].data != NULL ? frames[i].length : 0;
		}
	}
	queue->frames = number;
}

static size_t poll_device(struct queue *queue, size_t most, uint64_t now, struct frame *frames) {
	queue->held_count = rte_eth_rx_burst(queue->device, queue->number, queue->held, (uint16_t)most);
	describe_burst(queue, now, frames);
	return queue->held_count;
}

static size_t poll_with_kernel_times(struct queue *queue, uint64_t now, struct frame *frames) {
	struct kernel_ring *ring = &queue->ring;
	uint64_t times[BURST_FRAMES];
	uint32_t cut[BURST_FRAMES];
	size_t ready = 0;
	for (; ready < MIN(BURST_FRAMES, ring->slots); ready++) {
		size_t position = (ring->next + ready) % ring->slots;
		const struct tpacket2_hdr *slot = (const void *)(ring->start + position * ring->slot_size);
		if (!(__atomic_load_n(&slot->tp_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER))
			break;
		times[ready] = slot->tp_sec * SECOND + slot->tp_nsec;
		cut[ready] = slot->tp_len - slot->tp_snaplen;
	}
	size_t count = poll_device(queue, ready, now, frames);
	for (size_t i = 0; i < MIN(count, ready); i++) {
		frames[i].time = times[i];
		frames[i].wire_length += cut[i];
	}
	ring->next = (ring->next + count) % ring->slots;
	return count;
}

static size_t poll_with_device_times(struct queue *queue, uint64_t now, struct frame *frames) {
	const struct device_clock *clock = &queue->clock;
	uint64_t drift = atomic_load_explicit(&queue->clock_drift, memory_order_relaxed);
	size_t count = poll_device(queue, BURST_FRAMES, now, frames);
	for (size_t i = 0; i < count; i++)
		if (queue->held[i]->ol_flags & clock->flag)
			frames[i].time =
				drift +
				device_clock_time(clock, *RTE_MBUF_DYNFIELD(queue->held[i], clock->offset, uint64_t *));
	return count;
}

// Keeps the source's promise that its time never goes back, whatever the stamps say.
static void keep_in_order(struct source *source, uint64_t now, struct frame *frames, size_t count) {
	for (size_t i = 0; i < count; i++)
		frames[i].time = source->time = MAX(MIN(frames[i].time, now), source->time);
	if (count == 0)
		source->time = MAX(source->time, now - STAMP_TO_QUEUE);
}

static size_t receive(struct source *source, struct frame frames[BURST_FRAMES]) {
	struct queue *queue = CONTAINER_OF(source, struct queue, source);
	rte_pktmbuf_free_bulk(queue->held, queue->held_count);
	queue->held_count = 0;
	source->ended = atomic_load_explicit(&queue->abandoned, memory_order_relaxed);
	if (source->ended)
		return 0;
	uint64_t now = clock_now();
	if (queue->ring.start == NULL && queue->clock.flag == 0) {
		source->time = MAX(source->time, now);
		return poll_device(queue, BURST_FRAMES, source->time, frames);
	}
	size_t count = queue->ring.start != NULL ? poll_with_kernel_times(queue, now, frames)
						 : poll_with_device_times(queue, now, frames);
	keep_in_order(source, count > 0 ? clock_now() : now, frames, count);
	return count;
}

struct queue *queue_create(uint16_t device, uint16_t number, struct rte_mempool *pool) {
	// On pages of its own, so that two workers' queues share no cache line.
	struct queue *queue = table_allocate(1, sizeof(*queue));
	queue->source = (struct source){.receive = receive, .live = true};
	queue->device = device;
	queue->number = number;
	queue->pool = pool;
	queue->joined = table_allocate(BURST_FRAMES, LARGEST_JOINED_FRAME);
	return queue;
}

void queue_discard(struct queue *queue) {
	struct frame frames[BURST_FRAMES];
	while (queue->frames < queue->ring.slots && receive(&queue->source, frames) > 0)
		continue;
	queue->frames = 0;
}

void queue_compare_clocks(struct queue *queue) {
	uint64_t ticks;
	if (queue->clock.flag != 0 && rte_eth_read_clock(queue->device, &ticks) == 0)
		atomic_store_explicit(&queue->clock_drift, clock_now() - device_clock_time(&queue->clock, ticks),
				      memory_order_relaxed);
}

void queue_destroy(struct queue *queue) {
	rte_mempool_free(queue->pool);
	table_free(queue->joined, BURST_FRAMES, LARGEST_JOINED_FRAME);
	table_free(queue, 1, sizeof(*queue));
}

// The benchmark's port: frames in memory, given out through DPDK's receive path.
#include "memory_port.h"

#include "frames.h"

#include "base/buffer.h"
#include "base/clock.h"
#include "base/memory.h"

#include <rte_errno.h>
#include <rte_ethdev.h>
#include <sys/mman.h>

enum {
	// Far larger than any cache, so that each frame is read from memory for the first time.
	PART_SIZE = 1 << 30,
	PART_FRAMES = PART_SIZE / CACHE_LINE,
	FRAME_MAX = 16384,
	MARK_FRAMES = 20000,
	MBUFS = 2047,
	MBUF_CACHE = 256,
};

struct mark {
	uint64_t frames, time;
};

struct memory_port {
	pcap_t *file; // NULL after its end
	// The loaded part. Each frame starts on a cache line, as in an mbuf.
	uint8_t *memory, *next_frame;
	uint16_t *lengths;
	size_t loaded, taken;

	struct rte_mempool *pool;
	uint64_t given, next_mark, time_loading;
	struct buffer marks;
	void (*ended)(void *context);
	void *context;
};

static void load_part(struct memory_port *port) {
	uint8_t *at = port->next_frame = port->memory;
	port->loaded = port->taken = 0;
	for (struct bytes frame; port->file && at + FRAME_MAX <= port->memory + PART_SIZE;) {
		if (!frames_next(port->file, &frame)) {
			pcap_close(port->file);
			port->file = NULL;
			break;
		}
		size_t length = MIN(frame.length, FRAME_MAX);
		memcpy(at, frame.data, length);
		port->lengths[port->loaded++] = (uint16_t)length;
		at += roundup(MAX(length, 1), CACHE_LINE);
	}
}

struct memory_port *memory_port_create(const char *capture) {
	struct memory_port *port = allocate(1, sizeof(*port));
	port->file = frames_open(capture);
	port->memory = table_allocate(PART_SIZE, 1);
	port->lengths = table_allocate(PART_FRAMES, sizeof(*port->lengths));
	madvise(port->memory, PART_SIZE, MADV_HUGEPAGE);
	load_part(port);
	if (port->file) // a later part may have more frames, and their memory must not count as the pipeline's
		memset(port->lengths + port->loaded, 0, (PART_FRAMES - port->loaded) * sizeof(*port->lengths));
	return port;
}

static void take_mark(struct memory_port *port) {
	struct mark mark = {port->given, clock_monotonic() - port->time_loading};
	buffer_append(&port->marks, &mark, sizeof(mark));
	port->next_mark += MARK_FRAMES;
}

static bool has_frames(struct memory_port *port) {
	if (port->taken == port->loaded && port->file) {
		uint64_t start = clock_monotonic();
		load_part(port);
		port->time_loading += clock_monotonic() - start;
	}
	return port->taken < port->loaded;
}

static uint16_t receive(uint16_t device, uint16_t queue, struct rte_mbuf *mbufs[], uint16_t received, uint16_t room,
			void *context) {
	(void)device, (void)queue, (void)received;
	struct memory_port *port = context;
	if (!has_frames(port)) {
		port->ended(port->context);
		return 0;
	}
	if (port->given >= port->next_mark)
		take_mark(port);
	uint16_t count = (uint16_t)MIN(room, port->loaded - port->taken);
	if (rte_pktmbuf_alloc_bulk(port->pool, mbufs, count) != 0)
		return 0;
	for (uint16_t i = 0; i < count; i++) {
		uint16_t length = port->lengths[port->taken++];
		mbufs[i]->buf_addr = port->next_frame;
		mbufs[i]->data_len = length;
		mbufs[i]->pkt_len = length;
		port->next_frame += roundup(MAX(length, 1), CACHE_LINE);
	}
	port->given += count;
	return count;
}

bool memory_port_attach(struct memory_port *port, void (*ended)(void *context), void *context, struct error *error) {
	port->ended = ended;
	port->context = context;
	port->pool = rte_pktmbuf_pool_create("memory_port", MBUFS, MBUF_CACHE, 0, 0, SOCKET_ID_ANY);
	if (!port->pool || !rte_eth_add_rx_callback(rte_eth_find_next(0), 0, receive, port))
		return fail(error, "cannot feed the port: %s", rte_strerror(rte_errno));
	return true;
}

json_t *memory_port_marks(const struct memory_port *port) {
	const struct mark *marks = (const struct mark *)port->marks.data;
	json_t *list = json_array();
	for (size_t i = 0; i < port->marks.length / sizeof(*marks); i++)
		json_array_append_new(list, json_pack("[If]", (json_int_t)marks[i].frames,
						      (double)(marks[i].time - marks[0].time) / SECOND));
	return list;
}

void memory_port_destroy(struct memory_port *port) {
	table_free(port->memory, PART_SIZE, 1);
	table_free(port->lengths, PART_FRAMES, sizeof(*port->lengths));
	buffer_free(&port->marks);
	free(port);
}

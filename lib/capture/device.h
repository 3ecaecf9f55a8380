// Sets up one DPDK Ethernet device to receive. It asks the device what it can do, falls back, and says so.
#pragma once

#include "base/buffer.h"
#include "base/log.h"
#include "capture/queue.h"

enum {
	MOST_DESCRIPTORS = 1 << 15,
};

struct device_plan {
	const char *name; // for messages
	uint32_t queues;
	uint32_t descriptors; // for each queue; at most MOST_DESCRIPTORS
	uint32_t buffer_size; // 0 for one page each, as AF_XDP wants
	uint32_t mtu;         // 0 to leave it alone
	bool insists_on_ring; // the user chose `descriptors`
	bool promiscuous;
	bool hardware_timestamps;
};

// What a queue takes of DPDK's memory.
uint64_t device_queue_memory(const struct device_plan *plan);

// Finds the device that a PCI address or a virtual device's arguments name, making the latter if need be.
bool device_find(const char *arguments, uint16_t *device, struct error *error);
// Appends a `struct queue *` for each queue to `queues`, which the caller destroys, also after a failure.
bool device_start(uint16_t device, const struct device_plan *plan, struct buffer *queues, struct error *error);
void device_close(uint16_t device);

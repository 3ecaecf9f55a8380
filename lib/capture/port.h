// One port as the user names it: a kernel interface, a PCI card or a virtual device. For the main thread only.
#pragma once

#include "capture/capture.h"
#include "capture/device.h"
#include "capture/interface.h"
#include "capture/pci.h"

enum port_kind {
	PORT_INTERFACE,
	PORT_PCI,
	PORT_VIRTUAL,
};

// Starts with the first three members set, and the rest zero.
struct port {
	const struct capture_settings *settings;
	const char *name;
	uint16_t position;

	enum port_kind kind;
	struct interface interface;
	int claim;
	char address[PCI_ADDRESS_SIZE];
	struct buffer arguments; // what DPDK is given for a card or a virtual device
	const char *method;      // for people

	uint16_t devices[RTE_MAX_ETHPORTS];
	size_t device_count;
	struct buffer queues; // of struct queue *
};

// Before DPDK starts: checks that it can be captured, and adds what it takes of DPDK's memory.
bool port_plan(struct port *port, uint64_t *memory, struct error *error);
// `sockets` holds the earlier ports' capture sockets, and gains this one's.
bool port_start(struct port *port, struct buffer *sockets, struct error *error);
// Also after a failure, or again.
void port_close(struct port *port);

static inline size_t port_queue_count(const struct port *port) {
	return port->queues.length / sizeof(struct queue *);
}

static inline struct queue *port_queue(const struct port *port, size_t position) {
	return ((struct queue **)port->queues.data)[position];
}

// Whether DPDK can have this card, and may: it would take the card's traffic away from the host.
bool port_check_card(const char *address, struct error *error);

// For the kinds of port to use.
bool port_add_device(struct port *port, const char *arguments, const struct device_plan *plan, struct error *error);
void port_close_devices(struct port *port);

uint64_t kernel_port_memory(const struct port *port);
bool kernel_port_start(struct port *port, struct buffer *sockets, struct error *error);

// Opens a kernel interface through DPDK's af_xdp driver where that is safe and works, and otherwise af_packet.
#include "capture/port.h"

#include "base/hash.h"
#include "capture/sockets.h"

#include <stdio.h>

enum {
	// The driver lends the kernel this many buffers for each queue, whatever it is asked.
	XDP_BUFFERS = 2048,
	// The kernel's header, the link's, and VLAN tags.
	SLOT_OVERHEAD = 128,
	// The driver has the kernel join IPv4 fragments, so a slot needs room for more than one frame.
	SMALLEST_SLOT = 4096,
	USUAL_RING_SIZE = 64 << 20,
	// The driver maps twice as much, for a sending ring too, and works that out in 32 bits.
	LARGEST_RING_SIZE = 1 << 30,
	FEWEST_SLOTS = 64,
	ARGUMENTS_SIZE = 256,
};

// Starting a device resets the interface's promiscuous flag unless DPDK has set it too.
static struct device_plan plan_common(const struct port *port) {
	return (struct device_plan){.name = port->name, .promiscuous = port->interface.flags & IFF_PROMISC};
}

static struct device_plan plan_xdp(const struct port *port) {
	struct device_plan plan = plan_common(port);
	// The driver takes several queues at once only if they are combined ones.
	plan.queues = port->interface.combined_queues ? port->interface.queues : 1;
	plan.descriptors = 2 * XDP_BUFFERS;
	return plan;
}

static struct device_plan plan_packet(const struct port *port) {
	uint32_t mtu = MIN(MAX(port->interface.mtu, port->settings->mtu), CAPTURE_LARGEST_MTU);
	struct device_plan plan = plan_common(port);
	plan.queues = MAX(port->settings->queues, 1);
	plan.descriptors = BURST_FRAMES; // the backlog waits in the kernel's ring
	plan.buffer_size = (uint32_t)round_up_to_power_of_two(MAX(mtu + SLOT_OVERHEAD, SMALLEST_SLOT));
	return plan;
}

static uint32_t usual_slots(const struct port *port, const struct device_plan *plan) {
	uint32_t wanted = port->settings->ring_frames;
	return wanted != 0 ? MAX(wanted, FEWEST_SLOTS) : USUAL_RING_SIZE / plan->buffer_size;
}

uint64_t kernel_port_memory(const struct port *port) {
	struct device_plan xdp = plan_xdp(port), packet = plan_packet(port);
	uint64_t slot_lists = UINT64_C(64) * usual_slots(port, &packet);
	return port->interface.queues * device_queue_memory(&xdp) +
	       packet.queues * (device_queue_memory(&packet) + slot_lists);
}

// A frame that arrives on a queue with no socket would pass by unseen, so every queue is opened.
static bool start_xdp(struct port *port, struct buffer *sockets, struct error *error) {
	struct device_plan plan = plan_xdp(port);
	for (unsigned first = 0; first < port->interface.queues; first += plan.queues) {
		char arguments[ARGUMENTS_SIZE];
		snprintf(arguments, sizeof(arguments),
			 "net_af_xdp%u_%u,iface=%s,start_queue=%u,queue_count=%u,busy_budget=0", port->position, first,
			 port->interface.name, first, plan.queues);
		if (!port_add_device(port, arguments, &plan, error)) {
			port_close_devices(port);
			return false;
		}
	}
	port->method = "AF_XDP";
	sockets_discover(sockets);
	return true;
}

static bool add_packet_device(struct port *port, const struct device_plan *plan, uint32_t slots, struct error *error) {
	char arguments[ARGUMENTS_SIZE];
	snprintf(arguments, sizeof(arguments), "net_af_packet%u,iface=%s,qpairs=%u,blocksz=%u,framesz=%u,framecnt=%u",
		 port->position, port->interface.name, plan->queues, plan->buffer_size, plan->buffer_size, slots);
	if (port_add_device(port, arguments, plan, error))
		return true;
	port_close_devices(port);
	return false;
}

static void adopt_sockets(struct port *port, struct buffer *sockets, struct kernel_ring ring) {
	size_t first = sockets->length / sizeof(struct capture_socket);
	sockets_discover(sockets);
	if (sockets->length / sizeof(struct capture_socket) != first + port_queue_count(port)) {
		log_warning("%s: without /proc, its drops cannot be counted", port->name);
		return;
	}
	for (size_t i = 0; i < port_queue_count(port); i++) {
		struct capture_socket *socket = (struct capture_socket *)sockets->data + first + i;
		ring.start = socket_ring(socket);
		port_queue(port, i)->ring = ring;
		if (port->interface.flags & IFF_LOOPBACK)
			socket_ignore_outgoing(socket);
		// Until the driver binds a socket, the ring fills from every interface; until it groups them, each
		// queue gets a copy.
		queue_discard(port_queue(port, i));
		socket_take_drops(socket);
	}
}

// The ring is locked in memory, which the process may be allowed little of.
static bool start_packet(struct port *port, struct buffer *sockets, struct error *error) {
	struct device_plan plan = plan_packet(port);
	struct error cause;
	uint32_t wanted = usual_slots(port, &plan), slots = wanted;
	if (wanted > LARGEST_RING_SIZE / plan.buffer_size)
		return fail(error, "%s cannot hold so many frames; set capture.ring_frames to at most %u", port->name,
			    LARGEST_RING_SIZE / plan.buffer_size);
	while (!add_packet_device(port, &plan, slots, &cause))
		if ((slots /= 2) < FEWEST_SLOTS)
			return fail(error, "cannot capture on %s with AF_PACKET (%s); run as root, or once: %s",
				    port->name, cause.text, interface_capability_remedy());
	if (slots < wanted)
		log_warning("%s: memory could be locked for only %u of %u frames, so bursts may be dropped; run: %s",
			    port->name, slots, wanted, interface_capability_remedy());
	port->method = "AF_PACKET";
	adopt_sockets(port, sockets, (struct kernel_ring){.slot_size = plan.buffer_size, .slots = slots});
	return true;
}

bool kernel_port_start(struct port *port, struct buffer *sockets, struct error *error) {
	enum capture_method method = port->settings->method;
	const char *obstacle = interface_xdp_obstacle(&port->interface, port->settings->mtu);
	struct error cause;
	if (method == CAPTURE_AF_PACKET || (method == CAPTURE_AUTO && obstacle != NULL))
		return start_packet(port, sockets, error);
	if (obstacle != NULL)
		return fail(error, "cannot capture on %s with AF_XDP: %s; use --method af_packet", port->name,
			    obstacle);
	if (start_xdp(port, sockets, &cause))
		return true;
	if (method == CAPTURE_AF_XDP)
		return fail(error, "cannot capture on %s with AF_XDP (%s); use --method af_packet", port->name,
			    cause.text);
	log_info("%s: AF_XDP is not available (%s)", port->name, cause.text);
	return start_packet(port, sockets, error);
}

// Starts the ports together, and keeps watch on their drops and links.
#include "capture/ports.h"

#include "base/memory.h"
#include "capture/port.h"
#include "capture/sockets.h"

#include <rte_ethdev.h>
#include <stdlib.h>

enum {
	DRIVER_MEMORY = 64 << 20,
};

enum port_counter {
	PORT_DROPS,
	PORT_ERRORS,
	PORT_LINK_LOSSES,
	PORT_LINKS_DOWN,
	PORT_COUNTERS,
};

static const struct counter_info counter_info[PORT_COUNTERS] = {
	[PORT_DROPS] = {"port_drops", "Frames that a device or the kernel dropped because the probe did not keep up",
			COUNTER_TROUBLE},
	[PORT_ERRORS] = {"port_errors", "Frames that a device refused as damaged or too long", COUNTER_TROUBLE},
	[PORT_LINK_LOSSES] = {"port_link_losses", "Times that a port lost its link", COUNTER_TROUBLE},
	[PORT_LINKS_DOWN] = {"port_links_down", "Ports that have no link now", COUNTER_GAUGE},
};

struct watched_port {
	struct port port;
	struct interface_state state; // at the last poll
};

struct ports {
	const struct capture_settings *settings;
	struct watched_port *all;
	size_t count;
	const char *pci_devices[RTE_MAX_ETHPORTS];
	struct buffer sockets; // of struct capture_socket
	struct buffer sources; // of struct queue *
	bool running;
	const struct port *vanished;
	counter counters[PORT_COUNTERS];
};

struct ports *ports_create(const struct capture_settings *settings, struct counter_registry *registry) {
	struct ports *ports = allocate(1, sizeof(*ports));
	ports->settings = settings;
	ports->count = settings->ports.count;
	ports->all = allocate(ports->count, sizeof(*ports->all));
	for (size_t i = 0; i < ports->count; i++)
		ports->all[i].port = (struct port){settings, settings->ports.items[i], (uint16_t)i};
	counters_register(registry, counter_info, ports->counters, PORT_COUNTERS);
	return ports;
}

bool ports_plan(struct ports *ports, struct eal_needs *needs, struct error *error) {
	needs->memory = ports->count > 0 ? DRIVER_MEMORY : 0;
	needs->pci_devices.items = ports->pci_devices;
	for (size_t i = 0; i < ports->count; i++) {
		struct port *port = &ports->all[i].port;
		if (!port_plan(port, &needs->memory, error))
			return false;
		if (port->kind == PORT_PCI)
			ports->pci_devices[needs->pci_devices.count++] = buffer_text(&port->arguments);
	}
	return needs->pci_devices.count == 0 || eal_was_given(ports->settings, "--no-huge") ||
	       pci_check_huge_pages("", needs->memory, error);
}

// DPDK's drivers for kernel interfaces report neither drops nor carrier, so those come from the kernel.
static bool read_state(const struct port *port, struct interface_state *state) {
	if (port->kind == PORT_INTERFACE)
		return interface_read_state(&port->interface, state);
	struct rte_eth_stats totals;
	struct rte_eth_link link;
	if (rte_eth_stats_get(port->devices[0], &totals) == 0) {
		// Sockets count their own drops, and af_xdp would repeat them here.
		state->missed = strstr(port->name, "af_xdp") == NULL ? (uint32_t)totals.imissed : 0;
		state->errors = (uint32_t)totals.ierrors;
	}
	if (rte_eth_link_get_nowait(port->devices[0], &link) == 0)
		state->has_carrier = link.link_status == RTE_ETH_LINK_UP;
	return !rte_eth_dev_is_removed(port->devices[0]);
}

static void announce(const struct watched_port *watched) {
	const struct port *port = &watched->port;
	size_t queues = port_queue_count(port);
	log_info("capturing on %s (%s, %zu queue%s%s)%s", port->name, port->method, queues, plural(queues),
		 port_queue(port, 0)->clock.flag != 0 ? ", hardware timestamps" : "",
		 watched->state.has_carrier ? "" : "; it has no link yet");
}

bool ports_start(struct ports *ports, struct error *error) {
	for (struct watched_port *watched = ports->all; watched < ports->all + ports->count; watched++) {
		if (!port_start(&watched->port, &ports->sockets, error))
			return false;
		buffer_append(&ports->sources, watched->port.queues.data, watched->port.queues.length);
		read_state(&watched->port, &watched->state);
	}
	for (size_t i = 0; i < ports->count; i++)
		announce(&ports->all[i]);
	ports->running = true;
	return true;
}

size_t ports_source_count(const struct ports *ports) {
	return ports->sources.length / sizeof(struct queue *);
}

static struct queue *queue_at(const struct ports *ports, size_t position) {
	return ((struct queue **)ports->sources.data)[position];
}

struct source *ports_source(struct ports *ports, size_t position) {
	return &queue_at(ports, position)->source;
}

// A total that falls has been reset, not wrapped.
static uint32_t growth(uint32_t before, uint32_t now) {
	return now - before <= INT32_MAX ? now - before : now;
}

static void watch_port(struct ports *ports, struct watched_port *watched) {
	struct interface_state before = watched->state, *now = &watched->state;
	if (!read_state(&watched->port, now)) {
		// One that comes back under the same name is another device, which only a new start can open.
		ports->vanished = &watched->port;
		for (size_t i = 0; i < ports_source_count(ports); i++)
			atomic_store(&queue_at(ports, i)->abandoned, true);
	}
	counter_add(&ports->counters[PORT_DROPS], growth(before.missed, now->missed));
	counter_add(&ports->counters[PORT_ERRORS], growth(before.errors, now->errors));
	if (before.has_carrier && !now->has_carrier) {
		counter_step(&ports->counters[PORT_LINK_LOSSES]);
		log_warning("%s lost its link; capture resumes when it returns", watched->port.name);
	} else if (!before.has_carrier && now->has_carrier) {
		log_info("%s has its link", watched->port.name);
	}
}

void ports_poll(struct ports *ports) {
	if (!ports->running)
		return;
	uint64_t down = 0;
	for (size_t i = 0; i < ports->count; i++) {
		watch_port(ports, &ports->all[i]);
		down += !ports->all[i].state.has_carrier;
	}
	counter_set(&ports->counters[PORT_LINKS_DOWN], down);
	for (size_t i = 0; i < ports_source_count(ports); i++)
		queue_compare_clocks(queue_at(ports, i));
	struct capture_socket *sockets = (struct capture_socket *)ports->sockets.data;
	for (size_t i = 0; i < ports->sockets.length / sizeof(*sockets); i++)
		counter_add(&ports->counters[PORT_DROPS], socket_take_drops(&sockets[i]));
}

void ports_stop(struct ports *ports) {
	ports_poll(ports);
	ports->running = false;
}

bool ports_close(struct ports *ports, struct error *error) {
	bool whole =
		ports->vanished == NULL ||
		fail(error, "%s was removed during the capture; start again once it is back", ports->vanished->name);
	for (size_t i = 0; i < ports->count; i++)
		port_close(&ports->all[i].port);
	buffer_free(&ports->sockets);
	buffer_free(&ports->sources);
	free(ports->all);
	free(ports);
	return whole;
}

// Works out what a port's name means, and opens PCI cards and virtual devices.
#include "capture/port.h"

#include "base/hash.h"
#include "base/nearest.h"
#include "capture/sockets.h"

#include <rte_ethdev.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	USUAL_RING_FRAMES = 4096,
	JUMBO_MTU = 9000,
};

static bool starts_with(const char *text, const char *start) {
	return strncmp(text, start, strlen(start)) == 0;
}

static bool refuse_unknown(const char *name, struct error *error) {
	struct stat status;
	if (stat(name, &status) == 0 && S_ISREG(status.st_mode))
		return fail(error, "%s is a file, not an interface; read it with -r", name);
	struct nearest nearest = {.typed = name};
	struct if_nameindex *all = if_nameindex();
	for (const struct if_nameindex *entry = all; entry != NULL && entry->if_name != NULL; entry++)
		nearest_offer(&nearest, entry->if_name);
	if (nearest.name != NULL && nearest.distance <= strlen(name))
		fail(error, "there is no interface %s; did you mean %s? See iuprobe --list-ports", name, nearest.name);
	else
		fail(error, "there is no interface %s; see iuprobe --list-ports", name);
	if (all != NULL)
		if_freenameindex(all);
	return false;
}

// These drivers take their queues from their arguments, and a queue that nobody polls would lose its frames.
static uint32_t queues_in_arguments(const char *arguments) {
	uint32_t count = 0;
	for (const char *comma = strchr(arguments, ','); comma != NULL; comma = strchr(comma + 1, ',')) {
		count += starts_with(comma, ",rx_pcap=") || starts_with(comma, ",rx_iface");
		if (starts_with(comma, ",qpairs=") || starts_with(comma, ",queue_count=") ||
		    starts_with(comma, ",queues="))
			count = (uint32_t)MIN(strtoul(strchr(comma, '=') + 1, NULL, 10), RTE_MAX_QUEUES_PER_PORT);
	}
	return MAX(count, 1);
}

static struct device_plan plan_device(const struct port *port) {
	const struct capture_settings *settings = port->settings;
	uint32_t frames = settings->ring_frames != 0 ? MAX(settings->ring_frames, BURST_FRAMES) : USUAL_RING_FRAMES;
	uint32_t queues = port->kind == PORT_PCI ? settings->workers : queues_in_arguments(port->name);
	return (struct device_plan){
		.name = port->name,
		.queues = settings->queues != 0 ? settings->queues : queues,
		.descriptors = (uint32_t)round_up_to_power_of_two(frames),
		.insists_on_ring = settings->ring_frames != 0,
		.buffer_size = RTE_MBUF_DEFAULT_DATAROOM,
		.mtu = settings->mtu == 0 && port->kind == PORT_PCI ? JUMBO_MTU : settings->mtu,
		.promiscuous = settings->promiscuous,
		.hardware_timestamps = settings->hardware_timestamps,
	};
}

bool port_check_card(const char *address, struct error *error) {
	char name[IF_NAMESIZE];
	struct interface interface;
	if (pci_interface("", address, name) && interface_describe(name, &interface) && interface.serves_host)
		return fail(error, "%s is %s, which the host uses; capture it with -i %s", address, name, name);
	return pci_check("", address, error);
}

bool port_plan(struct port *port, uint64_t *memory, struct error *error) {
	if (interface_describe(port->name, &port->interface)) {
		port->kind = PORT_INTERFACE;
		port->claim = interface_claim(&port->interface, port->settings->promiscuous, error);
		*memory += kernel_port_memory(port);
		return port->claim >= 0;
	}
	if (pci_parse(port->name, port->address))
		port->kind = PORT_PCI;
	else if (starts_with(port->name, "net_") || strchr(port->name, ',') != NULL)
		port->kind = PORT_VIRTUAL;
	else
		return refuse_unknown(port->name, error);
	// Releases of DPDK 22.11 differ in whether they know a card by its full address or as it was given.
	buffer_printf(&port->arguments, "%s%s", port->address,
		      port->name + (port->kind == PORT_PCI ? strcspn(port->name, ",") : 0));
	struct device_plan plan = plan_device(port);
	if (plan.descriptors > MOST_DESCRIPTORS)
		return fail(error, "%s cannot hold so many frames; set capture.ring_frames to at most %d", port->name,
			    MOST_DESCRIPTORS);
	*memory += plan.queues * device_queue_memory(&plan);
	return port->kind != PORT_PCI || port_check_card(port->address, error);
}

bool port_add_device(struct port *port, const char *arguments, const struct device_plan *plan, struct error *error) {
	uint16_t device;
	if (!device_find(arguments, &device, error))
		return false;
	port->devices[port->device_count++] = device;
	return device_start(device, plan, &port->queues, error);
}

static bool start_device(struct port *port, struct buffer *sockets, struct error *error) {
	struct device_plan plan = plan_device(port);
	struct error cause;
	bool pci = port->kind == PORT_PCI;
	port->method = pci ? "PCI" : "virtual device";
	if (!port_add_device(port, buffer_text(&port->arguments), &plan, &cause))
		return fail(error, "DPDK cannot open %s (%s); check %s, and for details add: -- --log-level='*:debug'",
			    port->name, cause.text,
			    pci ? "that its driver's librte-net package is installed"
				: "the driver's name and arguments");
	sockets_discover(sockets);
	return true;
}

bool port_start(struct port *port, struct buffer *sockets, struct error *error) {
	bool kernel = port->kind == PORT_INTERFACE;
	if (!(kernel ? kernel_port_start(port, sockets, error) : start_device(port, sockets, error)))
		return false;
	for (size_t i = 0; i < port_queue_count(port); i++) {
		port_queue(port, i)->port = port->position;
		port_queue(port, i)->link_type = kernel ? port->interface.link_type : LINK_TYPE_ETHERNET;
	}
	return true;
}

void port_close_devices(struct port *port) {
	while (port->device_count > 0)
		device_close(port->devices[--port->device_count]);
	for (size_t i = 0; i < port_queue_count(port); i++)
		queue_destroy(port_queue(port, i));
	buffer_free(&port->queues);
}

void port_close(struct port *port) {
	port_close_devices(port);
	buffer_free(&port->arguments);
	if (port->claim > 0)
		close(port->claim);
	port->claim = 0;
}

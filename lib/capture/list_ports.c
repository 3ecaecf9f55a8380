// The table of --list-ports.
#include "capture/capture.h"

#include "capture/port.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>

#define ROW "%-16s %-10s %-10s %s\n"

enum {
	TYPICAL_HUGE_PAGE_NEED = 96 << 20, // for one queue
};

static void list_interface(const struct interface *interface) {
	const char *obstacle = interface_xdp_obstacle(interface, 0);
	const char *state = interface->flags & IFF_RUNNING ? "up" : interface->flags & IFF_UP ? "no link" : "down";
	const char *method = interface->link_type == 0 ? "tcpdump" : obstacle == NULL ? "AF_XDP" : "AF_PACKET";
	char note[128];
	snprintf(note, sizeof(note), "MTU %u, %u queue%s%s%s", interface->mtu, interface->queues,
		 plural(interface->queues), obstacle != NULL ? "; " : "", obstacle != NULL ? obstacle : "");
	printf(ROW, interface->name, state, method, note);
}

static void list_interfaces(void) {
	struct if_nameindex *all = if_nameindex();
	if (all == NULL)
		return;
	struct interface interface;
	for (const struct if_nameindex *entry = all; entry->if_name != NULL; entry++)
		if (interface_describe(entry->if_name, &interface))
			list_interface(&interface);
	if_freenameindex(all);
}

static void list_cards(void) {
	glob_t devices = {0};
	glob("/sys/bus/pci/devices/*", 0, NULL, &devices);
	for (size_t i = 0; i < devices.gl_pathc; i++) {
		const char *address = basename(devices.gl_pathv[i]);
		struct error error;
		char driver[PCI_DRIVER_SIZE];
		if (!pci_is_network_card("", address))
			continue;
		pci_driver("", address, driver);
		bool ready =
			port_check_card(address, &error) && pci_check_huge_pages("", TYPICAL_HUGE_PAGE_NEED, &error);
		printf(ROW, address, ready ? "ready" : "not ready", "PCI", ready ? driver : error.text);
	}
	globfree(&devices);
}

void capture_list_ports(void) {
	printf(ROW, "PORT", "STATE", "METHOD", "NOTES");
	list_interfaces();
	list_cards();
	puts("\nCapture with -i PORT. It also takes a DPDK virtual device, such as net_memif0,role=server.");
}

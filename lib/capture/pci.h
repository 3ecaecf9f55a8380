// Whether a PCI network card is ready for DPDK, and if not, the command that makes it so.
#pragma once

#include "base/log.h"

#include <net/if.h>

enum {
	PCI_ADDRESS_SIZE = sizeof("00000000:00:00.0"),
	PCI_DRIVER_SIZE = 64,
};

// Takes 0000:3b:00.0 or 3b:00.0, with or without driver arguments after a comma, and gives the full address.
bool pci_parse(const char *text, char address[PCI_ADDRESS_SIZE]);

// `root` is put before /sys and /dev: "" for this machine.
bool pci_is_network_card(const char *root, const char *address);
// Empty if it has none.
void pci_driver(const char *root, const char *address, char driver[PCI_DRIVER_SIZE]);
// False unless the kernel has made an interface of it.
bool pci_interface(const char *root, const char *address, char name[IF_NAMESIZE]);
bool pci_check(const char *root, const char *address, struct error *error);
bool pci_check_huge_pages(const char *root, uint64_t bytes, struct error *error);

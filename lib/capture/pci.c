// Reads a card's driver and IOMMU group, and the free huge pages, from sysfs.
#include "capture/pci.h"

#include <glob.h>
#include <inttypes.h>
#include <limits.h>
#include <rte_pci.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	CLASS_NETWORK = 0x02,
};

bool pci_parse(const char *text, char address[PCI_ADDRESS_SIZE]) {
	char head[PCI_ADDRESS_SIZE + 1];
	struct rte_pci_addr parsed;
	snprintf(head, sizeof(head), "%.*s", (int)strcspn(text, ","), text);
	if (rte_pci_addr_parse(head, &parsed) != 0)
		return false;
	rte_pci_device_name(&parsed, address, PCI_ADDRESS_SIZE);
	return true;
}

static char *device_path(char path[PATH_MAX], const char *root, const char *address, const char *entry) {
	snprintf(path, PATH_MAX, "%s/sys/bus/pci/devices/%s/%s", root, address, entry);
	return path;
}

// 0 if there is no such file.
static uint64_t read_number(const char *path) {
	char text[32];
	FILE *file = fopen(path, "re");
	if (file == NULL)
		return 0;
	uint64_t number = fgets(text, sizeof(text), file) != NULL ? strtoull(text, NULL, 0) : 0;
	fclose(file);
	return number;
}

// The last part of what a link points to, or nothing.
static void read_link_name(const char *path, char *name, size_t size) {
	char target[PATH_MAX] = "";
	snprintf(name, size, "%s", readlink(path, target, sizeof(target) - 1) > 0 ? basename(target) : "");
}

bool pci_is_network_card(const char *root, const char *address) {
	char path[PATH_MAX];
	return read_number(device_path(path, root, address, "class")) >> 16 == CLASS_NETWORK;
}

void pci_driver(const char *root, const char *address, char driver[PCI_DRIVER_SIZE]) {
	char path[PATH_MAX];
	read_link_name(device_path(path, root, address, "driver"), driver, PCI_DRIVER_SIZE);
}

bool pci_interface(const char *root, const char *address, char name[IF_NAMESIZE]) {
	char pattern[PATH_MAX];
	glob_t matches;
	bool found = glob(device_path(pattern, root, address, "{.,virtio*}/net/*"), GLOB_BRACE, NULL, &matches) == 0;
	if (found)
		snprintf(name, IF_NAMESIZE, "%s", basename(matches.gl_pathv[0]));
	globfree(&matches);
	return found;
}

// DPDK reaches these without VFIO; the Mellanox ones stay with their kernel driver.
static bool needs_no_vfio(const char *driver) {
	static const char *const drivers[] = {"mlx4_core", "mlx5_core", "igb_uio", "uio_pci_generic"};
	for (size_t i = 0; i < ARRAY_SIZE(drivers); i++)
		if (strcmp(driver, drivers[i]) == 0)
			return true;
	return false;
}

static bool check_group_access(const char *root, const char *address, const char *group, struct error *error) {
	char path[PATH_MAX];
	snprintf(path, sizeof(path), "%s/dev/vfio/noiommu-%s", root, group);
	if (access(path, F_OK) != 0)
		snprintf(path, sizeof(path), "%s/dev/vfio/%s", root, group);
	return eaccess(path, R_OK | W_OK) == 0 ||
	       fail(error, "%s is bound to vfio-pci, but this user cannot open %s; run: sudo chown %u %s", address,
		    path, geteuid(), path);
}

bool pci_check(const char *root, const char *address, struct error *error) {
	char path[PATH_MAX], driver[PCI_DRIVER_SIZE], group[32];
	if (!pci_is_network_card(root, address))
		return fail(error, "there is no network card at %s; see iuprobe --list-ports", address);
	pci_driver(root, address, driver);
	if (needs_no_vfio(driver))
		return true;
	read_link_name(device_path(path, root, address, "iommu_group"), group, sizeof(group));
	if (group[0] == '\0')
		return fail(
			error,
			"%s has no IOMMU; turn on VT-d or AMD-Vi in the firmware, add \"intel_iommu=on iommu=pt\" to "
			"GRUB_CMDLINE_LINUX in /etc/default/grub, and run: sudo update-grub && sudo reboot",
			address);
	if (strcmp(driver, "vfio-pci") != 0)
		return fail(
			error,
			"%s is bound to %s, not vfio-pci; run: sudo modprobe vfio-pci && sudo dpdk-devbind.py -b vfio-pci %s",
			address, driver[0] != '\0' ? driver : "no driver", address);
	return check_group_access(root, address, group, error);
}

bool pci_check_huge_pages(const char *root, uint64_t bytes, struct error *error) {
	static const uint64_t kibibytes[] = {2048, 32768, 524288, 1048576};
	uint64_t available = 0;
	for (size_t i = 0; i < ARRAY_SIZE(kibibytes); i++) {
		char path[PATH_MAX];
		snprintf(path, sizeof(path), "%s/sys/kernel/mm/hugepages/hugepages-%" PRIu64 "kB/free_hugepages", root,
			 kibibytes[i]);
		available += read_number(path) * kibibytes[i] << 10;
	}
	return available >= bytes ||
	       fail(error,
		    "a PCI port needs %" PRIu64 " MiB of huge pages, and %" PRIu64 " MiB are free; run: "
		    "sudo sysctl vm.nr_hugepages=$(($(sysctl -n vm.nr_hugepages) + %" PRIu64 "))",
		    bytes >> 20, available >> 20, ((bytes - available) >> 21) + 1);
}

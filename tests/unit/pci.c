// A card is taken through each step of being made ready, in a made-up sysfs; and its clock is converted.
#include "capture/pci.h"

#include "base/clock.h"
#include "capture/queue.h"

#include "support/unit.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define ADDRESS "0000:3b:00.1"
#define CARD "sys/bus/pci/devices/" ADDRESS

static void put(const char *path, const char *content) {
	char folder[256];
	for (const char *slash = path; (slash = strchr(slash + 1, '/')) != NULL; mkdir(folder, 0700))
		snprintf(folder, sizeof(folder), "%.*s", (int)(slash - path), path);
	FILE *file = fopen(path, "w");
	assert_non_null(file);
	fputs(content, file);
	fclose(file);
}

static void point(const char *path, const char *target) {
	unlink(path);
	assert_int_equal(symlink(target, path), 0);
}

static void assert_remedy(const char *words) {
	struct error error;
	assert_false(pci_check(".", ADDRESS, &error));
	if (strstr(error.text, words) == NULL)
		fail_msg("no '%s' in: %s", words, error.text);
}

static void each_missing_step_has_its_remedy(void **state) {
	(void)state;
	struct error error;
	assert_remedy("--list-ports");
	put(CARD "/class", "0x020000\n");
	point(CARD "/driver", "../../drivers/mlx5_core");
	assert_true(pci_check(".", ADDRESS, &error));
	point(CARD "/driver", "../../drivers/ixgbe");
	assert_remedy("intel_iommu=on");
	point(CARD "/iommu_group", "../../iommu_groups/42");
	assert_remedy(
		"bound to ixgbe, not vfio-pci; run: sudo modprobe vfio-pci && sudo dpdk-devbind.py -b vfio-pci " ADDRESS);
	point(CARD "/driver", "../../drivers/vfio-pci");
	assert_remedy("cannot open ./dev/vfio/42");
	put("dev/vfio/42", "");
	assert_true(pci_check(".", ADDRESS, &error));
}

static void a_card_leads_to_its_interface(void **state) {
	(void)state;
	char name[IF_NAMESIZE];
	assert_false(pci_interface(".", ADDRESS, name));
	put(CARD "/virtio3/net/ens5/mtu", "");
	assert_true(pci_interface(".", ADDRESS, name));
	assert_string_equal(name, "ens5");
	put(CARD "/net/eth7/mtu", "");
	assert_true(pci_interface(".", ADDRESS, name));
	assert_string_equal(name, "eth7");
}

static void huge_pages_of_any_size_count(void **state) {
	(void)state;
	struct error error;
	put("sys/kernel/mm/hugepages/hugepages-2048kB/free_hugepages", "10\n");
	assert_false(pci_check_huge_pages(".", 101 << 20, &error));
	assert_non_null(strstr(error.text, "20 MiB are free"));
	assert_non_null(strstr(error.text, "vm.nr_hugepages) + 41)"));
	put("sys/kernel/mm/hugepages/hugepages-1048576kB/free_hugepages", "1\n");
	assert_true(pci_check_huge_pages(".", 101 << 20, &error));
}

static void addresses_come_in_two_forms(void **state) {
	(void)state;
	char address[PCI_ADDRESS_SIZE];
	assert_true(pci_parse("3B:00.1,rx_vec_en=1", address));
	assert_string_equal(address, ADDRESS);
	assert_true(pci_parse(ADDRESS, address));
	assert_false(pci_parse("eth0", address));
	assert_false(pci_parse("net_pcap0,rx_pcap=3b:00.1", address));
}

static void stamps_fall_on_either_side_of_the_clocks_comparison(void **state) {
	(void)state;
	const struct device_clock clock = {.tick = 6.25, .ticks = 100, .time = 1767225600 * SECOND};
	assert_int_equal(device_clock_time(&clock, 260), clock.time + 1000);
	assert_int_equal(device_clock_time(&clock, UINT64_MAX - 59), clock.time - 1000);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_missing_step_has_its_remedy),
		cmocka_unit_test(a_card_leads_to_its_interface),
		cmocka_unit_test(huge_pages_of_any_size_count),
		cmocka_unit_test(addresses_come_in_two_forms),
		cmocka_unit_test(stamps_fall_on_either_side_of_the_clocks_comparison),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

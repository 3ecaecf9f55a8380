// The `capture` section of the probe's configuration.
#include "capture/eal.h"
#include "capture/pci.h"

#include <string.h>

#define SETTING(member) offsetof(struct capture_settings, member)

const struct capture_settings capture_defaults = {
	.workers = 1,
	.promiscuous = true,
	.hardware_timestamps = true,
};

static const char *const methods[] = {"auto", "af_xdp", "af_packet", NULL};

const struct config_key capture_keys[] = {
	{"ports", CONFIG_TEXTS, SETTING(ports)},
	{"files", CONFIG_TEXTS, SETTING(files)},
	{"workers", CONFIG_NUMBER, SETTING(workers), 1, CAPTURE_MOST_WORKERS},
	{"cores", CONFIG_TEXTS, SETTING(cores)},
	{"method", CONFIG_CHOICE, SETTING(method), .choices = methods},
	{"queues", CONFIG_NUMBER, SETTING(queues), 0, 64},
	{"ring_frames", CONFIG_NUMBER, SETTING(ring_frames), 0, 1 << 22},
	{"mtu", CONFIG_NUMBER, SETTING(mtu), 0, CAPTURE_LARGEST_MTU},
	{"promiscuous", CONFIG_BOOL, SETTING(promiscuous)},
	{"hardware_timestamps", CONFIG_BOOL, SETTING(hardware_timestamps)},
	{"eal_arguments", CONFIG_TEXTS, SETTING(eal_arguments)},
	{0},
};

static size_t occurrences(const struct config_texts *texts, const char *text) {
	size_t count = 0;
	for (size_t i = 0; i < texts->count; i++)
		count += strcmp(texts->items[i], text) == 0;
	return count;
}

// An address can be written in several ways.
static bool is_same_port(const char *left, const char *right) {
	char left_card[PCI_ADDRESS_SIZE], right_card[PCI_ADDRESS_SIZE];
	if (pci_parse(left, left_card) && pci_parse(right, right_card))
		return strcmp(left_card, right_card) == 0;
	// DPDK knows a virtual device by its name alone.
	size_t length = strcspn(left, ",");
	return length == strcspn(right, ",") && memcmp(left, right, length) == 0;
}

bool capture_check(const struct capture_settings *settings, struct error *error) {
	if (settings->files.count > 0 && settings->ports.count > 0)
		return fail(error, "files and ports cannot be read together; give either -r or -i");
	if (settings->files.count > UINT16_MAX)
		return fail(error, "at most %d files can be merged; join some with mergecap", UINT16_MAX);
	if (occurrences(&settings->files, "-") > 1)
		return fail(error, "standard input can be read only once; give -r - once");
	if (settings->ports.count > RTE_MAX_ETHPORTS)
		return fail(error, "at most %d ports can be captured; run a second probe", RTE_MAX_ETHPORTS);
	const char **ports = settings->ports.items;
	for (size_t i = 0; i < settings->ports.count; i++)
		for (size_t earlier = 0; earlier < i; earlier++)
			if (is_same_port(ports[earlier], ports[i]))
				return fail(error, "port %.*s is named twice; give each port a name of its own",
					    (int)strcspn(ports[i], ","), ports[i]);
	unsigned cpus[CAPTURE_MOST_WORKERS];
	return eal_worker_cpus(settings, cpus, error);
}

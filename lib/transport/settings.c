// The `transport` section of the configuration.
#include "base/clock.h"
#include "transport/transport.h"

#define KIB UINT64_C(1024)
#define MIB (KIB * KIB)
#define SETTING(member) offsetof(struct transport_settings, member)

const struct transport_settings transport_defaults = {
	.associations = 8192,
	.tsn_window = 4096,
	.loss_grace = 500 * MILLISECOND,
	.reassembly_memory = 4 * MIB,
	.reassembly_timeout = 10 * SECOND,
};

static const char *const mtp3_variants[] = {"auto", "itu", "ansi", "japan", NULL};

static const struct config_key network_keys[] = {
	{"name", CONFIG_TEXT, offsetof(struct transport_network, name)},
	{"port", CONFIG_TEXT, offsetof(struct transport_network, port)},
	{"vlan", CONFIG_NUMBER, offsetof(struct transport_network, vlan), 1, 4094},
	{NULL},
};

const struct config_key transport_keys[] = {
	{"associations", CONFIG_NUMBER, SETTING(associations), 1, 1 << 20},
	{"tsn_window", CONFIG_NUMBER, SETTING(tsn_window), 64, 1 << 16},
	{"loss_grace", CONFIG_DURATION, SETTING(loss_grace), 0, 60 * SECOND},
	{"reassembly_memory", CONFIG_SIZE, SETTING(reassembly_memory), 256 * KIB, 1024 * MIB},
	{"reassembly_timeout", CONFIG_DURATION, SETTING(reassembly_timeout), MILLISECOND, 600 * SECOND},
	{"mtp3", CONFIG_CHOICE, SETTING(mtp3), .choices = mtp3_variants},
	{"verify_checksums", CONFIG_BOOL, SETTING(verify_checksums)},
	{"networks", CONFIG_LIST, SETTING(networks), .members = network_keys,
	 .item_size = sizeof(struct transport_network)},
	{NULL},
};

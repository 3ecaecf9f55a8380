#include "correlate/settings.h"

#include "base/clock.h"

#define MINUTE (60 * SECOND)
#define DAY (24 * 60 * MINUTE)
#define AT(member) offsetof(struct correlate_settings, member)

const struct correlate_settings correlate_defaults = {
	.mask = true,
	.depth = DEPTH_MAXIMUM - DEPTH_MINIMUM,
	.retained_messages = 32,
	.retained_bytes = 4096,
	.connection_timeout = 30 * MINUTE,
	.temporary_identity_lifetime = DAY,
	.max_connections = 2000000,
	.max_node_pairs = 16384,
	.retention_memory = UINT64_C(2) << 30,
	.max_records = 2000000,
	.max_temporary_identities = 2000000,
	.max_pagings = 500000,
	.max_announcements = 1024,
};

static const char *const anonymity_names[] = {"off", "tac", "full", NULL};
static const char *const depth_names[] = {"minimum", "medium", "maximum", NULL};
static const char *const interface_names[] = {"iu-cs", "iu-ps", "iur", "iub", "uu", NULL};

const struct config_key correlate_keys[] = {
	{"all", CONFIG_BOOL, AT(all)},
	{"mask", CONFIG_BOOL, AT(mask)},
	{"anonymise_mdt", CONFIG_CHOICE, AT(anonymise_mdt), .choices = anonymity_names},
	{"depth", CONFIG_CHOICE, AT(depth), .choices = depth_names},
	{"interfaces", CONFIG_TEXTS, AT(interfaces), .choices = interface_names},
	{"retained_messages", CONFIG_NUMBER, AT(retained_messages), 1, 10000},
	{"retained_bytes", CONFIG_SIZE, AT(retained_bytes), 256, 1 << 20},
	{"connection_timeout", CONFIG_DURATION, AT(connection_timeout), SECOND, 30 * DAY},
	{"temporary_identity_lifetime", CONFIG_DURATION, AT(temporary_identity_lifetime), SECOND, 365 * DAY},
	{"max_connections", CONFIG_NUMBER, AT(max_connections), 1, 16000000},
	{"max_node_pairs", CONFIG_NUMBER, AT(max_node_pairs), 1, 1000000},
	{"retention_memory", CONFIG_SIZE, AT(retention_memory), 1 << 16, UINT64_C(256) << 30},
	{"max_records", CONFIG_NUMBER, AT(max_records), 1, 64000000},
	{"max_temporary_identities", CONFIG_NUMBER, AT(max_temporary_identities), 1, 256000000},
	{"max_pagings", CONFIG_NUMBER, AT(max_pagings), 1, 16000000},
	{"max_announcements", CONFIG_NUMBER, AT(max_announcements), 1, 65536},
	{0},
};

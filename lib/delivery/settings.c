// The `delivery` section of the probe's configuration.
#include "delivery/delivery.h"

#include "base/clock.h"

#define MEBIBYTE (UINT64_C(1) << 20)
#define SETTING(member) offsetof(struct delivery_settings, member)

const struct delivery_settings delivery_defaults = {
	.spool_size = 1024 * MEBIBYTE,
	.memory = 32 * MEBIBYTE,
	.collector_timeout = 10 * SECOND,
	.collector_wait = 15 * SECOND,
	.feed_queue = 50000,
};

static const struct config_key route_keys[] = {
	{"tce_addresses", CONFIG_TEXTS, offsetof(struct delivery_route, tce_addresses)},
	{"collectors", CONFIG_TEXTS, offsetof(struct delivery_route, collectors)},
	{"collector_keys", CONFIG_TEXTS, offsetof(struct delivery_route, collector_keys)},
	{0},
};

const struct config_key delivery_keys[] = {
	{"collectors", CONFIG_TEXTS, SETTING(collectors)},
	{"collector_keys", CONFIG_TEXTS, SETTING(collector_keys)},
	{"routes", CONFIG_LIST, SETTING(routes), .members = route_keys, .item_size = sizeof(struct delivery_route)},
	{"key_file", CONFIG_TEXT, SETTING(key_file)},
	{"spool", CONFIG_TEXT, SETTING(spool)},
	{"spool_size", CONFIG_SIZE, SETTING(spool_size), MEBIBYTE, MEBIBYTE << 24},
	{"memory", CONFIG_SIZE, SETTING(memory), MEBIBYTE, MEBIBYTE << 16},
	{"collector_timeout", CONFIG_DURATION, SETTING(collector_timeout), 500 * MILLISECOND, 3600 * SECOND},
	{"collector_wait", CONFIG_DURATION, SETTING(collector_wait), 100 * MILLISECOND, 86400 * SECOND},
	{"feed", CONFIG_TEXT, SETTING(feed)},
	{"subscriber_keys", CONFIG_TEXTS, SETTING(subscriber_keys)},
	{"allow_unencrypted", CONFIG_BOOL, SETTING(allow_unencrypted)},
	{"wait_for_subscriber", CONFIG_BOOL, SETTING(wait_for_subscriber)},
	{"feed_queue", CONFIG_NUMBER, SETTING(feed_queue), 10, 100000000},
	{0},
};

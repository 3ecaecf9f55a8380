// The `trace` section of the configuration.
#pragma once

#include "base/config.h"
#include "codec/mask.h"
#include "codec/trace_ies.h"

struct correlate_settings {
	bool all;
	bool mask;
	enum anonymity anonymise_mdt;
	// For orders without parameters, the watch list and `all`.
	int depth;                      // counted from DEPTH_MINIMUM
	struct config_texts interfaces; // none means all
	uint32_t retained_messages;
	uint64_t retained_bytes;
	uint64_t connection_timeout;
	uint64_t temporary_identity_lifetime;

	// Each connection worker has tables of these sizes.
	uint32_t max_connections;
	uint32_t max_node_pairs;
	uint64_t retention_memory;

	uint32_t max_records;
	uint32_t max_temporary_identities;
	uint32_t max_pagings;
	uint32_t max_announcements;
};

extern const struct correlate_settings correlate_defaults;
extern const struct config_key correlate_keys[];

// The lanes of a ladder: one for each RNC, MSC and SGSN. One thread owns them.
#pragma once

#include "record/record.h"

enum role {
	ROLE_UNKNOWN,
	ROLE_RNC,
	ROLE_CORE, // of a domain that is not known
	ROLE_MSC,
	ROLE_SGSN,
};

struct lane {
	enum role role;
	struct rnc_identity rnc;
	struct trace_endpoint endpoint; // the first seen
};

// Starts as {0}; release `items` with free().
struct lanes {
	struct lane *items;
	size_t count;
};

struct lane_pair {
	size_t from, to;
};

// Finds the message's two lanes, adding what is missing. `rnc` is that of the message's record.
struct lane_pair lanes_join(struct lanes *lanes, const struct trace_message *message, struct rnc_identity rnc);
// NULL for the unknown one.
const char *role_name(enum role role);

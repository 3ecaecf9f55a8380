// Decides which endpoints are one node.
#include "record/lanes.h"

#include "base/memory.h"

static bool is_lane_of(const struct lane *lane, const struct lane *wanted) {
	// An RNC may use one point code towards each domain.
	if (lane->rnc.plmn != 0 && wanted->rnc.plmn != 0)
		return lane->rnc.plmn == wanted->rnc.plmn && lane->rnc.id == wanted->rnc.id;
	if (lane->endpoint.node != wanted->endpoint.node)
		return false;
	// A gateway stands for both domains at one endpoint, and gets a lane for each.
	return lane->role == wanted->role || wanted->role == ROLE_UNKNOWN || lane->role == ROLE_UNKNOWN ||
	       (wanted->role == ROLE_CORE && lane->role != ROLE_RNC);
}

static size_t place(struct lanes *lanes, const struct trace_endpoint *endpoint, enum role role,
		    struct rnc_identity rnc) {
	struct lane wanted = {.role = role, .endpoint = *endpoint};
	if (role == ROLE_RNC)
		wanted.rnc = rnc;
	for (size_t i = 0; i < lanes->count; i++) {
		if (!is_lane_of(&lanes->items[i], &wanted))
			continue;
		if (wanted.rnc.plmn != 0)
			lanes->items[i].rnc = wanted.rnc;
		return i;
	}
	lanes->items = reallocate(lanes->items, lanes->count + 1, sizeof(*lanes->items));
	lanes->items[lanes->count] = wanted;
	return lanes->count++;
}

struct lane_pair lanes_join(struct lanes *lanes, const struct trace_message *message, struct rnc_identity rnc) {
	enum role core = message->domain == DOMAIN_CS ? ROLE_MSC : message->domain == DOMAIN_PS ? ROLE_SGSN : ROLE_CORE;
	enum role from = ROLE_UNKNOWN, to = ROLE_UNKNOWN;
	if (message->direction != DIRECTION_UNKNOWN) {
		from = message->direction == DIRECTION_UPLINK ? ROLE_RNC : core;
		to = message->direction == DIRECTION_UPLINK ? core : ROLE_RNC;
	}
	size_t source = place(lanes, &message->source, from, rnc);
	return (struct lane_pair){source, place(lanes, &message->destination, to, rnc)};
}

const char *role_name(enum role role) {
	static const char *const names[] = {
		[ROLE_RNC] = "RNC", [ROLE_CORE] = "CN", [ROLE_MSC] = "MSC", [ROLE_SGSN] = "SGSN"};
	return names[role];
}

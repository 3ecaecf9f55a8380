// Reset and Reset Resource, with their acknowledgements (TS 25.413 8.26 and 8.29).
#include "synth/send.h"

#include "synth/forms.h"

// clang-format off
// What the RNC sends ends with its identity.
#define FROM_RNC(ies) IES(ies RNC_IE(ignore)) AND_EXTENSIONS("?")

#define RESET_IES CAUSE_IE DOMAIN_IE(reject)
static const char reset_from_core[] = INITIATING(9, reject, IES(RESET_IES));
static const char reset_from_rnc[] = INITIATING(9, reject, FROM_RNC(RESET_IES));
static const char acknowledge_from_core[] = SUCCESSFUL(9, IES(DOMAIN_IE(reject)));
static const char acknowledge_from_rnc[] = SUCCESSFUL(9, FROM_RNC(DOMAIN_IE(reject)));

#define CONNECTIONS_IE IE(77, ignore, "[[" IE(78, reject, "{'iuSigConId':?" AND_IE_EXTENSIONS("?") "}") "]]")
static const char range_end[] = EXTENSION(282, reject, "'%06x'");
static const char reset_resource[] = INITIATING(27, reject, IES(DOMAIN_IE(reject) CAUSE_IE CONNECTIONS_IE));
static const char reset_resource_acknowledge[] = SUCCESSFUL(27, FROM_RNC(DOMAIN_IE(reject) CONNECTIONS_IE));
// clang-format on

static void send_from_rnc(struct flow *flow, struct iu_interface *iu, struct bytes pdu) {
	carry_unconnected(flow, iu, NULL, DIRECTION_UPLINK, pdu);
}

static void send_from_core(struct flow *flow, struct iu_interface *iu, struct bytes pdu) {
	carry_unconnected(flow, iu, NULL, DIRECTION_DOWNLINK, pdu);
}

void send_reset(struct flow *flow, struct iu_interface *iu, enum direction direction) {
	struct blank domain = domain_blank(iu);
	if (direction == DIRECTION_UPLINK) {
		send_from_rnc(
			flow, iu,
			FILL(flow, reset_from_rnc, CAUSE_BLANKS(CAUSE_OM_INTERVENTION), domain, RNC_BLANKS(iu->rnc)));
		send_from_core(flow, iu, FILL(flow, acknowledge_from_core, domain));
	} else {
		send_from_core(flow, iu, FILL(flow, reset_from_core, CAUSE_BLANKS(CAUSE_OM_INTERVENTION), domain));
		send_from_rnc(flow, iu, FILL(flow, acknowledge_from_rnc, domain, RNC_BLANKS(iu->rnc)));
	}
	flow_count(flow, &iu->tallies[TALLY_RESETS]);
}

void send_reset_resource(struct link *first, const struct link *last) {
	struct flow *flow = first->flow;
	struct iu_interface *iu = first->iu;
	char range[2 * sizeof(range_end)] = "";
	if (last != first)
		snprintf(range, sizeof(range), range_end, last->connection_id);
	struct blank domain = domain_blank(iu), id = value_blank(first->connection_id, 3), end = text_blank(range);
	send_from_core(flow, iu,
		       FILL(flow, reset_resource, domain, CAUSE_BLANKS(CAUSE_TRANSPORT_RESOURCE_FAILURE), id, end));
	send_from_rnc(flow, iu, FILL(flow, reset_resource_acknowledge, domain, id, end, RNC_BLANKS(iu->rnc)));
	link_count(first, TALLY_RESET_RESOURCES);
}

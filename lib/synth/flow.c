// Collects the steps of a flow and times them.
#include "synth/flow.h"

#include <assert.h>
#include <math.h>

enum {
	SERVICE_AREAS = 12,
	// In means. It keeps an answer to Paging within the 15 s that a probe allows.
	LONGEST_RANDOM_GAP = 10,
};

void flow_begin(struct flow *flow, uint64_t time) {
	flow->mobile = network_take_mobile(flow->network);
	flow->rnc = &flow->network->rncs[flow->mobile->rnc];
	flow->traced = dice_chance(flow->dice, flow->settings->traced_percent);
	flow->unseen = false;
	flow->reserved = NULL;
	flow->time = time;
	flow->octets.length = 0;
	flow->step_count = flow->link_count = flow->record_count = flow->visitor_count = 0;
}

struct link *flow_link(struct flow *flow, struct mobile *mobile, struct controller *rnc, enum domain domain) {
	assert(flow->link_count < FLOW_LINKS);
	struct link *link = &flow->links[flow->link_count++];
	*link = (struct link){.flow = flow, .mobile = mobile, .iu = interface_of(rnc, domain)};
	link->rnc_reference = point_take_reference(&rnc->point);
	link->core_reference = point_take_reference(link->iu->core);
	link->connection_id = ++rnc->point.next_connection_id & 0x7fffff;
	link->service_area = (uint16_t)dice_between(flow->dice, 1, SERVICE_AREAS);
	return link;
}

struct mobile *flow_visitor(struct flow *flow) {
	assert(flow->visitor_count < FLOW_VISITORS);
	struct mobile *visitor = &flow->visitors[flow->visitor_count++];
	*visitor = network_visitor(flow->network, flow->mobile->rnc);
	return visitor;
}

struct controller *flow_neighbour(struct flow *flow) {
	struct network *network = flow->network;
	if (network->rnc_count == 1)
		return &network->rncs[1];
	uint64_t distance = dice_between(flow->dice, 1, network->rnc_count - 1);
	return &network->rncs[(flow->mobile->rnc + distance) % network->rnc_count];
}

struct controller *flow_reserve_rnc(struct flow *flow) {
	struct network *network = flow->network;
	struct controller *spare = &network->rncs[network->rnc_count];
	if (spare->reserved || network->rnc_count == 1) // a lone RNC needs it as its neighbour
		return NULL;
	spare->reserved = true;
	return flow->reserved = spare;
}

void flow_linger(struct flow *flow, unsigned shortest, unsigned longest) {
	if (flow->settings->mean_gap == 0)
		flow->time += dice_between(flow->dice, shortest * MILLISECOND, longest * MILLISECOND);
}

void flow_wait(struct flow *flow, uint64_t duration) {
	flow->time += duration;
}

static struct path *path_of(struct iu_interface *iu, enum direction direction) {
	return direction == DIRECTION_UPLINK ? &iu->uplink : &iu->downlink;
}

static uint64_t gap_before(struct flow *flow, struct iu_interface *iu, enum direction direction, bool ranap) {
	if (flow->settings->mean_gap != 0) {
		double means = MIN(-log(1 - dice_fraction(flow->dice)), LONGEST_RANDOM_GAP);
		return (uint64_t)(means * (double)flow->settings->mean_gap);
	}
	if (direction == DIRECTION_UPLINK && ranap) // most have crossed the radio interface
		return dice_between(flow->dice, 30 * MILLISECOND, 180 * MILLISECOND);
	bool same_way = flow->step_count > 0 && flow->steps[flow->step_count - 1].path == path_of(iu, direction);
	if (same_way && dice_chance(flow->dice, 30))
		return 0; // SCTP will bundle the two
	return dice_between(flow->dice, MILLISECOND, (ranap ? 20 : 3) * MILLISECOND);
}

static uint32_t keep(struct flow *flow, struct bytes bytes) {
	uint32_t offset = (uint32_t)flow->octets.length;
	if (bytes.length > 0)
		buffer_append(&flow->octets, bytes.data, bytes.length);
	return offset;
}

static void add_step(struct flow *flow, struct iu_interface *iu, const struct link *link, enum direction direction,
		     struct bytes sccp, struct bytes pdu) {
	if (flow->unseen)
		return;
	assert(flow->step_count < FLOW_STEPS);
	struct step *step = &flow->steps[flow->step_count++];
	*step = (struct step){
		.time = flow->time,
		.path = path_of(iu, direction),
		.link = link,
		.iu = iu,
		.sccp_length = (uint32_t)sccp.length,
		.pdu_length = (uint32_t)pdu.length,
		.records = link && pdu.length > 0 ? link->records : 0,
	};
	step->sccp_offset = keep(flow, sccp);
	step->pdu_offset = keep(flow, pdu);
	if (pdu.length > 0) {
		iu->messages[pdu.data[1]]++;
		flow->totals->ranap_messages++;
	}
}

void flow_send(struct flow *flow, struct iu_interface *iu, const struct link *link, enum direction direction,
	       struct bytes sccp, struct bytes pdu) {
	flow->time += gap_before(flow, iu, direction, pdu.length > 0);
	add_step(flow, iu, link, direction, sccp, pdu);
}

void flow_send_at_once(struct flow *flow, const struct link *link, enum direction direction, struct bytes sccp,
		       struct bytes pdu) {
	add_step(flow, link->iu, link, direction, sccp, pdu);
}

void flow_showed_rnc(struct flow *flow) {
	if (!flow->unseen)
		flow->steps[flow->step_count - 1].shows_rnc = true;
}

void flow_count(struct flow *flow, uint64_t *tally) {
	*tally += !flow->unseen;
}

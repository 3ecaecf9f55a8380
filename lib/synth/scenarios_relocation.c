// Relocations of each kind. Rule 10: a trace does not follow one; the core has to order it again at the target.
#include "synth/passages.h"
#include "synth/scenario.h"

static enum domain either_domain(struct flow *flow) {
	return dice_chance(flow->dice, 60) ? DOMAIN_CS : DOMAIN_PS;
}

static struct link *target_link(struct link *source, struct controller *rnc) {
	return flow_link(source->flow, source->mobile, rnc, source->iu->domain);
}

static void prepare(struct link *source, struct link *target, const struct order *traced) {
	send_relocation_required(source, target->iu->rnc, traced);
	send_relocation_request(target, traced);
	send_relocation_request_acknowledge(target);
}

static void execute(struct link *source, struct link *target) {
	send_relocation_command(source);
	send_relocation_complete(target);
	release(source, CAUSE_SUCCESSFUL_RELOCATION);
}

static void expect_relocated(struct expected_record *record, json_t *target) {
	expect_key(record, "target", target);
	expect_end(record, "relocated");
}

static json_t *json_rnc_target(const struct controller *rnc) {
	return json_pack("{si}", "rnc", (int)rnc->id);
}

// The same reference in a new recording session, whose record names the old one.
static struct expected_record *invoke_again(struct link *target, struct order *order) {
	json_t *previous = json_pack("{so si}", "trace_reference", json_octets(order->reference, TRACE_REFERENCE_SIZE),
				     "trsr", order->trsr);
	order->trsr++;
	struct expected_record *record = invoke(target, order);
	expect_key(record, "previous", previous);
	return record;
}

static void relocate(struct flow *flow, enum domain domain, bool traced, bool followed) {
	struct link *source = establish(home_link(flow, domain));
	struct link *target = target_link(source, flow_neighbour(flow));
	struct order order = new_order(flow);
	struct expected_record *before = traced ? invoke(source, &order) : NULL;
	set_up_service(source);
	prepare(source, target, traced ? &order : NULL);
	execute(source, target);
	expect_relocated(before, json_rnc_target(target->iu->rnc));

	struct expected_record *after = followed ? invoke_again(target, &order) : NULL;
	flow_linger(flow, 2000, 10000);
	hang_up(target);
	expect_end(after, "released");
}

static void relocation(struct flow *flow) {
	relocate(flow, DOMAIN_CS, flow->traced, flow->traced);
}

static void packet_relocation(struct flow *flow) {
	relocate(flow, DOMAIN_PS, flow->traced, flow->traced);
}

static void relocation_loses_trace(struct flow *flow) {
	relocate(flow, either_domain(flow), true, false);
}

static void two_domain_relocation(struct flow *flow) {
	struct link *cs = establish(home_link(flow, DOMAIN_CS));
	struct link *ps = establish(home_link(flow, DOMAIN_PS));
	struct controller *rnc = flow_neighbour(flow);
	struct link *new_cs = target_link(cs, rnc), *new_ps = target_link(ps, rnc);
	struct order order = new_order(flow);
	struct expected_record *before = invoke(cs, &order);
	expect_connection(before, ps);
	send_invoke_trace(ps, &order);
	prepare(cs, new_cs, &order);
	prepare(ps, new_ps, &order);
	execute(cs, new_cs);
	execute(ps, new_ps);
	expect_relocated(before, json_rnc_target(rnc));

	struct expected_record *after = invoke_again(new_cs, &order);
	expect_connection(after, new_ps);
	send_invoke_trace(new_ps, &order);
	release(new_cs, CAUSE_NORMAL_RELEASE);
	release(new_ps, CAUSE_NORMAL_RELEASE);
	expect_end(after, "released");
}

// The record goes on as if nothing had happened, and names no target.
static void abandoned_relocation(struct flow *flow, bool cancelled) {
	struct link *source = establish(home_link(flow, either_domain(flow)));
	struct link *target = target_link(source, flow_neighbour(flow));
	struct expected_record *record = invoke_if_traced(source);
	set_up_service(source);
	if (cancelled) {
		prepare(source, target, NULL);
		send_relocation_cancel(source);
		release(target, CAUSE_RELOCATION_CANCELLED);
	} else {
		send_relocation_required(source, target->iu->rnc, NULL);
		send_relocation_request(target, NULL);
		send_relocation_failure(target);
		send_relocation_preparation_failure(source);
		carry_release(target);
	}
	flow_linger(flow, 1000, 5000);
	hang_up(source);
	expect_end(record, "released");
}

static void failed_relocation(struct flow *flow) {
	abandoned_relocation(flow, false);
}

static void cancelled_relocation(struct flow *flow) {
	abandoned_relocation(flow, true);
}

// Only the source connection tells whose the target's is: the new order names nobody.
static void enhanced_relocation(struct flow *flow) {
	struct link *source = establish(home_link(flow, DOMAIN_CS));
	struct link *target = target_link(source, flow_neighbour(flow));
	struct order order = new_order(flow);
	struct expected_record *before = invoke(source, &order);
	set_up_service(source);
	send_enhanced_relocation_complete(target, source);
	release(source, CAUSE_SUCCESSFUL_RELOCATION);
	expect_relocated(before, json_rnc_target(target->iu->rnc));

	order.ue = 0;
	struct expected_record *after = invoke_again(target, &order);
	hang_up(target);
	expect_end(after, "released");
}

static void leave_umts(struct flow *flow, void (*require)(struct link *), json_t *target) {
	struct link *ps = establish(home_link(flow, DOMAIN_PS));
	struct order order = new_order(flow);
	struct expected_record *record = invoke(ps, &order);
	set_up_service(ps);
	require(ps);
	send_relocation_command(ps);
	flow_linger(flow, 200, 800);
	release(ps, CAUSE_SUCCESSFUL_RELOCATION);
	expect_relocated(record, target);
}

static void handover_to_geran(struct flow *flow) {
	leave_umts(flow, send_relocation_required_to_geran,
		   json_pack("{ss si si si}", "plmn", TEST_PLMN_TEXT, "lac", GERAN_LAC, "rac", ROUTING_AREA_CODE, "ci",
			     GERAN_CELL));
}

static void handover_to_lte(struct flow *flow) {
	leave_umts(flow, send_relocation_required_to_lte, json_pack("{ss si}", "enb", TARGET_ENB_HEX, "bits", 20));
}

const struct scenario relocation_scenarios[] = {
	{"relocation", "A call moves to another RNC, where a trace is ordered again", relocation, 2},
	{"packet-relocation", "The same for a data session", packet_relocation, 1},
	{"failed-relocation", "The target refuses a relocation", failed_relocation, 1},
	{"cancelled-relocation", "The source cancels a relocation", cancelled_relocation, 1},
	{"relocation-loses-trace", "A traced connection moves, and is not traced at the target",
	 relocation_loses_trace},
	{"two-domain-relocation", "Both connections of a traced UE move together", two_domain_relocation},
	{"enhanced-relocation", "Enhanced Relocation of a traced call", enhanced_relocation},
	{"handover-to-geran", "PS handover of a traced session to a GERAN cell", handover_to_geran},
	{"handover-to-lte", "Handover of a traced session to an eNB", handover_to_lte},
	{0},
};

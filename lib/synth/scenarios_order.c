// What CN Invoke Trace and CN Deactivate Trace do, in one domain and across both.
#include "synth/passages.h"
#include "synth/pdu.h"
#include "synth/scenario.h"

#define MDT(activation, mode)                                                                                          \
	"{'mdtActivation':'" activation "','mdtAreaScope':{'cellbased':{'cellIdList':[1114627]}},'mdtMode':" mode "}"
#define IMMEDIATE_MODE "{'immediateMDT':{'measurementsToActivate':'80'}}"
#define LOGGED_MODE "{'loggedMDT':{'loggingInterval':'s5d12','loggingDuration':'min20'}}"
#define QOE                                                                                                            \
	"{'applicationLayerContainerForMeasurementConfiguration':'3c512f3e',"                                          \
	"'areaScopeForUEApplicationLayerMeasurementConfiguration':{'plmn-area-based':{'plmnList':['00f110']}},"        \
	"'serviceType':'qMC-for-streaming-service'}"

// A UE's two connections, of which either may be the circuit one.
struct pair {
	struct link *first, *second;
};

static struct pair home_pair(struct flow *flow) {
	bool cs_first = dice_chance(flow->dice, 50);
	struct link *first = home_link(flow, cs_first ? DOMAIN_CS : DOMAIN_PS);
	return (struct pair){first, home_link(flow, cs_first ? DOMAIN_PS : DOMAIN_CS)};
}

static struct link *any_link(struct flow *flow) {
	return establish(home_link(flow, dice_chance(flow->dice, 50) ? DOMAIN_CS : DOMAIN_PS));
}

// Rule 5: the other domain joins from its first message, and leaves without ending the record.
static void both_domains(struct flow *flow) {
	struct pair ue = home_pair(flow);
	struct order order = new_order(flow);
	struct expected_record *record = invoke(establish(ue.first), &order);
	set_up_service(ue.first);
	expect_connection(record, establish(ue.second));
	set_up_service(ue.second);
	hang_up(ue.second);
	hang_up(ue.first);
	expect_end(record, "released");
}

// Rule 5: a connection that was there before the order is held from its start, but only until the record ends.
static void other_domain_outlives(struct flow *flow) {
	struct pair ue = home_pair(flow);
	set_up_service(establish(ue.second));
	struct order order = new_order(flow);
	struct expected_record *record = invoke(establish(ue.first), &order);
	expect_connection(record, ue.second);
	chatter(ue.second);
	send_iu_release(ue.first, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
	chatter(ue.second);
	carry_release(ue.first);
	hang_up(ue.second);
}

// Rule 5: a connection that ended before the order is not held.
static void other_domain_gone(struct flow *flow) {
	struct pair ue = home_pair(flow);
	establish(ue.first);
	release(establish(ue.second), CAUSE_NORMAL_RELEASE);
	struct order order = new_order(flow);
	struct expected_record *record = invoke(ue.first, &order);
	release(ue.first, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
}

// Rule 1: the first TRSR stands. The second connection becomes an activating one, so the record outlives the first.
static void repeated_order(struct flow *flow) {
	struct pair ue = home_pair(flow);
	struct order order = new_order(flow);
	struct expected_record *record = invoke(establish(ue.first), &order);
	expect_connection(record, establish(ue.second));
	order.trsr++;
	send_invoke_trace(ue.second, &order);
	release(ue.first, CAUSE_NORMAL_RELEASE);
	set_up_service(ue.second);
	hang_up(ue.second);
	expect_end(record, "released");
}

// Rule 1: a message may be in several records.
static void parallel_references(struct flow *flow) {
	struct link *link = any_link(flow);
	struct order one = new_order(flow), other = new_order(flow);
	struct expected_record *stopped = invoke(link, &one);
	struct expected_record *kept = invoke(link, &other);
	set_up_service(link);
	send_deactivate_trace(link, &one);
	expect_end(stopped, "deactivated");
	hang_up(link);
	expect_end(kept, "released");
}

static void deactivation(struct flow *flow) {
	struct pair ue = home_pair(flow);
	struct order order = new_order(flow), unknown = new_order(flow);
	struct expected_record *record = invoke(establish(ue.first), &order);
	expect_connection(record, establish(ue.second));
	send_deactivate_trace(ue.first, &unknown);
	chatter(ue.first);
	send_deactivate_trace(dice_chance(flow->dice, 50) ? ue.first : ue.second, &order);
	expect_end(record, "deactivated");
	chatter(ue.second);
	release(ue.first, CAUSE_NORMAL_RELEASE);
	release(ue.second, CAUSE_NORMAL_RELEASE);
}

// A record is one UE's: a deactivation concerns only the UE whose connection carries it.
static void shared_reference(struct flow *flow) {
	struct link *own = any_link(flow);
	struct link *other = establish(flow_link(flow, flow_visitor(flow), flow->rnc, own->iu->domain));
	struct order order = new_order(flow);
	struct expected_record *stopped = invoke(own, &order);
	struct expected_record *kept = invoke(other, &order);
	send_deactivate_trace(own, &order);
	expect_end(stopped, "deactivated");
	release(own, CAUSE_NORMAL_RELEASE);
	release(other, CAUSE_NORMAL_RELEASE);
	expect_end(kept, "released");
}

// Rules 5 and 6: of a domain that is not listed, the record holds only its own trace messages.
static void interface_list(struct flow *flow) {
	struct link *cs = establish(home_link(flow, DOMAIN_CS));
	struct link *ps = establish(home_link(flow, DOMAIN_PS));
	struct order order = new_order(flow);
	order.interfaces[0] = "uu";
	order.interfaces[1] = "iu-ps";
	struct expected_record *record = expect_order(cs, &order);
	expect_connection(record, ps);
	send_invoke_trace(cs, &order);
	expect_last_message(record);
	chatter(cs);
	set_up_service(ps);
	bool deactivated = dice_chance(flow->dice, 50);
	if (deactivated) {
		send_deactivate_trace(cs, &order);
		expect_last_message(record);
		expect_end(record, "deactivated");
	}
	release(cs, CAUSE_NORMAL_RELEASE);
	if (!deactivated)
		expect_end(record, "released");
	hang_up(ps);
}

// Rule 3: MDT alone voids depth and interfaces, which leaves only rule 6.
static void mdt_only(struct flow *flow) {
	struct link *cs = establish(home_link(flow, DOMAIN_CS));
	struct order order = new_order(flow);
	order.tce = TCE_IPV4;
	order.mdt = dice_chance(flow->dice, 50) ? MDT("immediateMDTonly", IMMEDIATE_MODE)
						: MDT("loggedMDTonly", LOGGED_MODE);
	struct expected_record *record = expect_order(cs, &order);
	expect_key(record, "mdt", form_json(order.mdt));
	expect_key(record, "depth", json_null());
	expect_key(record, "interfaces", json_null());
	send_invoke_trace(cs, &order);
	expect_last_message(record);
	set_up_service(cs);
	hang_up(cs);
	expect_identities(record, cs);
	expect_end(record, "released");
}

// Rule 3: with a trace beside it they stand, and without a TCE address the configurations are ignored.
static void mdt_and_trace(struct flow *flow) {
	struct link *link = any_link(flow);
	struct order order = new_order(flow);
	bool addressed = order.tce != TCE_ABSENT;
	order.mdt = addressed ? MDT("immediateMDTandTrace", IMMEDIATE_MODE) : MDT("immediateMDTonly", IMMEDIATE_MODE);
	order.qoe = QOE;
	struct expected_record *record = invoke(link, &order);
	if (addressed) {
		expect_key(record, "mdt", form_json(order.mdt));
		expect_key(record, "qoe", form_json(order.qoe));
	}
	set_up_service(link);
	hang_up(link);
	expect_end(record, "released");
}

// Rule 1: the Trigger ID is part of the tag, so only the right one stops the trace.
static void geran_iu_mode(struct flow *flow) {
	struct link *link = any_link(flow);
	struct order order = {.kind = ORDER_GERAN, .reference = new_order(flow).reference, .trigger_id = 0x3e0b5a};
	struct order other_trigger = order;
	other_trigger.trigger_id++;
	struct expected_record *record = invoke(link, &order);
	send_deactivate_trace(link, &other_trigger);
	set_up_service(link);
	send_deactivate_trace(link, &order);
	expect_end(record, "deactivated");
	hang_up(link);
}

static void order_by_equipment(struct flow *flow) {
	struct link *cs = establish(home_link(flow, DOMAIN_CS));
	struct order order = new_order(flow);
	order.ue = dice_chance(flow->dice, 50) ? BY_IMEI : BY_IMEISV;
	struct expected_record *record = invoke(cs, &order);
	set_up_service(cs);
	hang_up(cs);
	expect_end(record, "released");
}

const struct scenario order_scenarios[] = {
	{"both-domains", "A traced UE opens and closes a connection in the other domain", both_domains},
	{"other-domain-outlives", "The other domain's connection is older than the order, and outlives it",
	 other_domain_outlives},
	{"other-domain-gone", "The other domain's connection ends before the order", other_domain_gone},
	{"repeated-order", "Both domains order the same reference", repeated_order},
	{"parallel-references", "Two references for one UE; one is deactivated", parallel_references},
	{"deactivation", "An unknown reference is deactivated, then the right one from either domain", deactivation},
	{"shared-reference", "One reference for two UEs; it is deactivated for one", shared_reference},
	{"interface-list", "An order on Iu-CS that lists only Uu and Iu-PS", interface_list},
	{"mdt-only", "Immediate or logged MDT without a trace", mdt_only},
	{"mdt-and-trace", "MDT and QoE beside a trace, with and without a TCE address", mdt_and_trace},
	{"geran-iu-mode", "An order with Trace Type and Trigger ID", geran_iu_mode},
	{"order-by-equipment", "An order that names the IMEI or IMEISV", order_by_equipment},
	{0},
};

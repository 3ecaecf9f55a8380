// Where a record begins and ends when things are out of the ordinary, and whose it is when no message says so.
#include "synth/passages.h"
#include "synth/scenario.h"

#define MINUTE (60 * SECOND)

enum {
	FOREIGN_LAC = 9999,
};

static struct expected_record *establish_traced(struct link *link) {
	struct order order = new_order(link->flow);
	return invoke(establish(link), &order);
}

static struct link *visitor_link(struct flow *flow, struct controller *rnc, enum domain domain) {
	return flow_link(flow, flow_visitor(flow), rnc, domain);
}

static void sccp_release(struct flow *flow) {
	struct link *cs = home_link(flow, DOMAIN_CS);
	struct expected_record *record = establish_traced(cs);
	carry_release(cs);
	expect_end(record, "released");
}

static void reset_resource(struct flow *flow) {
	struct link *links[3];
	struct expected_record *records[3];
	for (size_t i = 0; i < ARRAY_SIZE(links); i++) {
		links[i] = visitor_link(flow, flow->rnc, DOMAIN_CS);
		records[i] = establish_traced(links[i]);
	}
	// Their identifiers are consecutive, unless the counter has just wrapped.
	size_t last = links[0]->connection_id < links[1]->connection_id && dice_chance(flow->dice, 50);
	send_reset_resource(links[0], links[last]);
	for (size_t i = 0; i < ARRAY_SIZE(links); i++) {
		if (i > last)
			release(links[i], CAUSE_NORMAL_RELEASE);
		expect_end(records[i], i > last ? "released" : "reset");
	}
}

// Reset ends what is between that RNC and that node of the core, and nothing else.
static void reset(struct flow *flow) {
	struct controller *rnc = flow_reserve_rnc(flow);
	if (!rnc) {
		reset_resource(flow);
		return;
	}
	struct link *ps = visitor_link(flow, rnc, DOMAIN_PS);
	struct expected_record *one = establish_traced(visitor_link(flow, rnc, DOMAIN_CS));
	struct expected_record *another = establish_traced(visitor_link(flow, rnc, DOMAIN_CS));
	struct expected_record *survivor = establish_traced(ps);
	send_reset(flow, &rnc->cs, dice_chance(flow->dice, 50) ? DIRECTION_UPLINK : DIRECTION_DOWNLINK);
	expect_end(one, "reset");
	expect_end(another, "reset");
	release(ps, CAUSE_NORMAL_RELEASE);
	expect_end(survivor, "released");
}

static void missed_release(struct flow *flow) {
	struct link *old = home_link(flow, DOMAIN_CS);
	struct expected_record *lost = establish_traced(old);
	expect_end(lost, "lost");
	flow_linger(flow, 1000, 5000);

	struct link *new = visitor_link(flow, flow->rnc, DOMAIN_CS);
	new->rnc_reference = old->rnc_reference;
	new->core_reference = old->core_reference;
	struct expected_record *record = establish_traced(new);
	release(new, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
}

static void never_released(struct flow *flow) {
	expect_end(establish_traced(visitor_link(flow, flow->rnc, DOMAIN_PS)), NULL);
}

// Inactivity tests keep a silent connection from timing out.
static void long_call(struct flow *flow) {
	struct link *cs = home_link(flow, DOMAIN_CS);
	struct expected_record *record = establish_traced(cs);
	set_up_service(cs);
	for (int i = 0; i < 4; i++) {
		flow_wait(flow, 9 * MINUTE);
		carry_inactivity_test(cs, i % 2 ? DIRECTION_UPLINK : DIRECTION_DOWNLINK);
	}
	hang_up(cs);
	expect_end(record, "released");
}

// The two directions become one record when the SCCP release shows both local references.
static void joined_midway(struct flow *flow) {
	struct link *cs = visitor_link(flow, flow->rnc, DOMAIN_CS);
	flow->unseen = true;
	establish(cs);
	flow->unseen = false;
	chatter(cs);
	struct order order = new_order(flow);
	struct expected_record *record = invoke(cs, &order);
	expect_key(record, "partial", json_true());
	hang_up(cs);
	expect_end(record, "released");
}

// Rule 8: the record has the connection's first messages, a count of the rest, and all from the order on.
static void late_order(struct flow *flow) {
	struct link *cs = establish(home_link(flow, DOMAIN_CS));
	set_up_service(cs);
	for (uint64_t digits_sent = dice_between(flow->dice, 8, 16); digits_sent > 0; digits_sent--)
		chatter(cs);
	struct order order = new_order(flow);
	struct expected_record *record = invoke(cs, &order);
	hang_up(cs);
	expect_end(record, "released");
}

// Rule 7: of repeated Paging only the latest is held, and none that is over 15 s old.
static void repeated_paging(struct flow *flow) {
	struct link *earlier = home_link(flow, DOMAIN_CS), *cs = home_link(flow, DOMAIN_CS);
	send_paging(earlier);
	if (dice_chance(flow->dice, 50)) {
		flow_wait(flow, 4 * SECOND);
		send_paging(cs);
		link_count(cs, TALLY_PAGINGS_ANSWERED);
	} else {
		flow_wait(flow, 16 * SECOND);
	}
	send_initial_ue_message(cs, rr_paging_response(cs));
	identify_and_secure(cs);
	struct order order = new_order(flow);
	struct expected_record *record = invoke(cs, &order);
	release(cs, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
}

// Traces a connection on which nothing shows the IMSI.
static struct expected_record *trace_nameless(struct link *cs) {
	struct order order = new_order(cs->flow);
	order.ue = 0;
	struct expected_record *record = invoke(cs, &order);
	release(cs, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
	return record;
}

// A TMSI names its subscriber in the area where it was given out. The same number from elsewhere names nobody.
static void temporary_identity(struct flow *flow) {
	struct link *update = home_link(flow, DOMAIN_CS);
	send_initial_ue_message(update, mm_location_updating_request(update, BY_IMSI));
	send_down(update, mm_location_updating_accept(update));
	link_count(update, TALLY_LOCATION_UPDATES_ACCEPTED);
	send_up(update, layer3_plain(MM_TMSI_REALLOCATION_COMPLETE));
	release(update, CAUSE_NORMAL_RELEASE);
	flow_linger(flow, 1000, 5000);

	struct link *call = home_link(flow, DOMAIN_CS);
	request_service(call);
	struct expected_record *record = trace_nameless(call);
	expect_key(record, "imsi", json_digits(flow->mobile->imsi));
	expect_key(record, "imsi_inferred", json_true());

	struct link *stranger = visitor_link(flow, flow->rnc, DOMAIN_CS);
	stranger->mobile->tmsi = flow->mobile->tmsi;
	stranger->mobile->tmsi_lac = FOREIGN_LAC;
	send_initial_ue_message(stranger, mm_location_updating_request(stranger, BY_TEMPORARY_IDENTITY));
	trace_nameless(stranger);
}

const struct scenario boundary_scenarios[] = {
	{"sccp-release", "SCCP releases a traced connection, without Iu Release", sccp_release},
	{"reset-resource", "Reset Resource for one connection or a range, beside one that stays", reset_resource},
	{"reset", "Reset of Iu-CS at an RNC, from either side", reset},
	{"missed-release", "A release is missed, and another subscriber gets the local references", missed_release},
	{"never-released", "A traced connection falls silent for good", never_released},
	{"long-call", "A call of 36 minutes, kept alive by inactivity tests", long_call},
	{"joined-midway", "The capture misses the start of a traced call", joined_midway},
	{"late-order", "An order after about as many messages as a connection retains", late_order},
	{"repeated-paging", "Paging that is repeated, or answered too late", repeated_paging},
	{"temporary-identity", "A traced connection shows only a TMSI, from this area or another", temporary_identity},
	{0},
};

// Everyday traffic in the circuit domain: calls and short messages.
#include "synth/passages.h"
#include "synth/put.h"
#include "synth/scenario.h"

enum {
	NORMAL_CALL_CLEARING = 16,
	USER_BUSY = 17,
	RESOURCES_UNAVAILABLE = 47,
};

static void finish(struct link *cs, struct expected_record *record) {
	release(cs, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
}

static void network_clears(struct link *cs, uint8_t cause) {
	send_down(cs, layer3_reply(cc_disconnect(cause)));
	send_up(cs, layer3_plain(CC_RELEASE));
	send_down(cs, layer3_reply(layer3_plain(CC_RELEASE_COMPLETE)));
}

// Rule 7: the Paging is the connection's first message.
static struct link *page_and_answer(struct flow *flow) {
	struct link *cs = home_link(flow, DOMAIN_CS);
	send_paging(cs);
	flow_linger(flow, 300, 1500);
	send_initial_ue_message(cs, rr_paging_response(cs));
	link_count(cs, TALLY_PAGINGS_ANSWERED);
	identify_and_secure(cs);
	return cs;
}

static void outgoing_call(struct flow *flow) {
	struct link *cs = establish(home_link(flow, DOMAIN_CS));
	struct expected_record *record = invoke_if_traced(cs);
	set_up_service(cs);
	if (dice_chance(flow->dice, 15)) {
		send_up(cs, layer3_message(CC_START_DTMF, OCTETS(0x2c, '7')));
		send_down(cs, layer3_reply(layer3_message(CC_START_DTMF_ACKNOWLEDGE, OCTETS(0x2c, '7'))));
		chatter(cs);
		flow_linger(flow, 1000, 10000);
	}
	if (dice_chance(flow->dice, 50))
		clear_service(cs);
	else
		network_clears(cs, NORMAL_CALL_CLEARING);
	finish(cs, record);
}

static void incoming_call(struct flow *flow) {
	struct link *cs = page_and_answer(flow);
	struct expected_record *record = invoke_if_traced(cs);
	send_down(cs, cc_setup(cs, DIRECTION_DOWNLINK));
	send_up(cs, layer3_reply(layer3_plain(CC_CALL_CONFIRMED)));
	send_rab_assignment(cs, true);
	send_up(cs, layer3_reply(layer3_plain(CC_ALERTING)));
	flow_linger(flow, 1000, 6000);
	send_up(cs, layer3_reply(layer3_plain(CC_CONNECT)));
	send_down(cs, layer3_plain(CC_CONNECT_ACKNOWLEDGE));
	flow_linger(flow, 2000, 20000);
	send_down(cs, cc_disconnect(NORMAL_CALL_CLEARING));
	send_up(cs, layer3_reply(layer3_plain(CC_RELEASE)));
	send_down(cs, layer3_plain(CC_RELEASE_COMPLETE));
	finish(cs, record);
}

static void unsuccessful_call(struct flow *flow, bool gets_bearer, uint8_t cause) {
	struct link *cs = establish(home_link(flow, DOMAIN_CS));
	struct expected_record *record = invoke_if_traced(cs);
	send_up(cs, cc_setup(cs, DIRECTION_UPLINK));
	send_down(cs, layer3_reply(layer3_plain(CC_CALL_PROCEEDING)));
	send_rab_assignment(cs, gets_bearer);
	network_clears(cs, cause);
	finish(cs, record);
}

static void busy_call(struct flow *flow) {
	unsuccessful_call(flow, true, USER_BUSY);
}

static void failed_call(struct flow *flow) {
	unsuccessful_call(flow, false, RESOURCES_UNAVAILABLE);
}

static void dropped_call(struct flow *flow) {
	struct link *cs = establish(home_link(flow, DOMAIN_CS));
	struct expected_record *record = invoke_if_traced(cs);
	set_up_service(cs);
	send_iu_release_request(cs, CAUSE_RADIO_CONNECTION_LOST);
	release(cs, CAUSE_RADIO_CONNECTION_LOST);
	expect_end(record, "released");
}

static void emergency_call(struct flow *flow) {
	struct link *cs = home_link(flow, DOMAIN_CS);
	send_initial_ue_message(cs, mm_service_request(cs, SERVICE_EMERGENCY_CALL, BY_TEMPORARY_IDENTITY));
	identify_and_secure(cs);
	struct expected_record *record = invoke_if_traced(cs);
	send_up(cs, layer3_plain(CC_EMERGENCY_SETUP));
	send_down(cs, layer3_reply(layer3_plain(CC_CALL_PROCEEDING)));
	send_rab_assignment(cs, true);
	send_down(cs, layer3_reply(layer3_plain(CC_CONNECT)));
	send_up(cs, layer3_plain(CC_CONNECT_ACKNOWLEDGE));
	flow_linger(flow, 5000, 20000);
	network_clears(cs, NORMAL_CALL_CLEARING);
	finish(cs, record);
}

// Only IE 229 marks it. Wireshark takes that for a CSG-Id-List, and calls the message malformed.
static void emergency_cause(struct flow *flow) {
	struct link *cs = flow_link(flow, flow_visitor(flow), &flow->network->rncs[0], DOMAIN_CS);
	send_emergency_initial_ue_message(cs, mm_service_request(cs, SERVICE_CALL, BY_IMSI));
	struct order order = new_order(flow);
	finish(cs, invoke(cs, &order));
}

static void exchange_text(struct link *cs, enum direction there, enum direction back) {
	struct expected_record *record = invoke_if_traced(cs);
	send_nas(cs, there, sms_text(cs, there));
	send_nas(cs, back, layer3_reply(layer3_plain(SMS_CP_ACK)));
	flow_linger(cs->flow, 100, 600);
	send_nas(cs, back, layer3_reply(sms_report(back)));
	send_nas(cs, there, layer3_plain(SMS_CP_ACK));
	finish(cs, record);
}

static void outgoing_sms(struct flow *flow) {
	struct link *cs = home_link(flow, DOMAIN_CS);
	send_initial_ue_message(cs, mm_service_request(cs, SERVICE_SMS, BY_TEMPORARY_IDENTITY));
	identify_and_secure(cs);
	exchange_text(cs, DIRECTION_UPLINK, DIRECTION_DOWNLINK);
}

static void incoming_sms(struct flow *flow) {
	exchange_text(page_and_answer(flow), DIRECTION_DOWNLINK, DIRECTION_UPLINK);
}

static void unanswered_paging(struct flow *flow) {
	send_paging(home_link(flow, dice_chance(flow->dice, 50) ? DOMAIN_CS : DOMAIN_PS));
}

const struct scenario circuit_scenarios[] = {
	{"outgoing-call", "A call that the subscriber makes", outgoing_call, 20},
	{"incoming-call", "Paging, then a call to the subscriber", incoming_call, 12},
	{"busy-call", "A call to a busy number", busy_call, 2},
	{"failed-call", "A call that gets no radio bearer", failed_call, 2},
	{"dropped-call", "A call whose radio connection is lost", dropped_call, 1},
	{"emergency-call", "An emergency call", emergency_call, 1},
	{"outgoing-sms", "A short message from the subscriber", outgoing_sms, 6},
	{"incoming-sms", "Paging, then a short message to the subscriber", incoming_sms, 6},
	{"unanswered-paging", "Paging that nobody answers", unanswered_paging, 2},
	{"emergency-cause", "A traced connection with Release 8's Emergency Cause", emergency_cause},
	{0},
};

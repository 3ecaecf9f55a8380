// The passages that scenarios are put together from.
#include "synth/passages.h"

#include "synth/put.h"

enum {
	NORMAL_CALL_CLEARING = 16,
	REGULAR_DEACTIVATION = 36,
};

struct link *home_link(struct flow *flow, enum domain domain) {
	return flow_link(flow, flow->mobile, flow->rnc, domain);
}

void request_service(struct link *link) {
	send_initial_ue_message(link, link_is_cs(link) ? mm_service_request(link, SERVICE_CALL, BY_TEMPORARY_IDENTITY)
						       : gmm_service_request(link, SERVICE_DATA));
}

void identify_and_secure(struct link *link) {
	send_common_id(link);
	if (!link_is_cs(link) || dice_chance(link->flow->dice, 50)) {
		send_down(link, layer3_authentication_request(link));
		send_up(link, layer3_authentication_response(link));
	}
	send_security_mode(link);
}

struct link *establish(struct link *link) {
	request_service(link);
	identify_and_secure(link);
	return link;
}

void set_up_service(struct link *link) {
	if (link_is_cs(link)) {
		send_up(link, cc_setup(link, DIRECTION_UPLINK));
		send_down(link, layer3_reply(layer3_plain(CC_CALL_PROCEEDING)));
		send_rab_assignment(link, true);
		flow_linger(link->flow, 500, 2000);
		send_down(link, layer3_reply(layer3_plain(CC_ALERTING)));
		flow_linger(link->flow, 1000, 6000);
		send_down(link, layer3_reply(layer3_plain(CC_CONNECT)));
		send_up(link, layer3_plain(CC_CONNECT_ACKNOWLEDGE));
	} else {
		send_up(link, sm_activate_request(link));
		send_rab_assignment(link, true);
		send_down(link, layer3_reply(sm_activate_accept(link)));
	}
	flow_linger(link->flow, 2000, 20000);
}

void chatter(struct link *link) {
	if (link_is_cs(link)) {
		send_up(link, layer3_plain(CC_STOP_DTMF));
		send_down(link, layer3_reply(layer3_plain(CC_STOP_DTMF_ACKNOWLEDGE)));
	} else {
		send_down(link, layer3_message(GMM_IDENTITY_REQUEST, OCTETS(BY_IMSI)));
		send_up(link, layer3_identity_response(link, BY_IMSI));
	}
}

void clear_service(struct link *link) {
	if (link_is_cs(link)) {
		send_up(link, cc_disconnect(NORMAL_CALL_CLEARING));
		send_down(link, layer3_reply(layer3_plain(CC_RELEASE)));
		send_up(link, layer3_plain(CC_RELEASE_COMPLETE));
	} else {
		send_up(link, layer3_message(SM_DEACTIVATE_PDP_CONTEXT_REQUEST, OCTETS(REGULAR_DEACTIVATION)));
		send_down(link, layer3_reply(layer3_plain(SM_DEACTIVATE_PDP_CONTEXT_ACCEPT)));
	}
}

void release(struct link *link, enum cause cause) {
	send_iu_release(link, cause);
	carry_release(link);
}

void hang_up(struct link *link) {
	clear_service(link);
	release(link, CAUSE_NORMAL_RELEASE);
}

struct order new_order(struct flow *flow) {
	static const char *const depths[] = {"minimum", "medium", "maximum", "maximum"};
	struct order order = {.reference = ++flow->network->trace_references & 0xffffff, .ue = BY_IMSI};
	order.trsr = (uint16_t)dice_below(flow->dice, UINT16_MAX - 1);
	order.depth = depths[dice_below(flow->dice, ARRAY_SIZE(depths))];
	order.tce = (enum tce_form)dice_below(flow->dice, TCE_FORMS);
	return order;
}

json_t *json_tce_address(enum tce_form form) {
	return form == TCE_ABSENT ? json_null() : json_string(form == TCE_IPV6 ? "2001:db8::c8" : "192.0.2.200");
}

static void expect_parameters(struct expected_record *record, const struct order *order) {
	expect_key(record, "trsr", json_integer(order->trsr));
	expect_key(record, "depth", json_string(order->depth));
	if (!order->interfaces[0])
		return;
	json_t *listed = json_array();
	for (size_t i = 0; i < ARRAY_SIZE(order->interfaces) && order->interfaces[i]; i++)
		json_array_append_new(listed, json_string(order->interfaces[i]));
	expect_key(record, "interfaces", listed);
}

struct expected_record *expect_order(struct link *link, const struct order *order) {
	struct expected_record *record =
		expect_record(link->flow, link->iu->rnc, order->kind == ORDER_MANAGEMENT ? "management" : "signalling");
	expect_key(record, "trace_reference", json_octets(order->reference, TRACE_REFERENCE_SIZE));
	expect_key(record, "tce_address", json_tce_address(order->tce));
	if (order->kind == ORDER_SIGNALLING)
		expect_parameters(record, order);
	if (order->kind == ORDER_GERAN) {
		expect_key(record, "trace_type", json_octets(GERAN_TRACE_TYPE, 1));
		expect_key(record, "trigger_id", json_octets(order->trigger_id, GERAN_ID_SIZE));
		expect_key(record, "omc_id", json_octets(GERAN_OMC_ID, GERAN_ID_SIZE));
	}
	return record;
}

struct expected_record *invoke(struct link *link, const struct order *order) {
	struct expected_record *record = expect_order(link, order);
	expect_connection(record, link);
	send_invoke_trace(link, order);
	return record;
}

struct expected_record *invoke_if_traced(struct link *link) {
	if (!link->flow->traced)
		return NULL;
	struct order order = new_order(link->flow);
	return invoke(link, &order);
}

// Management-based activation: by an order without parameters, and by what an RNC announces (TS 25.413 8.35).
#include "synth/passages.h"
#include "synth/put.h"
#include "synth/scenario.h"

enum {
	LISTED_EQUIPMENT = 3,
};

static void management_order(struct flow *flow) {
	struct link *cs = establish(home_link(flow, DOMAIN_CS));
	struct order order = {.kind = ORDER_MANAGEMENT, .reference = new_order(flow).reference, .ue = BY_IMEI};
	struct expected_record *record = invoke(cs, &order);
	send_deactivate_trace(cs, &order); // it stops only signalling-based traces
	set_up_service(cs);
	hang_up(cs);
	expect_end(record, "released");
}

// Releases `equipment`.
static uint32_t activate(struct flow *flow, struct buffer *equipment) {
	uint32_t reference = new_order(flow).reference;
	send_equipment_announcement(flow, &flow->rnc->cs, reference, buffer_text(equipment));
	send_announcement_response(flow, &flow->rnc->cs);
	buffer_free(equipment);
	return reference;
}

static void deactivate(struct flow *flow, uint32_t reference) {
	send_equipment_announcement(flow, &flow->rnc->cs, reference, NULL);
	send_announcement_response(flow, &flow->rnc->cs);
}

// Announces a list of IMEIs or IMEISVs in which only the last is one that will show up.
static uint32_t activate_list(struct flow *flow, const struct mobile *mobile) {
	bool with_version = dice_chance(flow->dice, 50);
	struct buffer list = {0};
	buffer_append_text(&list, with_version ? "{'iMEISVlist':[" : "{'iMEIlist':[");
	for (int i = 1; i <= LISTED_EQUIPMENT; i++) {
		struct mobile listed = i < LISTED_EQUIPMENT ? network_visitor(flow->network, 0) : *mobile;
		char hex[TBCD_HEX_SIZE];
		buffer_printf(&list, "'%s',",
			      tbcd_hex(hex, with_version ? mobile_imeisv(&listed) : mobile_imei(&listed)));
	}
	buffer_append_text(&list, "]}");
	return activate(flow, &list);
}

static struct expected_record *expect_announced(struct link *link, uint32_t reference) {
	struct expected_record *record = expect_record(link->flow, link->iu->rnc, "management");
	expect_key(record, "trace_reference", json_octets(reference, TRACE_REFERENCE_SIZE));
	expect_connection(record, link);
	return record;
}

static struct link *show_imei(struct flow *flow, struct mobile *mobile, struct controller *rnc) {
	struct link *cs = establish(flow_link(flow, mobile, rnc, DOMAIN_CS));
	send_down(cs, layer3_message(MM_IDENTITY_REQUEST, OCTETS(BY_IMEI)));
	send_up(cs, layer3_identity_response(cs, BY_IMEI));
	return cs;
}

// Rule 4: IMEI and IMEISV compare on 14 digits. A list holds at its own RNC, and until it is deactivated.
static void equipment_list(struct flow *flow) {
	uint32_t reference = activate_list(flow, flow->mobile);
	release(show_imei(flow, flow->mobile, flow_neighbour(flow)), CAUSE_NORMAL_RELEASE);

	struct link *cs = show_imei(flow, flow->mobile, flow->rnc);
	struct expected_record *record = expect_announced(cs, reference);
	set_up_service(cs);
	deactivate(flow, reference);
	expect_end(record, "deactivated");
	hang_up(cs);

	release(show_imei(flow, flow->mobile, flow->rnc), CAUSE_NORMAL_RELEASE);
}

// Gives the subscriber a handset of a model that no other flow has.
static void give_handset(struct flow *flow, struct mobile *mobile, const char *serial_number) {
	char text[DIGITS_TEXT_SIZE];
	snprintf(text, sizeof(text), "%08u%s", 500000 + (unsigned)(flow->network->visitors % 500000), serial_number);
	mobile->equipment = digits_parse(text);
}

// Rule 4: the mask 0001000 fixes digit 12, beside the eight of the type allocation code.
static void equipment_group(struct flow *flow) {
	struct mobile *pattern = flow_visitor(flow), *member = flow_visitor(flow), *outsider = flow_visitor(flow);
	give_handset(flow, pattern, "111511");
	give_handset(flow, member, "987565");
	give_handset(flow, outsider, "111611");
	struct buffer group = {0};
	char hex[TBCD_HEX_SIZE];
	buffer_printf(&group, "{'iMEISVgroup':{'iMEISV':'%s','iMEISVMask':'10'}}",
		      tbcd_hex(hex, mobile_imeisv(pattern)));
	uint32_t reference = activate(flow, &group);

	struct link *untraced = establish(flow_link(flow, outsider, flow->rnc, DOMAIN_PS));
	struct link *ps = establish(flow_link(flow, member, flow->rnc, DOMAIN_PS));
	struct expected_record *record = expect_announced(ps, reference);
	release(untraced, CAUSE_NORMAL_RELEASE);
	release(ps, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
	deactivate(flow, reference);
}

// A handset without a SIM names itself by IMEI in its first message, so even a refused connection has a record.
static void refused_connection(struct flow *flow) {
	struct link *cs = flow_link(flow, flow_visitor(flow), flow->rnc, DOMAIN_CS);
	uint32_t reference = activate_list(flow, cs->mobile);
	send_initial_ue_message(cs, mm_service_request(cs, SERVICE_EMERGENCY_CALL, BY_IMEI));
	struct expected_record *record = expect_announced(cs, reference);
	carry_refusal(cs);
	expect_end(record, "refused");
	deactivate(flow, reference);
}

// The announcement is in the record, and gives it its tags.
static struct expected_record *announce_session(struct link *link, struct order *order) {
	struct flow *flow = link->flow;
	*order = new_order(flow);
	order->kind = ORDER_MANAGEMENT;
	order->tce = TCE_IPV4;
	struct expected_record *record = expect_order(link, order);
	expect_key(record, "trsr", json_integer(order->trsr));
	expect_key(record, "imsi", json_digits(link->mobile->imsi));
	expect_key(record, "serving_cell",
		   json_pack("{ss si si}", "plmn", TEST_PLMN_TEXT, "rnc", (int)flow->rnc->id % FIRST_EXTENDED_RNC_ID,
			     "cell", SERVING_CELL));
	send_session_announcement(link, order, true);
	expect_last_message(record);
	send_announcement_response(flow, link->iu);
	return record;
}

// Every open connection is an activating one, so the record lasts until both have gone.
static void mdt_session(struct flow *flow) {
	struct link *cs = establish(home_link(flow, DOMAIN_CS));
	struct link *ps = establish(home_link(flow, DOMAIN_PS));
	struct order order;
	struct expected_record *record = announce_session(ps, &order);
	expect_connection(record, cs);
	expect_connection(record, ps);
	release(ps, CAUSE_NORMAL_RELEASE);
	set_up_service(cs);
	hang_up(cs);
	expect_end(record, "released");
}

static void mdt_session_stopped(struct flow *flow) {
	struct link *ps = establish(home_link(flow, DOMAIN_PS));
	struct order order;
	struct expected_record *record = announce_session(ps, &order);
	expect_connection(record, ps);
	set_up_service(ps);
	send_session_announcement(ps, &order, false);
	expect_end(record, "deactivated");
	send_announcement_response(flow, ps->iu);
	hang_up(ps);
}

static void mdt_session_idle(struct flow *flow) {
	struct order order;
	expect_end(announce_session(home_link(flow, DOMAIN_PS), &order), "released");
}

const struct scenario management_scenarios[] = {
	{"management-order", "An order without parameters, which CN Deactivate Trace does not stop", management_order},
	{"equipment-list", "An RNC announces a list of IMEIs, and later deactivates it", equipment_list},
	{"equipment-group", "An RNC announces a group of IMEISVs", equipment_group},
	{"refused-connection", "The core refuses the emergency call of a listed handset", refused_connection},
	{"mdt-session", "An RNC announces an MDT session for a UE with two connections", mdt_session},
	{"mdt-session-stopped", "An RNC announces an MDT session, then its end", mdt_session_stopped},
	{"mdt-session-idle", "An RNC announces an MDT session for a UE with no connection", mdt_session_idle},
	{0},
};

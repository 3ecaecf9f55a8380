// What the trace rules read from orders, announcements, relocations and resets.
#include "codec/trace_ies.h"
#include "codec/heap_arena.h"

#include "support/quoted_json.h"
#include "support/unit.h"

#define EXTENSION(id, value) "{'id': " #id ", 'criticality': 'ignore', 'extensionValue': " value "}"
#define AREA "'pLMNidentity': '00f110', 'lAC': '0066'"

static struct arena arena;

static struct trace_invocation invocation(const char *ies) {
	struct trace_invocation out;
	assert_true(
		read_trace_invocation(quoted_message(RANAP_CN_INVOKE_TRACE, "[65, '0a0b0c'], %s", ies), &arena, &out));
	return out;
}

static struct trace_announcement announcement(const char *members) {
	struct trace_announcement out;
	struct bytes pdu = quoted_message(
		RANAP_UPLINK_INFORMATION_EXCHANGE,
		"[123, {'rNCTraceInformation': {'traceReference': '0102', 'traceActivationIndicator': 'activated', %s}}]",
		members);
	assert_true(read_trace_announcement(pdu, &arena, &out));
	return out;
}

static struct relocation_target target(const char *value) {
	struct relocation_target out;
	assert_true(
		read_relocation_target(quoted_message(RANAP_RELOCATION_PREPARATION, "[62, %s]", value), &arena, &out));
	return out;
}

static void an_order_needs_only_its_reference(void **state) {
	(void)state;
	struct trace_invocation order = invocation("[69, {'malformed': '28'}], [125, {'malformed': '00'}]");
	assert_memory_equal(&order.reference, "\x03\x0a\x0b\x0c", 4);
	assert_false(order.ue.imsi || order.has_parameters || order.has_trace_type || order.tce_address.length);
	assert_false(read_trace_invocation(quoted_message(RANAP_CN_INVOKE_TRACE, "[66, '01']"), &arena, &order));
}

static void an_order_gives_its_parameters(void **state) {
	(void)state;
	struct trace_invocation order = invocation(
		"[66, '05'], [68, '010203'], [69, {'imsi': '00010121436587f9'}], [251, {'length': 32, 'value': 'c0000201'}],"
		"[125, {'traceRecordingSessionReference': 7, 'traceDepth': {'unknown': 4}, 'listOfInterfacesToTrace':"
		"[{'interface': 'uu'}, {'interface': {'unknown': 5}}, {'interface': 'iu-ps'}]}],"
		"[244, {'mdtActivation': 'loggedMDTonly', 'mdtAreaScope': {'plmn-area-based': null},"
		"'mdtMode': {'loggedMDT': {'loggingInterval': 's1d28', 'loggingDuration': 'min10'}}}]");
	assert_int_equal(order.ue.imsi, digits_parse("001010123456789"));
	assert_int_equal(order.trace_type, 5);
	assert_memory_equal(&order.trigger_id, "\x03\x01\x02\x03", 4);
	assert_memory_equal(&order.tce_address, "\x04\xc0\x00\x02\x01", 5);
	assert_int_equal(order.trsr, 7);
	assert_int_equal(order.depth, DEPTH_MAXIMUM);
	assert_memory_equal(&order.interfaces, ((uint8_t[]){2, INTERFACE_UU, INTERFACE_IU_PS}), 3);
	assert_true(order.mdt_only);
	json_t *mdt = ranap_ie_json(244, order.mdt);
	assert_string_equal(json_string_value(json_object_get(mdt, "mdtActivation")), "loggedMDTonly");
	json_decref(mdt);
}

static void an_imei_ends_as_its_sender_likes(void **state) {
	(void)state;
	assert_int_equal(invocation("[69, {'imei': '00440010325476f8'}]").ue.imei, digits_parse("004400012345678"));
	assert_int_equal(invocation("[69, {'imei': '0044001032547608'}]").ue.imei, digits_parse("004400012345678"));
	assert_int_equal(invocation("[69, {'imei': '004400103254760f'}]").ue.imei, digits_parse("00440001234567"));
	assert_int_equal(invocation("[69, {'imei': '004400103254f6ff'}]").ue.imei, 0);
	assert_int_equal(invocation("[69, {'imeisv': '0044001032547610'}]").ue.imeisv,
			 digits_parse("0044000123456701"));
}

static bool is_meant(const struct trace_announcement *announced, const char *imei) {
	return announced->equipment_count == 1 &&
	       (digits_parse(imei) & announced->equipment_mask) == announced->equipment[0];
}

static void equipment_matches_in_its_fixed_digits(void **state) {
	(void)state;
	struct trace_announcement list =
		announcement("'equipmentsToBeTraced': {'iMEISVlist': ['ffffffffffffffff', '0044001032547610']}");
	assert_true(is_meant(&list, "004400012345679"));
	assert_false(is_meant(&list, "004400012345689"));

	// Digits 9, 11 and 15 are fixed, but the last never counts. The others are fillers.
	struct trace_announcement group =
		announcement("'equipmentsToBeTraced': {'iMEIgroup': {'iMEI': '00440010f2f4fff8', 'iMEIMask': 'a2'}}");
	assert_true(is_meant(&group, "004400012949990"));
	assert_false(is_meant(&group, "004400012959998"));
	assert_false(is_meant(&group, "004400022949998"));
}

static void an_announcement_may_name_a_subscriber(void **state) {
	(void)state;
	struct trace_announcement announced = announcement("'iE-Extensions': [" EXTENSION(255, "9") "," EXTENSION(
		256, "'00010121436587f9'") "," EXTENSION(270, "{'pLMNidentity': '00f110', 'cellID': 1114627}") "]");
	assert_true(announced.activated && announced.has_trsr);
	assert_int_equal(announced.trsr, 9);
	assert_int_equal(announced.imsi, digits_parse("001010123456789"));
	assert_int_equal(announced.serving_cell.plmn, plmn_parse("001-01"));
	assert_int_equal(announced.serving_cell.cell_id, 17 << 16 | 515);
}

static void a_relocation_names_its_target(void **state) {
	(void)state;
	struct relocation_target rnc = target("{'targetRNC-ID': {'lAI': {" AREA
					      "}, 'rNC-ID': 1, 'iE-Extensions': [" EXTENSION(171, "5000") "]}}");
	assert_int_equal(rnc.kind, TARGET_RNC);
	assert_int_equal(rnc.id, 5000);
	struct relocation_target cell =
		target("{'cGI': {" AREA ", 'cI': '0109', 'iE-Extensions': [" EXTENSION(55, "'03'") "]}}");
	assert_true(cell.kind == TARGET_CELL && cell.id == 0x109 && cell.area.lac == 102 && cell.area.rac == 3);
	struct relocation_target enb =
		target("{'targeteNB-ID': {'pLMNidentity': '00f110', 'eNB-ID': {'long-macroENB-ID': '800008'},"
		       "'selectedTAI': {'pLMNidentity': '00f110', 'tAC': '0001'}}}");
	assert_true(enb.kind == TARGET_ENB && enb.enb_bits == 21 && enb.id == 0x100001);
}

static void a_relocation_leads_to_its_source(void **state) {
	(void)state;
	struct session_link link;
	struct bytes pdu = quoted_message(
		RANAP_RELOCATION_RESOURCE_ALLOCATION,
		"[61, {'rRC-Container': '', 'numberOfIuInstances': 1, 'relocationType': 'ue-involved', 'iE-Extensions': [" EXTENSION(
			124, "{'traceReference': '0102', 'traceRecordingSessionReference': 7}") "]}]");
	assert_true(read_previous_session(pdu, &arena, &link));
	assert_true(link.reference.length == 2 && link.trsr == 7);

	struct relocation_source source;
	assert_false(read_relocation_source(pdu, &arena, &source));
	pdu = quoted_message(RANAP_ENHANCED_RELOCATION_COMPLETE,
			     "[196, '010203'], [222, {'pLMNidentity': '00f110', 'rNC-ID': 1}], [223, 4096]");
	assert_true(read_relocation_source(pdu, &arena, &source));
	assert_true(source.rnc.id == 4096 && source.connection_id == 0x010203);
}

static void a_reset_lists_ranges_and_skips_broken_items(void **state) {
	(void)state;
	struct reset_list list;
	struct bytes pdu = quoted_message(
		RANAP_RESET_RESOURCE,
		"[77, [[{'id': 78, 'criticality': 'reject', 'value': {'iuSigConId': '000001'}}],"
		"[{'id': 78, 'criticality': 'reject', 'value': {'malformed': '00'}}],"
		"[{'id': 78, 'criticality': 'reject', 'value': {'iuSigConId': '000005', 'iE-Extensions': [" EXTENSION(
			282, "'000009'") "]}}]]]");
	assert_true(read_reset_list(pdu, &arena, &list));
	assert_memory_equal(&list, ((uint32_t[]){2, 1, 1, 5, 9}), 5 * sizeof(uint32_t));
}

static void a_transport_address_is_text_where_it_can_be(void **state) {
	(void)state;
	static const struct {
		uint8_t bytes[20];
		size_t length;
		const char *text;
	} cases[] = {
		{{192, 0, 2, 1}, 4, "192.0.2.1"},
		{{0x20, 0x01, 0x0d, 0xb8, [15] = 1}, 16, "2001:db8::1"},
		{{53, 1, 2, 3, 0x20, 0x01}, 20, "53.1.2.3"},
		{{0x35, 0, 1, 192, 0, 2, 1}, 7, "192.0.2.1"},
		{{0x35, 0, 1, 192, 0, 2, 1}, 20, "192.0.2.1"},
		{{0x35, 0, 0, 0x20, 0x01, 0x0d, 0xb8, [18] = 1}, 20, "2001:db8::1"},
		{{1, 2, 3}, 3, "010203"},
	};
	char text[TRANSPORT_ADDRESS_TEXT_SIZE];
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_string_equal(transport_address_text(text, cases[i].bytes, cases[i].length), cases[i].text);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_order_needs_only_its_reference),
		cmocka_unit_test(an_order_gives_its_parameters),
		cmocka_unit_test(an_imei_ends_as_its_sender_likes),
		cmocka_unit_test(equipment_matches_in_its_fixed_digits),
		cmocka_unit_test(an_announcement_may_name_a_subscriber),
		cmocka_unit_test(a_relocation_names_its_target),
		cmocka_unit_test(a_relocation_leads_to_its_source),
		cmocka_unit_test(a_reset_lists_ranges_and_skips_broken_items),
		cmocka_unit_test(a_transport_address_is_text_where_it_can_be),
	};
	ranap_init();
	arena = heap_arena(ARENA_SIZE);
	return cmocka_run_group_tests(tests, NULL, NULL);
}

// The corners of aligned PER, what later releases send, and the decoder's limits.
#include "codec/causes.h"
#include "codec/heap_arena.h"

#include "support/quoted_json.h"
#include "support/unit.h"

#define OCTETS(text) ((struct bytes){(const uint8_t *)(text), sizeof(text) - 1})
#define ENB_TARGET                                                                                                     \
	"[62, {'targeteNB-ID': {'pLMNidentity': '00f110', 'eNB-ID': {'macroENB-ID': '000010'},"                        \
	"'selectedTAI': {'pLMNidentity': '00f110', 'tAC': '0001'}}}]"
#define RNC_TARGET "[62, {'targetRNC-ID': {'lAI': {'pLMNidentity': '00f110', 'lAC': '0001'}, 'rNC-ID': 1}}]"
#define CONTAINER "[61, {'rRC-Container': 'aa', 'numberOfIuInstances': 1, 'relocationType': 'ue-involved'}]"

static struct arena arena;
static uint8_t encoded[RANAP_MAX_PDU];

static const struct schema_type *type_of(unsigned id) {
	return schema_ie(id, ANY_PROCEDURE)->type;
}

static void assert_decodes(unsigned id, struct bytes encoding, const char *text) {
	json_t *expected = quoted_json("%s", text), *found = ranap_ie_json(id, encoding);
	if (!json_equal(expected, found))
		fail_msg("IE %u is %s, not %s", id, json_dumps(found, JSON_ENCODE_ANY), text);
	json_decref(expected);
	json_decref(found);
}

static size_t encode_ie(unsigned id, const char *text, struct error *error) {
	json_t *json = quoted_json("%s", text);
	const void *value = ranap_value_from_json(type_of(id), json, &arena, error);
	json_decref(json);
	return value ? ranap_encode_value(type_of(id), value, encoded, sizeof(encoded), error) : 0;
}

static void assert_both_ways(unsigned id, struct bytes encoding, const char *text) {
	struct error error;
	assert_decodes(id, encoding, text);
	assert_int_equal(encode_ie(id, text, &error), encoding.length);
	assert_memory_equal(encoded, encoding.data, encoding.length);
}

static const struct open_value *first_ie(struct bytes pdu) {
	struct ranap_pdu decoded;
	arena_empty(&arena);
	assert_true(ranap_decode(pdu, &arena, &decoded, NULL));
	return &decoded.message->protocolIEs.list.array[0]->value;
}

static void numbers_and_strings_follow_their_ranges(void **state) {
	(void)state;
	assert_both_ways(283, OCTETS("\x00\x00"), "30000");
	assert_both_ways(283, OCTETS("\x80\x01\x4c\x08"), "115000");
	assert_both_ways(279, OCTETS("\x00"), "-30");
	assert_both_ways(279, OCTETS("\x80\x01\x80"), "-128");
	assert_both_ways(279, OCTETS("\x80\x02\x00\x80"), "128");
	assert_both_ways(166, OCTETS("\x00"), "null");
	assert_both_ways(286, OCTETS("\xd5\xe6\x80"), "{'sGSN-Group-ID': 'abcd'}");
	assert_both_ways(64, OCTETS("\x00\x01\x02\x03\x04"), "{'tMSI': '01020304'}");
	assert_both_ways(67, OCTETS("\x01\x00\xa0"), "{'length': 3, 'value': 'a0'}");
	assert_decodes(67, OCTETS("\x01\x00\xbf"), "{'length': 3, 'value': 'a0'}");
	assert_decodes(65, OCTETS("\x80\x0a\x0b"), "{'malformed': '800a0b'}");
	assert_decodes(69, OCTETS("\x38\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a"),
		       "{'malformed': '380102030405060708090a'}");
}

static void what_a_later_release_sends_is_kept_or_skipped(void **state) {
	(void)state;
	assert_both_ways(22, OCTETS("\x80"), "'terminating-high-priority-signalling'");
	assert_both_ways(22, OCTETS("\x81"), "{'unknown': 6}");
	assert_both_ways(22, OCTETS("\xc0\x01\x40"), "{'unknown': 69}");
	assert_both_ways(4, OCTETS("\x81\x02\xab\xcd"), "{'unknown': 'abcd'}");
	assert_decodes(125, OCTETS("\x80\x00\x07\x40\x50\x01\xff"),
		       "{'traceRecordingSessionReference': 7, 'traceDepth': 'maximum'}");
	assert_decodes(4000, OCTETS("\x01"), "{'unknown': '01'}");

	struct ranap_pdu decoded;
	assert_true(ranap_decode(OCTETS("\x00\xc8\x40\x01\xff"), &arena, &decoded, NULL));
	assert_int_equal(decoded.id.procedure, 200);
	assert_null(decoded.message);
	assert_true(ranap_decode(OCTETS("\x80\x01\xff"), &arena, &decoded, NULL));
	assert_int_equal(decoded.id.kind, RANAP_KINDS);
}

static void long_values_come_in_fragments(void **state) {
	(void)state;
	static const size_t lengths[] = {16370, 16381, 16382, 16383, 16384, 16385, 32768, 49152, 65500};
	static char text[2 * RANAP_MAX_PDU + 1];
	static uint8_t nas[RANAP_MAX_PDU];
	for (size_t i = 0; i < sizeof(nas); i++)
		nas[i] = i % 251;
	for (size_t i = 0; i < ARRAY_SIZE(lengths); i++) {
		struct bytes pdu = quoted_message(RANAP_DIRECT_TRANSFER, "[16, '%s']", hex_text(text, nas, lengths[i]));
		struct bytes found = value_bytes(first_ie(pdu)->value);
		assert_int_equal(found.length, lengths[i]);
		assert_memory_equal(found.data, nas, found.length);
	}
}

static void a_long_list_comes_in_fragments(void **state) {
	(void)state;
	// Of Delta RA List: one fragment of RACs, then two more.
	static uint8_t input[2 + 16384 + 3] = {0x80, 0xc1, 1, [2 + 16384] = 2, 8, 9};
	const DeltaRAListofIdleModeUEs_t *delta =
		ranap_decode_value(type_of(134), (struct bytes){input, sizeof(input)}, &arena);
	assert_int_equal(delta->newRAListofIdleModeUEs->list.count, 16386);
	assert_int_equal(value_number(delta->newRAListofIdleModeUEs->list.array[0]), 1);
	assert_int_equal(value_number(delta->newRAListofIdleModeUEs->list.array[16385]), 9);
	struct error error;
	assert_int_equal(ranap_encode_value(type_of(134), delta, encoded, sizeof(encoded), &error), sizeof(input));
	assert_memory_equal(encoded, input, sizeof(input));
}

static void the_target_says_whose_container_it_is(void **state) {
	(void)state;
	assert_non_null(first_ie(quoted_message(RANAP_RELOCATION_PREPARATION, CONTAINER "," RNC_TARGET))->value);
	assert_null(first_ie(quoted_message(RANAP_RELOCATION_PREPARATION, CONTAINER "," ENB_TARGET))->type);
	const struct open_value *broken =
		first_ie(quoted_message(RANAP_RELOCATION_PREPARATION, "[61, {'unknown': '00'}]," RNC_TARGET));
	assert_true(broken->type && !broken->value);
	assert_non_null(first_ie(quoted_message(RANAP_RELOCATION_PREPARATION, "[63, {'unknown': '0001aa'}]"))->value);
	assert_null(first_ie(quoted_message(RANAP_RELOCATION_PREPARATION, "[63, {'unknown': '0001aabb'}]"))->type);
}

static void nesting_is_bounded(void **state) {
	(void)state;
	json_t *value = quoted_json("[]");
	for (int i = 0; i < 100; i++)
		value = json_pack("[{sissso}]", "id", 129, "criticality", "ignore", "value", value);
	char *text = json_dumps(value, 0);
	const struct open_value *open = first_ie(quoted_message(RANAP_DIRECT_TRANSFER, "[129, %s]", text));
	int depth = 0;
	for (; open->value; depth++)
		open = &((const IEs_t *)open->value)->list.array[0]->value;
	assert_int_equal(depth, RANAP_MAX_DEPTH);
	free(text);
	json_decref(value);
}

static void memory_follows_the_bytes_and_not_the_counts(void **state) {
	(void)state;
	struct ranap_pdu decoded;
	struct error error;
	struct arena small = {.memory = arena.memory, .size = 1024};
	assert_false(ranap_decode(OCTETS("\x00\x10\x40\x03\x00\xff\xff"), &small, &decoded, &error));
	assert_non_null(strstr(error.text, "IE container"));

	// With too little memory, no IE may pass for malformed.
	struct bytes pdu = quoted_message(RANAP_RELOCATION_PREPARATION, CONTAINER "," RNC_TARGET);
	first_ie(pdu);
	for (small.size = 0; small.size < arena.used; small.size += 8) {
		arena_empty(&small);
		assert_false(ranap_decode(pdu, &small, &decoded, &error));
		assert_non_null(strstr(error.text, "arena"));
	}
}

static void the_encoder_says_what_it_refuses(void **state) {
	(void)state;
	static const struct {
		unsigned id;
		const char *value, *reason;
	} cases[] = {
		{18, "17", "NumberOfSteps: the value 17 is outside 1..16"},
		{65, "'0a'", "TraceReference: the size 1 is outside 2..3"},
		{229, "[]", "CSG-Id-List: the count 0 is outside 1..256"},
		{3, "{'unknown': 2}", "CN-DomainIndicator: the index 2 is outside 0..1"},
		{3, "'cs'", "CN-DomainIndicator: expected the name of one of its values"},
		{15, "{'lAC': '0001'}", "LAI lacks \"pLMNidentity\""},
		{15, "{'lac': '0001'}", "LAI has no member \"lac\""},
		{55, "'0g'", "RAC: expected octets in hex"},
	};
	struct error error;
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(encode_ie(cases[i].id, cases[i].value, &error), 0);
		assert_string_equal(error.text, cases[i].reason);
	}

	struct ranap_pdu decoded;
	struct bytes pdu = quoted_message(RANAP_RELOCATION_PREPARATION, CONTAINER);
	assert_true(ranap_decode(pdu, &arena, &decoded, NULL));
	for (size_t room = 0; room <= pdu.length; room++) {
		encoded[room] = 0x5a;
		assert_int_equal(ranap_encode(decoded.value, encoded, room, &error), room == pdu.length ? room : 0);
		assert_int_equal(encoded[room], 0x5a);
	}
}

static void causes_and_messages_have_names(void **state) {
	(void)state;
	assert_string_equal(ranap_cause_name(268), "cS-fallback-triggered");
	assert_null(ranap_cause_name(RANAP_CAUSE_LIMIT));
	assert_true(ranap_cause_is_normal(16));
	assert_false(ranap_cause_is_normal(46));
	assert_string_equal(ranap_message_name(RANAP_OUTCOME, RANAP_RAB_ASSIGNMENT), "RAB-AssignmentResponse");
	assert_null(ranap_message_name(RANAP_SUCCESSFUL, RANAP_RAB_ASSIGNMENT));
	assert_null(ranap_procedure_name(8));
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(numbers_and_strings_follow_their_ranges),
		cmocka_unit_test(what_a_later_release_sends_is_kept_or_skipped),
		cmocka_unit_test(long_values_come_in_fragments),
		cmocka_unit_test(a_long_list_comes_in_fragments),
		cmocka_unit_test(the_target_says_whose_container_it_is),
		cmocka_unit_test(nesting_is_bounded),
		cmocka_unit_test(memory_follows_the_bytes_and_not_the_counts),
		cmocka_unit_test(the_encoder_says_what_it_refuses),
		cmocka_unit_test(causes_and_messages_have_names),
	};
	ranap_init();
	arena = heap_arena(ARENA_SIZE);
	return cmocka_run_group_tests(tests, NULL, NULL);
}

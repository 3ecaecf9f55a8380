// Record ids, assembly and JSON.
#include "record/record.h"

#include "record/assembler.h"
#include "record/id_map.h"
#include "record/json.h"
#include "record/table.h"

#include "support/sample_record.h"
#include "support/unit.h"

static void an_id_reads_back_and_nothing_else_does(void **state) {
	(void)state;
	char text[RECORD_ID_TEXT_SIZE];
	struct record_id id;
	assert_true(record_id_parse("0000000000aB-18446744073709551615", &id));
	assert_string_equal(record_id_text(text, id), "0000000000ab-18446744073709551615");
	static const char *const wrong[] = {
		"",
		"ab-1",
		"0000000000ab-",
		"0000000000ab-0",
		"0000000000ab--1",
		"0000000000ab-1 ",
		"0000000000ab-18446744073709551616",
	};
	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		assert_false(record_id_parse(wrong[i], &id));
}

static void a_probe_name_is_printable_utf8(void **state) {
	(void)state;
	assert_true(probe_name_is_valid("Zürich <1>"));
	static const char *const wrong[] = {"", "a\nb", "\x1b[2J", "\xc2\x9b", "\xff", "\xc2"};
	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		assert_false(probe_name_is_valid(wrong[i]));
}

static void a_map_keeps_its_entries_through_growth_and_removal(void **state) {
	(void)state;
	struct id_map map;
	id_map_init(&map, sizeof(uint64_t));
	for (uint64_t i = 1; i <= 5000; i++)
		*(uint64_t *)id_map_obtain(&map, (struct record_id){i % 2, i}) = i;
	for (uint64_t i = 3; i <= 5000; i += 3)
		id_map_remove(&map, (struct record_id){i % 2, i});
	for (uint64_t i = 1; i <= 5000; i++) {
		const uint64_t *value = id_map_find(&map, (struct record_id){i % 2, i});
		assert_int_equal(value != NULL ? *value : 0, i % 3 != 0 ? i : 0);
		assert_null(id_map_find(&map, (struct record_id){2, i}));
	}
	id_map_free(&map);
}

static void halves_are_joined_in_order_without_repeats(void **state) {
	(void)state;
	struct assembler *assembler = assembler_create();
	struct record_tags halves[] = {sample_tags(1), sample_tags(2)};
	static const uint64_t orders[] = {5, 2, 3, 5, 1};
	for (size_t i = 0; i < ARRAY_SIZE(orders); i++) {
		struct trace_message message = sample_message(orders[i]);
		assert_null(assembler_add(assembler, &(struct trace_event){EVENT_MESSAGE, &halves[i % 2], &message}));
	}
	assert_null(assembler_add(assembler, &(struct trace_event){EVENT_ABSORB, &halves[0], .absorbed = 2}));
	const struct record *record = assembler_add(assembler, &(struct trace_event){EVENT_END, &halves[0]});
	assert_int_equal(record->tags.message_count, 4);
	for (size_t i = 0; i < 4; i++)
		assert_int_equal(record->messages[i].order, ((uint64_t[]){1, 2, 3, 5})[i]);
	assert_int_equal(record->tags.start, sample_message(1).time);
	assert_int_equal(record->tags.end, sample_message(5).time);
	assembler_destroy(assembler);
}

static void add(struct record *record, uint32_t from, uint32_t to, enum domain domain, enum direction direction) {
	struct trace_message message = sample_message(record->count);
	message.source.node = from;
	message.destination.node = to;
	message.domain = domain;
	message.direction = direction;
	record_add_message(record, &message);
}

static void roles_are_filled_in_only_from_evidence_that_agrees(void **state) {
	(void)state;
	struct record record = {0};
	add(&record, 2, 1, DOMAIN_UNKNOWN, DIRECTION_UNKNOWN);
	add(&record, 1, 3, DOMAIN_UNKNOWN, DIRECTION_UNKNOWN);
	add(&record, 1, 4, DOMAIN_UNKNOWN, DIRECTION_UNKNOWN);
	add(&record, 1, 2, DOMAIN_PS, DIRECTION_UPLINK);
	add(&record, 1, 3, DOMAIN_CS, DIRECTION_UPLINK);
	add(&record, 3, 1, DOMAIN_PS, DIRECTION_DOWNLINK);
	record_settle(&record);
	assert_int_equal(record.messages[0].domain, DOMAIN_PS);
	assert_int_equal(record.messages[0].direction, DIRECTION_DOWNLINK);
	assert_int_equal(record.messages[1].domain, DOMAIN_UNKNOWN);
	assert_int_equal(record.messages[1].direction, DIRECTION_UPLINK);
	assert_int_equal(record.messages[2].direction, DIRECTION_UNKNOWN);
	record_free(&record);
}

static void every_tag_is_in_the_json(void **state) {
	(void)state;
	struct buffer out = {0};
	struct record_tags tags = sample_tags(5);
	record_tags_json(&tags, &out);
	assert_string_equal(
		buffer_text(&out),
		"{\"id\":\"abcdef012345-5\",\"probe\":\"tap \\\"é\\\"\",\"activation\":\"management\",\"end_reason\":\"relocated\","
		"\"start\":\"2026-01-01T00:00:00.030050000Z\",\"end\":\"2026-01-01T00:01:59.000000001Z\","
		"\"trace_reference\":\"0a0b0c\",\"trsr\":65535,\"trace_type\":\"81\",\"trigger_id\":\"010203\","
		"\"omc_id\":\"04050607\",\"depth\":\"medium\",\"interfaces\":[\"uu\",\"iu-cs\"],\"mdt\":null,\"qoe\":null,"
		"\"tce_address\":\"192.0.2.200\",\"serving_cell\":{\"plmn\":\"001-01\",\"rnc\":17,\"cell\":515},"
		"\"imsi\":\"001010000000001\",\"imsi_inferred\":true,\"imei\":\"004400010000020\","
		"\"imeisv\":\"0044000100000207\",\"anonymised\":true,\"rnc\":{\"plmn\":\"001-01\",\"id\":40000},"
		"\"previous\":{\"trace_reference\":\"be64\",\"trsr\":7},"
		"\"target\":{\"plmn\":\"001-01\",\"lac\":102,\"rac\":1,\"ci\":9},\"partial\":true,\"tap_loss\":true,"
		"\"activity\":\"call\",\"outcome\":\"failed\",\"emergency\":true,\"rerouting\":\"redirected\","
		"\"location\":{\"plmn\":\"001-01\",\"lac\":101,\"rac\":5,\"sac\":300},\"csg\":100000,"
		"\"release_cause\":{\"code\":83,\"name\":\"normal-release\"},"
		"\"nas_cause\":{\"protocol\":\"CC\",\"code\":17,\"name\":\"user busy\"},\"delivery_loss\":false,\"part\":2,"
		"\"continues\":\"abcdef012345-4\",\"omitted\":6,\"message_count\":8}");

	out.length = 0;
	tags.subject.target = (struct relocation_target){TARGET_ENB, 20, .id = 0x12345};
	record_tags_json(&tags, &out);
	assert_non_null(strstr(buffer_text(&out), "\"target\":{\"enb\":\"123450\",\"bits\":20}"));

	out.length = 0;
	record_table_row(&tags, &out);
	assert_string_equal(
		buffer_text(&out),
		"abcdef012345-5       2026-01-01 00:00:00   118.970  001010000000001  management  0a0b0c  001-01/40000"
		"     8  call             relocated    failed, user busy, emergency, partial, tap loss\n");
	buffer_free(&out);
}

static void a_message_is_named_or_said_to_be_malformed(void **state) {
	(void)state;
	struct buffer out = {0};
	struct trace_message message = sample_message(1);
	message_json(&message, &out);
	assert_string_equal(
		buffer_text(&out),
		"{\"frame\":11,\"time\":\"2026-01-01T00:00:00.001000000Z\",\"domain\":\"cs\",\"direction\":\"downlink\","
		"\"name\":\"DirectTransfer\",\"nas\":\"CM Service Accept\",\"malformed\":null,"
		"\"source\":{\"point_code\":2624,\"address\":\"192.0.2.1\"},"
		"\"destination\":{\"point_code\":null,\"address\":\"2001:db8::2\"},"
		"\"pdu\":\"0014400a00000100104003020521\"}");
	out.length = 0;
	message.pdu.length -= 3;
	message_json(&message, &out);
	assert_non_null(strstr(buffer_text(&out), "\"malformed\":\""));
	buffer_free(&out);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_id_reads_back_and_nothing_else_does),
		cmocka_unit_test(a_probe_name_is_printable_utf8),
		cmocka_unit_test(a_map_keeps_its_entries_through_growth_and_removal),
		cmocka_unit_test(halves_are_joined_in_order_without_repeats),
		cmocka_unit_test(roles_are_filled_in_only_from_evidence_that_agrees),
		cmocka_unit_test(every_tag_is_in_the_json),
		cmocka_unit_test(a_message_is_named_or_said_to_be_malformed),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

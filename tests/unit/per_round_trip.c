// Properties of the encoder and the decoder over seeded random values of every type and message.
#include "codec/heap_arena.h"
#include "codec/xer.h"

#include "support/random_value.h"
#include "support/unit.h"

static struct arena arena;
static uint8_t first[RANAP_MAX_PDU], second[RANAP_MAX_PDU];

static void assert_same_json(const struct schema_type *type, const void *left, const void *right) {
	json_t *expected = ranap_value_json(type, left), *found = ranap_value_json(type, right);
	if (!json_equal(expected, found))
		fail_msg("%s: %s became %s", type->name, json_dumps(expected, JSON_ENCODE_ANY),
			 json_dumps(found, JSON_ENCODE_ANY));
	json_decref(expected);
	json_decref(found);
}

static void assert_encodes_as(const struct schema_type *type, const void *value, struct bytes expected) {
	struct error error;
	assert_non_null(value);
	assert_int_equal(ranap_encode_value(type, value, second, sizeof(second), &error), expected.length);
	assert_memory_equal(second, expected.data, expected.length);
}

static void check_type(struct random_source *source, const struct schema_type *type) {
	struct error error;
	const void *value = random_value(source, type);
	struct bytes encoding = {first, ranap_encode_value(type, value, first, sizeof(first), &error)};
	if (encoding.length == 0)
		fail_msg("%s", error.text);

	const void *decoded = ranap_decode_value(type, encoding, &arena);
	assert_encodes_as(type, decoded, encoding);
	assert_same_json(type, value, decoded);

	// In JSON, an IE that is an unknown alternative looks like an unknown IE.
	if (source->later_release)
		return;
	json_t *json = ranap_value_json(type, value);
	assert_encodes_as(type, ranap_value_from_json(type, json, &arena, &error), encoding);
	json_decref(json);
}

static void decode_after_encode_is_the_identity_for_every_type(void **state) {
	(void)state;
	size_t index = 0;
	for (const struct schema_type *type; (type = schema_type_at(index)); index++) {
		// These two mean something only as a PDU, which the next test covers.
		if (type == schema_pdu() || type->role == ROLE_ENVELOPE)
			continue;
		struct random_source source = {.state = index << 32, .arena = &arena};
		for (int round = 0; round < 60; round++) {
			arena_empty(&arena);
			source.later_release = round % 2;
			check_type(&source, type);
		}
	}
	assert_in_range(index, 500, 1000);
}

// In Relocation Required, the container of a handover towards an eNB is rightly not read as an RNC's.
static bool all_but_the_target(unsigned owner, unsigned id) {
	return owner != IN_MESSAGE || id != 62;
}

static void check_message(struct random_source *source, struct message_id message) {
	struct error error, violation;
	const RANAP_PDU_t *value = random_pdu(source, message, NULL, 0);
	struct bytes encoding = {first, ranap_encode(value, first, sizeof(first), &error)};
	struct ranap_pdu decoded;
	assert_true(ranap_decode(encoding, &arena, &decoded, &error));
	assert_memory_equal(&decoded.id, &message, sizeof(message));
	assert_encodes_as(schema_pdu(), decoded.value, encoding);
	assert_same_json(schema_pdu(), value, decoded.value);

	struct buffer xml = {0};
	if (!ranap_xer(encoding, &xml, &violation, &error))
		fail_msg("%s: %s", error.text, json_dumps(ranap_value_json(schema_pdu(), value), 0));
	assert_non_null(strstr(buffer_text(&xml), ranap_message_name(message.kind, message.procedure)));
	if (!source->later_release)
		assert_string_equal(violation.text, "");
	buffer_free(&xml);

	for (encoding.length--; encoding.length > 0; encoding.length /= 2)
		assert_false(ranap_decode(encoding, &arena, &decoded, NULL));
}

static void decode_after_encode_is_the_identity_for_every_message(void **state) {
	(void)state;
	struct random_source source = {.state = 1, .arena = &arena, .allows = all_but_the_target};
	size_t index = 0;
	for (struct message_id message; defined_message(index, &message); index++) {
		for (int round = 0; round < 100; round++) {
			arena_empty(&arena);
			source.later_release = round % 2;
			check_message(&source, message);
		}
	}
	assert_int_equal(index, 85);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(decode_after_encode_is_the_identity_for_every_type),
		cmocka_unit_test(decode_after_encode_is_the_identity_for_every_message),
	};
	ranap_init();
	arena = heap_arena(ARENA_SIZE);
	return cmocka_run_group_tests(tests, NULL, NULL);
}

// Values as JSON, by the rules of X.697.
#include "codec/heap_arena.h"
#include "codec/ranap.h"
#include "codec/value_text.h"

static json_t *take_text(struct buffer *text) {
	json_t *json = json_string_nocheck(buffer_text(text));
	buffer_free(text);
	return json;
}

static json_t *hex_json(struct bytes bytes) {
	struct buffer text = {0};
	buffer_append_hex(&text, bytes.data, bytes.length);
	return take_text(&text);
}

static json_t *object_of(const char *key, json_t *value) {
	json_t *object = json_object();
	json_object_set_new_nocheck(object, key, value);
	return object;
}

static json_t *enumerated_json(const struct schema_type *type, long value) {
	const char *name = schema_enumerated_name(type, value);
	return name ? json_string_nocheck(name) : object_of("unknown", json_integer(value));
}

static json_t *bits_json(const struct schema_type *type, const BIT_STRING_t *bits) {
	json_t *hex = hex_json(value_bytes(bits));
	if (schema_has_fixed_size(type))
		return hex;
	return json_pack("{sIso}", "length", (json_int_t)value_bit_count(bits), "value", hex);
}

static json_t *object_id_json(struct bytes bytes) {
	struct buffer text = {0};
	if (append_object_id(&text, bytes))
		return take_text(&text);
	buffer_free(&text);
	return object_of("malformed", hex_json(bytes));
}

static json_t *open_json(const struct open_value *open) {
	if (open->value)
		return ranap_value_json(open->type, open->value);
	return object_of(open->type ? "malformed" : "unknown", hex_json(open->encoding));
}

static json_t *sequence_json(const struct schema_type *type, const void *value) {
	json_t *object = json_object();
	for (const struct schema_member *member = type->members; member < type->members + type->count; member++) {
		if (value_has(value, member))
			json_object_set_new_nocheck(object, member->name,
						    ranap_value_json(member->type, value_member(value, member)));
	}
	return object;
}

static json_t *choice_json(const struct schema_type *type, const void *value) {
	if (value_alternative(value) >= type->count)
		return object_of("unknown", hex_json(value_unknown_alternative(type->descriptor, value)));
	const struct schema_member *member = &type->members[value_alternative(value)];
	return object_of(member->name, ranap_value_json(member->type, value_chosen(value, member)));
}

static json_t *list_json(const struct schema_type *type, const struct value_list *list) {
	json_t *array = json_array();
	for (int i = 0; i < list->count; i++)
		json_array_append_new(array, ranap_value_json(type->members->type, list->items[i]));
	return array;
}

json_t *ranap_value_json(const struct schema_type *type, const void *value) {
	switch (type->kind) {
	case TYPE_BOOLEAN:
		return json_boolean(*(const BOOLEAN_t *)value);
	case TYPE_INTEGER:
		return json_integer(*(const long *)value);
	case TYPE_ENUMERATED:
		return enumerated_json(type, *(const long *)value);
	case TYPE_OCTETS:
		return hex_json(value_bytes(value));
	case TYPE_BITS:
		return bits_json(type, value);
	case TYPE_OBJECT_ID:
		return object_id_json(value_bytes(value));
	case TYPE_OPEN:
		return open_json(value);
	case TYPE_SEQUENCE:
		return sequence_json(type, value);
	case TYPE_CHOICE:
		return choice_json(type, value);
	case TYPE_LIST:
		return list_json(type, value);
	default:
		return json_null();
	}
}

json_t *ranap_json(struct bytes pdu, struct error *error) {
	ranap_init();
	struct arena arena = heap_arena(ranap_arena_size(pdu.length));
	struct ranap_pdu decoded;
	json_t *json =
		ranap_decode(pdu, &arena, &decoded, error) ? ranap_value_json(schema_pdu(), decoded.value) : NULL;
	free(arena.memory);
	return json;
}

json_t *ranap_ie_json(unsigned id, struct bytes value) {
	ranap_init();
	struct arena arena = heap_arena(ranap_arena_size(value.length));
	struct open_value open = {.type = schema_ie(id, ANY_PROCEDURE)->type, .encoding = value};
	if (open.type)
		open.value = ranap_decode_value(open.type, value, &arena);
	json_t *json = open_json(&open);
	free(arena.memory);
	return json;
}

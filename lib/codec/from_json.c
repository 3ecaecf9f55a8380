// Values from their X.697 JSON, for the encoder.
#include "codec/heap_arena.h"
#include "codec/ranap.h"

#include <ctype.h>

struct parser {
	struct arena *arena;
	struct error *error;
	struct message_id message;
};

static bool parse(struct parser *parser, const struct schema_type *type, const json_t *json, void *value);

static bool expected(struct parser *parser, const struct schema_type *type, const char *what) {
	return fail(parser->error, "%s: expected %s", type->name, what);
}

static bool has_memory(struct parser *parser, bool taken) {
	return taken || fail(parser->error, "the value is too large for the arena");
}

static void *parse_new(struct parser *parser, const struct schema_type *type, const json_t *json) {
	void *value = arena_take(parser->arena, type->size);
	return has_memory(parser, value) && parse(parser, type, json, value) ? value : NULL;
}

static bool parse_hex(struct parser *parser, const struct schema_type *type, const json_t *json, struct bytes *out) {
	const char *text = json_string_value(json);
	size_t length = json_string_length(json);
	if (!text || length % 2 != 0 || strspn(text, "0123456789abcdefABCDEF") != length)
		return expected(parser, type, "octets in hex");
	uint8_t *bytes = arena_take(parser->arena, length / 2);
	for (size_t i = 0; bytes && i < length; i++)
		bytes[i / 2] = bytes[i / 2] << 4 | (text[i] <= '9' ? text[i] - '0' : tolower(text[i]) - 'a' + 10);
	*out = (struct bytes){bytes, length / 2};
	return has_memory(parser, bytes);
}

static bool parse_string(struct parser *parser, const struct schema_type *type, const json_t *json, void *value) {
	bool has_length = type->kind == TYPE_BITS && !schema_has_fixed_size(type);
	struct bytes bytes = {0};
	if (!parse_hex(parser, type, has_length ? json_object_get(json, "value") : json, &bytes))
		return false;
	size_t size = bytes.length;
	if (type->kind == TYPE_BITS) {
		size = has_length ? json_integer_value(json_object_get(json, "length")) : type->range.lower;
		if (size > 8 * bytes.length || size + 8 <= 8 * bytes.length)
			return expected(parser, type, "as many octets as hold its bits");
	}
	value_set_string(type, value, bytes.data, size);
	return true;
}

// Each arc takes no more octets than digits.
static bool parse_object_id(struct parser *parser, const struct schema_type *type, const json_t *json, void *value) {
	const char *text = json_string_value(json);
	if (!text)
		return parse_string(parser, type, json_object_get(json, "malformed"), value);
	if (text[0] < '0' || text[0] > '2' || text[1] != '.')
		return expected(parser, type, "numbers with dots between them");
	uint8_t *bytes = arena_take(parser->arena, strlen(text));
	if (!has_memory(parser, bytes))
		return false;
	size_t length = 0;
	char *at = (char *)text + 1;
	while (at[0] == '.' && isdigit((unsigned char)at[1])) {
		uint64_t arc = strtoull(at + 1, &at, 10) + (length == 0 ? 40U * (text[0] - '0') : 0);
		for (int shift = (63 - __builtin_clzll(arc | 1)) / 7 * 7; shift >= 0; shift -= 7)
			bytes[length++] = (arc >> shift & 0x7f) | (shift > 0 ? 0x80 : 0);
	}
	value_set_string(type, value, bytes, length);
	return *at == '\0' || expected(parser, type, "numbers with dots between them");
}

static bool parse_integer(struct parser *parser, const struct schema_type *type, const json_t *json, long *value) {
	*value = json_integer_value(json);
	return json_is_integer(json) || expected(parser, type, "a whole number");
}

static bool parse_enumerated(struct parser *parser, const struct schema_type *type, const json_t *json, long *value) {
	if (json_is_object(json))
		return parse_integer(parser, type, json_object_get(json, "unknown"), value);
	for (*value = 0; json_is_string(json) && *value < type->count; ++*value) {
		if (strcmp(json_string_value(json), schema_enumerated_name(type, *value)) == 0)
			return true;
	}
	return expected(parser, type, "the name of one of its values");
}

// An unknown or malformed value is given as its encoding.
static bool parse_open(struct parser *parser, const struct schema_type *holder, const struct schema_type *type,
		       const json_t *json, struct open_value *open) {
	const json_t *unknown = json_object_get(json, "unknown"), *malformed = json_object_get(json, "malformed");
	if (json_is_string(unknown) || malformed) {
		open->type = malformed ? type : NULL;
		return parse_hex(parser, holder, malformed ? malformed : unknown, &open->encoding);
	}
	if (!type)
		return expected(parser, holder, "{\"unknown\":\"hex\"}, since the schema has no type for it");
	open->type = type;
	open->value = parse_new(parser, type, json);
	return open->value != NULL;
}

static bool parse_member(struct parser *parser, const struct schema_type *type, const struct schema_member *member,
			 const json_t *json, void *value) {
	void *part = value_add_member(value, member, parser->arena);
	if (!has_memory(parser, part))
		return false;
	if (member->type->kind != TYPE_OPEN)
		return parse(parser, member->type, json, part);
	unsigned number = type->role == ROLE_NONE ? 0 : *(const long *)value;
	if (type->role == ROLE_ENVELOPE)
		parser->message.procedure = number;
	return parse_open(parser, type, schema_content(type, member, number, parser->message), json, part);
}

static const struct schema_member *find_member(struct parser *parser, const struct schema_type *type,
					       const char *name) {
	for (unsigned i = 0; i < type->count; i++) {
		if (strcmp(type->members[i].name, name) == 0)
			return &type->members[i];
	}
	fail(parser->error, "%s has no member \"%.80s\"", type->name, name);
	return NULL;
}

static bool parse_sequence(struct parser *parser, const struct schema_type *type, const json_t *json, void *value) {
	if (!json_is_object(json))
		return expected(parser, type, "an object");
	const char *key;
	const json_t *part;
	json_object_foreach((json_t *)json, key, part) {
		if (!find_member(parser, type, key))
			return false;
	}
	for (const struct schema_member *member = type->members; member < type->members + type->count; member++) {
		part = json_object_get(json, member->name);
		if (!part && !member->optional)
			return fail(parser->error, "%s lacks \"%s\"", type->name, member->name);
		if (part && !parse_member(parser, type, member, part, value))
			return false;
	}
	return true;
}

static bool parse_choice(struct parser *parser, const struct schema_type *type, const json_t *json, void *value) {
	if (json_object_size(json) != 1)
		return expected(parser, type, "an object with one key");
	const char *key = json_object_iter_key(json_object_iter((json_t *)json));
	const json_t *part = json_object_get(json, key);
	if (strcmp(key, "unknown") == 0) {
		// The JSON does not say which later alternative it was, so it becomes the first.
		struct bytes encoding = {0};
		value_choose(value, type->count);
		bool parsed = parse_hex(parser, type, part, &encoding);
		value_keep_alternative(type, value, encoding);
		return parsed;
	}
	const struct schema_member *member = find_member(parser, type, key);
	if (!member)
		return false;
	value_choose(value, member - type->members);
	if (type == schema_pdu())
		parser->message.kind = value_alternative(value);
	return parse_member(parser, type, member, part, value);
}

static bool parse_list(struct parser *parser, const struct schema_type *type, const json_t *json,
		       struct value_list *list) {
	if (!json_is_array(json))
		return expected(parser, type, "an array");
	if (!has_memory(parser, value_set_count(list, type, json_array_size(json), parser->arena)))
		return false;
	for (int i = 0; i < list->count; i++) {
		if (!parse(parser, type->members->type, json_array_get(json, i), list->items[i]))
			return false;
	}
	return true;
}

static bool parse(struct parser *parser, const struct schema_type *type, const json_t *json, void *value) {
	switch (type->kind) {
	case TYPE_BOOLEAN:
		*(BOOLEAN_t *)value = json_is_true(json);
		return json_is_boolean(json) || expected(parser, type, "true or false");
	case TYPE_INTEGER:
		return parse_integer(parser, type, json, value);
	case TYPE_ENUMERATED:
		return parse_enumerated(parser, type, json, value);
	case TYPE_OCTETS:
	case TYPE_BITS:
		return parse_string(parser, type, json, value);
	case TYPE_OBJECT_ID:
		return parse_object_id(parser, type, json, value);
	case TYPE_OPEN:
		return parse_open(parser, type, NULL, json, value);
	case TYPE_SEQUENCE:
		return parse_sequence(parser, type, json, value);
	case TYPE_CHOICE:
		return parse_choice(parser, type, json, value);
	case TYPE_LIST:
		return parse_list(parser, type, json, value);
	default:
		return json_is_null(json) || expected(parser, type, "null");
	}
}

void *ranap_value_from_json(const struct schema_type *type, const json_t *json, struct arena *arena,
			    struct error *error) {
	struct parser parser = {arena, error, {RANAP_KINDS, ANY_PROCEDURE}};
	return parse_new(&parser, type, json);
}

bool ranap_encode_json(const json_t *json, struct buffer *out, struct error *error) {
	ranap_init();
	struct arena arena = heap_arena(ARENA_SIZE + RANAP_MAX_PDU);
	arena.size = ARENA_SIZE;
	uint8_t *bytes = arena.memory + ARENA_SIZE;
	const RANAP_PDU_t *pdu = ranap_value_from_json(schema_pdu(), json, &arena, error);
	size_t length = pdu ? ranap_encode(pdu, bytes, RANAP_MAX_PDU, error) : 0;
	if (length > 0)
		buffer_append(out, bytes, length);
	free(arena.memory);
	return length > 0;
}

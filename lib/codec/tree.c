// The readable tree of a PDU. Containers and wrappers are left out, so that an IE stands right under its owner.
#include "codec/heap_arena.h"
#include "codec/nas.h"
#include "codec/ranap.h"
#include "codec/value_text.h"

#include <stdarg.h>
#include <stdio.h>

struct builder {
	struct buffer text; // the value of the node in hand
	unsigned procedure;
	bool nested; // within the message that another one reroutes
};

static void describe(struct builder *builder, json_t *node, const struct schema_type *type, const void *value);
static json_t *build_tree(struct bytes pdu, bool nested, struct error *error);

static void adopt(json_t *parent, json_t *child) {
	if (!json_object_get(parent, "children"))
		json_object_set_new(parent, "children", json_array());
	json_array_append_new(json_object_get(parent, "children"), child);
}

static PRINTF_LIKE(2) json_t *add_child(json_t *parent, const char *format, ...) {
	va_list arguments;
	va_start(arguments, format);
	json_t *child = json_pack("{so}", "name", json_vsprintf(format, arguments));
	va_end(arguments);
	adopt(parent, child);
	return child;
}

// Gives the node the text gathered so far, if there is any.
static void finish_value(struct builder *builder, json_t *node) {
	if (builder->text.length > 0)
		json_object_set_new(node, "value", json_string(buffer_text(&builder->text)));
	builder->text.length = 0;
}

static void start_word(struct builder *builder, const char *separator) {
	if (builder->text.length > 0)
		buffer_append_text(&builder->text, separator);
}

static void describe_octets(struct builder *builder, json_t *node, const char *label, struct bytes bytes) {
	start_word(builder, " ");
	buffer_append_text(&builder->text, label);
	buffer_append_hex(&builder->text, bytes.data, bytes.length);
	finish_value(builder, node);
}

static void add_text(json_t *parent, const char *name, const char *text) {
	if (text[0] != '\0')
		adopt(parent, json_pack("{ssss}", "name", name, "value", text));
}

static void describe_nas(struct builder *builder, json_t *node, struct bytes nas) {
	struct nas_description description;
	nas_describe(nas.data, nas.length, &description);
	if (description.protocol)
		buffer_printf(&builder->text, "%s ", description.protocol);
	buffer_append_text(&builder->text, description.name ? description.name : "unknown message");
	finish_value(builder, node);

	struct nas_scan scan;
	char text[DIGITS_TEXT_SIZE];
	nas_scan(nas.data, nas.length, &scan);
	add_text(node, "IMSI", scan.found & NAS_FOUND_IMSI ? digits_text(text, scan.imsi) : "");
	add_text(node, "IMEI", scan.found & NAS_FOUND_IMEI ? digits_text(text, scan.imei) : "");
	add_text(node, "IMEISV", scan.found & NAS_FOUND_IMEISV ? digits_text(text, scan.imeisv) : "");
	if (scan.found & (NAS_FOUND_PRESENTED | NAS_FOUND_ASSIGNED)) {
		snprintf(text, sizeof(text), "%08x", scan.temporary_identity);
		add_text(node, scan.domain == DOMAIN_PS ? "P-TMSI" : "TMSI", text);
	}
	add_text(node, "cause", description.cause);
	add_text(node, "dialled", description.dialled);
	add_text(node, "APN", description.apn);
	describe_octets(builder, add_child(node, "octets"), "", nas);
}

static void add_surplus(struct builder *builder, json_t *node, struct bytes encoding, size_t surplus) {
	if (surplus > 0)
		describe_octets(builder, add_child(node, "surplus octets"), "",
				(struct bytes){encoding.data + encoding.length - surplus, surplus});
}

static void describe_open(struct builder *builder, json_t *node, const struct open_value *open) {
	if (!open->value)
		return describe_octets(builder, node, open->type ? "malformed: " : "not decoded: ", open->encoding);
	describe(builder, node, open->type, open->value);
	add_surplus(builder, node, open->encoding, open->surplus);
}

// An IE, an extension or a pair, whose two values share the node.
static void add_field(struct builder *builder, json_t *parent, const struct schema_type *type, const void *value) {
	long id = *(const long *)value;
	const char *name = schema_ie(id, builder->procedure)->name;
	json_t *node = name ? add_child(parent, "%s", name) : add_child(parent, "IE %ld", id);
	for (const struct schema_member *member = type->members; member < type->members + type->count; member++) {
		if (member->type->kind != TYPE_OPEN)
			continue;
		const struct open_value *open = value_member(value, member);
		bool needs_own_node = type->role == ROLE_PAIR && !open->value;
		describe_open(builder, needs_own_node ? add_child(node, "%s", member->name) : node, open);
	}
}

static bool is_container(const struct schema_type *type) {
	return type->kind == TYPE_LIST && type->members->type->role != ROLE_NONE;
}

static void describe_list(struct builder *builder, json_t *node, const struct schema_type *type,
			  const struct value_list *list) {
	const struct schema_type *item = type->members->type;
	for (int i = 0; i < list->count; i++) {
		if (value_is_simple(item)) {
			start_word(builder, i == 0 ? " " : ", ");
			append_value_text(&builder->text, item, list->items[i]);
			continue;
		}
		finish_value(builder, node);
		if (is_container(type))
			add_field(builder, node, item, list->items[i]);
		else
			describe(builder, is_container(item) ? node : add_child(node, "item %d", i + 1), item,
				 list->items[i]);
	}
}

static void describe_sequence(struct builder *builder, json_t *node, const struct schema_type *type,
			      const void *value) {
	finish_value(builder, node);
	for (const struct schema_member *member = type->members; member < type->members + type->count; member++) {
		if (value_has(value, member))
			describe(builder, is_container(member->type) ? node : add_child(node, "%s", member->name),
				 member->type, value_member(value, member));
	}
}

// The alternative's name opens the value.
static void describe_choice(struct builder *builder, json_t *node, const struct schema_type *type, const void *value) {
	if (value_alternative(value) >= type->count)
		return describe_octets(builder, node,
				       "unknown alternative: ", value_unknown_alternative(type->descriptor, value));
	const struct schema_member *member = &type->members[value_alternative(value)];
	start_word(builder, " ");
	buffer_append_text(&builder->text, member->name);
	if (member->type->kind != TYPE_NULL)
		describe(builder, node, member->type, value_chosen(value, member));
}

static void describe_simple(struct builder *builder, json_t *node, const struct schema_type *type, const void *value) {
	if (type->descriptor == &asn_DEF_NAS_PDU)
		return describe_nas(builder, node, value_bytes(value));
	start_word(builder, " ");
	append_value_text(&builder->text, type, value);
	if (type->descriptor == &asn_DEF_RANAP_Message && !builder->nested) {
		json_t *rerouted = build_tree(value_bytes(value), true, NULL);
		if (rerouted)
			adopt(node, rerouted);
	}
}

static void describe(struct builder *builder, json_t *node, const struct schema_type *type, const void *value) {
	if (value_is_simple(type))
		describe_simple(builder, node, type, value);
	else if (type->kind == TYPE_OPEN)
		describe_open(builder, node, value);
	else if (type->kind == TYPE_SEQUENCE)
		describe_sequence(builder, node, type, value);
	else if (type->kind == TYPE_CHOICE)
		describe_choice(builder, node, type, value);
	else
		describe_list(builder, node, type, value);
	finish_value(builder, node);
}

static json_t *describe_pdu(struct builder *builder, const struct ranap_pdu *pdu) {
	const char *name = ranap_message_name(pdu->id.kind, pdu->id.procedure);
	json_t *root = json_pack("{ss}", "name", name ? name : "Unknown message");
	if (pdu->id.kind >= RANAP_KINDS) {
		describe(builder, root, schema_pdu(), pdu->value);
		return root;
	}
	buffer_printf(&builder->text, "%s of procedure %u", schema_pdu()->members[pdu->id.kind].name,
		      pdu->id.procedure);
	describe_open(builder, root, &pdu->value->choice.initiatingMessage.value);
	return root;
}

static json_t *build_tree(struct bytes pdu, bool nested, struct error *error) {
	struct arena arena = heap_arena(ranap_arena_size(pdu.length));
	struct ranap_pdu decoded;
	json_t *root = NULL;
	if (ranap_decode(pdu, &arena, &decoded, error)) {
		struct builder builder = {.procedure = decoded.id.procedure, .nested = nested};
		root = describe_pdu(&builder, &decoded);
		add_surplus(&builder, root, pdu, decoded.surplus);
		buffer_free(&builder.text);
	}
	free(arena.memory);
	return root;
}

json_t *ranap_tree(struct bytes pdu, struct error *error) {
	ranap_init();
	return build_tree(pdu, false, error);
}

static void append_lines(const json_t *node, int depth, struct buffer *out) {
	const char *value = json_string_value(json_object_get(node, "value"));
	buffer_printf(out, "%*s%s%s%s\n", 2 * depth, "", json_string_value(json_object_get(node, "name")),
		      value ? ": " : "", value ? value : "");
	const json_t *children = json_object_get(node, "children");
	for (size_t i = 0; i < json_array_size(children); i++)
		append_lines(json_array_get(children, i), depth + 1, out);
}

void ranap_tree_text(const json_t *tree, struct buffer *out) {
	append_lines(tree, 0, out);
}

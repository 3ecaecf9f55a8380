// What asn1c's XML encoder and constraint checks lack: open types, and whatever a later release added.
#include "codec/xer.h"

#include "codec/heap_arena.h"
#include "codec/ranap.h"
#include "codec/value_text.h"

// The runtime's callbacks and our encoders all write to a struct buffer. The count of bytes only must not be 0.
static const asn_enc_rval_t written = {.encoded = 1};

static int append(const void *bytes, size_t length, void *out) {
	if (length > 0)
		buffer_append(out, bytes, length);
	return 0;
}

static asn_enc_rval_t write_hex(struct buffer *out, const char *tag, struct bytes bytes) {
	buffer_printf(out, "<%s>", tag);
	for (size_t i = 0; i < bytes.length; i++)
		buffer_printf(out, "%02X", bytes.data[i]);
	buffer_printf(out, "</%s>", tag);
	return written;
}

static asn_enc_rval_t write_open(asn_TYPE_descriptor_t *descriptor, void *value, int level,
				 enum xer_encoder_flags_e flags, asn_app_consume_bytes_f *consume, void *out) {
	const struct open_value *open = value;
	if (!open->value)
		return write_hex(out, open->type ? "malformed" : "unknown", open->encoding);
	descriptor = open->type->descriptor;
	buffer_printf(out, "\n%*s<%s>", 4 * level, "", open->type->name);
	asn_enc_rval_t result = descriptor->xer_encoder(descriptor, open->value, level + 1, flags, consume, out);
	buffer_printf(out, "</%s>\n%*s", open->type->name, 4 * (level - 1), "");
	return result;
}

static int check_open(asn_TYPE_descriptor_t *descriptor, const void *value, asn_app_constraint_failed_f *report,
		      void *key) {
	const struct open_value *open = value;
	if (!open->value)
		return 0;
	descriptor = open->type->descriptor;
	return descriptor->check_constraints(descriptor, open->value, report, key);
}

asn_TYPE_descriptor_t asn_DEF_OpenValue = {
	.name = "OpenValue",
	.xml_tag = "OpenValue",
	.check_constraints = check_open,
	.xer_encoder = write_open,
};

static asn_enc_rval_t write_enumerated(asn_TYPE_descriptor_t *descriptor, void *value, int level,
				       enum xer_encoder_flags_e flags, asn_app_consume_bytes_f *consume, void *out) {
	if (INTEGER_map_value2enum(descriptor->specifics, *(long *)value))
		return NativeEnumerated_encode_xer(descriptor, value, level, flags, consume, out);
	buffer_printf(out, "<unknown>%ld</unknown>", *(long *)value);
	return written;
}

// The runtime's own encoder gives up on an identifier that is broken or has a large arc.
static asn_enc_rval_t write_object_id(asn_TYPE_descriptor_t *descriptor, void *value, int level,
				      enum xer_encoder_flags_e flags, asn_app_consume_bytes_f *consume, void *out) {
	(void)descriptor, (void)level, (void)flags, (void)consume;
	return append_object_id(out, value_bytes(value)) ? written : write_hex(out, "malformed", value_bytes(value));
}

static bool is_known_alternative(const asn_TYPE_descriptor_t *descriptor, const void *value) {
	return value_alternative(value) < (unsigned)descriptor->elements_count;
}

static asn_enc_rval_t write_choice(asn_TYPE_descriptor_t *descriptor, void *value, int level,
				   enum xer_encoder_flags_e flags, asn_app_consume_bytes_f *consume, void *out) {
	if (is_known_alternative(descriptor, value))
		return CHOICE_encode_xer(descriptor, value, level, flags, consume, out);
	return write_hex(out, "unknown", value_unknown_alternative(descriptor, value));
}

static int check_choice(asn_TYPE_descriptor_t *descriptor, const void *value, asn_app_constraint_failed_f *report,
			void *key) {
	return is_known_alternative(descriptor, value) ? CHOICE_constraint(descriptor, value, report, key) : 0;
}

void xer_adapt(const struct schema_type *type) {
	if (type->kind == TYPE_ENUMERATED)
		type->descriptor->xer_encoder = write_enumerated;
	if (type->kind == TYPE_OBJECT_ID)
		type->descriptor->xer_encoder = write_object_id;
	if (type->kind == TYPE_CHOICE) {
		type->descriptor->xer_encoder = write_choice;
		type->descriptor->check_constraints = check_choice;
	}
}

static void check(const RANAP_PDU_t *pdu, struct error *violation) {
	size_t size = sizeof(violation->text);
	if (asn_check_constraints(&asn_DEF_RANAP_PDU, pdu, violation->text, &size) == 0)
		violation->text[0] = '\0';
	// The runtime ends its message with a place in the generated code.
	char *place = strstr(violation->text, " (");
	if (place)
		*place = '\0';
}

bool ranap_xer(struct bytes pdu, struct buffer *out, struct error *violation, struct error *error) {
	ranap_init();
	struct arena arena = heap_arena(ranap_arena_size(pdu.length));
	struct ranap_pdu decoded;
	size_t start = out->length;
	bool done = ranap_decode(pdu, &arena, &decoded, error);
	if (done) {
		check(decoded.value, violation);
		if (xer_encode(&asn_DEF_RANAP_PDU, decoded.value, XER_F_BASIC, append, out).encoded < 0) {
			out->length = start;
			done = fail(error, "the PDU holds a value that XML cannot show; try JSON");
		}
	}
	free(arena.memory);
	return done;
}

// The schema as a compact plan, derived from asn1c's descriptors by ranap_init and read-only afterwards.
#pragma once

#include "codec/procedures.h"
#include "codec/ranap_types.h"

enum {
	RANAP_IE_LIMIT = 512,      // every known IE has a smaller id
	ANY_PROCEDURE = 256,       // for an IE outside a message
	CONSTRAINED_LIMIT = 65536, // sizes that may reach it take a general length (X.691 11.9.4)
};

// With the C type of a value in brackets.
enum type_kind {
	TYPE_NULL,
	TYPE_BOOLEAN,    // (int)
	TYPE_INTEGER,    // (long)
	TYPE_ENUMERATED, // (long); values from `count` on are of a later release
	TYPE_OCTETS,     // (OCTET_STRING_t)
	TYPE_BITS,       // (BIT_STRING_t)
	TYPE_OBJECT_ID,  // (OBJECT_IDENTIFIER_t)
	TYPE_OPEN,       // (struct open_value)
	TYPE_SEQUENCE,
	TYPE_CHOICE,
	TYPE_LIST,
	TYPE_KINDS,
};

// The sequences whose first member says what their open types hold.
enum type_role {
	ROLE_NONE,
	ROLE_ENVELOPE,
	ROLE_FIELD, // an IE or an extension
	ROLE_PAIR,
};

// The ways to encode a whole number (X.691 11.5.7).
enum range_form {
	RANGE_BIT_FIELD, // `bits` wide
	RANGE_ALIGNED,   // the same, from an octet boundary
	RANGE_COUNTED,   // a count of octets, `bits` wide, then the octets
	RANGE_GENERAL,   // a general length; for sizes only
};

struct range {
	long lower, upper;
	uint8_t form;
	uint8_t bits;
};

struct schema_member {
	const struct schema_type *type;
	const char *name;
	uint16_t offset;
	bool optional; // or an addition: the struct holds a pointer to it
};

struct schema_type {
	uint8_t kind;
	uint8_t role;
	bool extensible;
	uint8_t count;                       // of members, alternatives or enumerated values
	uint8_t root_count;                  // of those before the extension marker
	uint8_t optional_count;              // of optional members before the marker
	uint16_t size;                       // of the C value
	uint16_t least_bits;                 // no encoding is shorter
	struct range range;                  // of the value, the size, or the index of an alternative
	const struct schema_member *members; // a list's item is its one member
	const char *name;
	asn_TYPE_descriptor_t *descriptor;
};

struct ie_definition {
	const char *name;
	const struct schema_type *type;
};

// The message that a value stands in.
struct message_id {
	unsigned kind, procedure;
};

const struct schema_type *schema_pdu(void);
// NULL for a message that the standard does not define.
const struct schema_type *schema_message(struct message_id message);
// Name and type are NULL for an unknown id. For a pair, the type is that of the first value.
const struct ie_definition *schema_ie(unsigned id, unsigned procedure);
// The type in an open member of `holder`, a sequence whose first member is `number`. NULL if it is unknown.
const struct schema_type *schema_content(const struct schema_type *holder, const struct schema_member *member,
					 unsigned number, struct message_id message);
// Every type once, for `index` from 0; then NULL.
const struct schema_type *schema_type_at(size_t index);
// NULL for a value of a later release.
const char *schema_enumerated_name(const struct schema_type *type, long value);

static inline bool schema_has_fixed_size(const struct schema_type *type) {
	return type->range.lower == type->range.upper && !type->extensible;
}

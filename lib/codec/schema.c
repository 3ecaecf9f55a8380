// Derives the plan from asn1c's descriptors, once.
#include "codec/schema.h"

#include "base/memory.h"
#include "codec/render.h"
#include "codec/xer.h"

#include <limits.h>
#include <pthread.h>

struct planned_type {
	struct schema_type type;
	const asn_per_constraints_t *member_constraints; // those of a type written inside another
};

static struct planned_type **planned;
static size_t planned_count;

static const struct schema_type *pdu_type;
static struct schema_type messages[RANAP_KINDS][RANAP_PROCEDURES];
static struct ie_definition known_ies[RANAP_IE_LIMIT], initial_ue_ies[RANAP_IE_LIMIT], second_values[RANAP_IE_LIMIT];

static unsigned bits_for(uint64_t highest) {
	return highest == 0 ? 0 : 64 - (unsigned)__builtin_clzll(highest);
}

static struct range range_between(long lower, long upper) {
	uint64_t span = (uint64_t)(upper - lower);
	if (span < 255)
		return (struct range){lower, upper, RANGE_BIT_FIELD, bits_for(span)};
	if (span < 65536)
		return (struct range){lower, upper, RANGE_ALIGNED, span == 255 ? 8 : 16};
	return (struct range){lower, upper, RANGE_COUNTED, bits_for((bits_for(span) - 1) / 8)};
}

static void plan_value_range(struct schema_type *type, const asn_per_constraints_t *constraints) {
	type->extensible = constraints->value.flags & APC_EXTENSIBLE;
	type->range = range_between(constraints->value.lower_bound, constraints->value.upper_bound);
}

static void plan_size_range(struct schema_type *type, const asn_per_constraints_t *constraints) {
	type->range = (struct range){0, INT_MAX, RANGE_GENERAL, 8};
	if (!constraints || !(constraints->size.flags & APC_CONSTRAINED))
		return;
	const asn_per_constraint_t *size = &constraints->size;
	type->extensible = size->flags & APC_EXTENSIBLE;
	if (size->upper_bound < CONSTRAINED_LIMIT)
		type->range = range_between(size->lower_bound, size->upper_bound);
	else
		type->range = (struct range){size->lower_bound, size->upper_bound, RANGE_GENERAL, 8};
}

// A derived type copies its base's functions on first use, and freeing nothing is a use. The copy would also put the
// base's constraint check in the place of the type's own.
static void inherit(asn_TYPE_descriptor_t *descriptor) {
	asn_constr_check_f *own_check = descriptor->check_constraints;
	descriptor->free_struct(descriptor, NULL, 0);
	if (descriptor->per_constraints && descriptor->uper_decoder != NativeEnumerated_decode_uper)
		descriptor->check_constraints = own_check;
}

// Sets the kind, and the size of a value that has no members.
static void classify(struct schema_type *type) {
	static const struct {
		per_type_decoder_f *decoder;
		xer_type_encoder_f *encoder;
		enum type_kind kind;
		size_t size;
	} signs[] = {
		{.encoder = NULL_encode_xer, TYPE_NULL, sizeof(NULL_t)},
		{.encoder = BOOLEAN_encode_xer, TYPE_BOOLEAN, sizeof(BOOLEAN_t)},
		{.encoder = NativeInteger_encode_xer, TYPE_INTEGER, sizeof(long)},
		{.encoder = OCTET_STRING_encode_xer, TYPE_OCTETS, sizeof(OCTET_STRING_t)},
		{.encoder = BIT_STRING_encode_xer, TYPE_BITS, sizeof(BIT_STRING_t)},
		{.encoder = SEQUENCE_encode_xer, TYPE_SEQUENCE},
		{.encoder = SEQUENCE_OF_encode_xer, TYPE_LIST},
		// xer_adapt replaces the XML encoders of these.
		{.decoder = NativeEnumerated_decode_uper, .kind = TYPE_ENUMERATED, sizeof(long)},
		{.decoder = CHOICE_decode_uper, .kind = TYPE_CHOICE},
	};
	bool is_open = type->descriptor == &asn_DEF_OpenValue;
	type->kind = is_open ? TYPE_OPEN : TYPE_OBJECT_ID;
	type->size = is_open ? sizeof(struct open_value) : sizeof(OBJECT_IDENTIFIER_t);
	for (size_t i = 0; i < ARRAY_SIZE(signs); i++) {
		if (signs[i].encoder == type->descriptor->xer_encoder ||
		    (signs[i].decoder && signs[i].decoder == type->descriptor->uper_decoder)) {
			type->kind = signs[i].kind;
			type->size = signs[i].size;
		}
	}
}

static const struct schema_type *plan(asn_TYPE_descriptor_t *descriptor, const asn_TYPE_member_t *member);

static void plan_members(struct schema_type *type) {
	type->count = type->descriptor->elements_count;
	struct schema_member *members = allocate(type->count, sizeof(*members));
	for (unsigned i = 0; i < type->count; i++) {
		asn_TYPE_member_t *member = &type->descriptor->elements[i];
		members[i] = (struct schema_member){plan(member->type, member), member->name, member->memb_offset,
						    member->optional != 0};
		// The runtime would fill this in during its first check.
		if (!member->memb_constraints)
			member->memb_constraints = member->type->check_constraints;
	}
	type->members = members;
}

static enum type_role role_of(const asn_TYPE_descriptor_t *descriptor) {
	if (descriptor == &asn_DEF_IE || descriptor == &asn_DEF_Extension)
		return ROLE_FIELD;
	if (descriptor == &asn_DEF_IE_Pair)
		return ROLE_PAIR;
	return descriptor == &asn_DEF_Envelope ? ROLE_ENVELOPE : ROLE_NONE;
}

static void plan_sequence(struct schema_type *type) {
	asn_SEQUENCE_specifics_t *specifics = type->descriptor->specifics;
	plan_members(type);
	type->size = specifics->struct_size;
	type->role = role_of(type->descriptor);
	type->extensible = specifics->ext_before >= 0;
	type->root_count = type->extensible ? specifics->ext_after + 1 : type->count;
	for (unsigned i = 0; i < type->root_count; i++) {
		const struct schema_member *member = &type->members[i];
		type->optional_count += member->optional;
		type->least_bits += member->optional ? 1 : member->type->least_bits;
	}
}

static void plan_parts(struct schema_type *type, const asn_per_constraints_t *constraints) {
	const void *specifics = type->descriptor->specifics;
	switch (type->kind) {
	case TYPE_INTEGER:
		plan_value_range(type, constraints);
		break;
	case TYPE_ENUMERATED:
		plan_value_range(type, constraints);
		type->count = ((asn_INTEGER_specifics_t *)specifics)->map_count;
		type->root_count = type->range.upper + 1;
		break;
	case TYPE_OCTETS:
	case TYPE_BITS:
	case TYPE_OBJECT_ID:
	case TYPE_OPEN:
		plan_size_range(type, constraints);
		type->least_bits = type->range.lower * (type->kind == TYPE_BITS ? 1 : 8);
		break;
	case TYPE_SEQUENCE:
		plan_sequence(type);
		break;
	case TYPE_CHOICE:
		plan_members(type);
		plan_value_range(type, constraints);
		type->size = ((asn_CHOICE_specifics_t *)specifics)->struct_size;
		type->root_count = type->range.upper + 1;
		break;
	case TYPE_LIST:
		plan_members(type);
		plan_size_range(type, constraints);
		type->size = ((asn_SET_OF_specifics_t *)specifics)->struct_size;
		break;
	default:
		break;
	}
	type->least_bits += type->extensible + type->range.bits;
}

// `member` is where the type is used, if that may give it constraints and a name of its own.
static const struct schema_type *plan(asn_TYPE_descriptor_t *descriptor, const asn_TYPE_member_t *member) {
	const asn_per_constraints_t *own = member ? member->per_constraints : NULL;
	for (size_t i = 0; i < planned_count; i++) {
		if (planned[i]->type.descriptor == descriptor && planned[i]->member_constraints == own)
			return &planned[i]->type;
	}
	struct planned_type *added = allocate(1, sizeof(*added));
	planned = reallocate(planned, planned_count + 1, sizeof(*planned));
	planned[planned_count++] = added;
	added->member_constraints = own;

	struct schema_type *type = &added->type;
	type->descriptor = descriptor;
	type->name = own ? member->name : descriptor->name;
	if (descriptor != &asn_DEF_OpenValue)
		inherit(descriptor);
	classify(type);
	xer_adapt(type);
	plan_parts(type, own ? own : descriptor->per_constraints);
	return type;
}

// From one of the choices of ies.asn.
static void plan_ies(struct ie_definition ies[RANAP_IE_LIMIT], const asn_TYPE_descriptor_t *table) {
	for (int i = 0; i < table->elements_count; i++) {
		const asn_TYPE_member_t *row = &table->elements[i];
		unsigned id = BER_TAG_VALUE(row->tag);
		if (id < RANAP_IE_LIMIT)
			ies[id] = (struct ie_definition){row->name + strlen("id-"), plan(row->type, NULL)};
	}
}

static void plan_messages(void) {
	const struct schema_type *usual = plan(&asn_DEF_Message, NULL);
	const struct schema_type *private_message = plan(&asn_DEF_PrivateMessage, NULL);
	for (unsigned kind = 0; kind < RANAP_KINDS; kind++) {
		for (unsigned procedure = 0; procedure < RANAP_PROCEDURES; procedure++) {
			messages[kind][procedure] = procedure == RANAP_PRIVATE_MESSAGE ? *private_message : *usual;
			messages[kind][procedure].name = ranap_message_name(kind, procedure);
		}
	}
}

static void plan_schema(void) {
	pdu_type = plan(&asn_DEF_RANAP_PDU, NULL);
	plan_messages();
	plan_ies(known_ies, &asn_DEF_KnownIE);
	memcpy(initial_ue_ies, known_ies, sizeof(known_ies));
	plan_ies(initial_ue_ies, &asn_DEF_InitialUE_IE);
	plan_ies(second_values, &asn_DEF_SecondOfPair);
}

void ranap_init(void) {
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, plan_schema);
}

const struct schema_type *schema_pdu(void) {
	return pdu_type;
}

const struct schema_type *schema_message(struct message_id message) {
	if (message.kind >= RANAP_KINDS || message.procedure >= RANAP_PROCEDURES)
		return NULL;
	const struct schema_type *type = &messages[message.kind][message.procedure];
	return type->name ? type : NULL;
}

const struct ie_definition *schema_ie(unsigned id, unsigned procedure) {
	static const struct ie_definition unknown;
	if (id >= RANAP_IE_LIMIT)
		return &unknown;
	return procedure == RANAP_INITIAL_UE_MESSAGE ? &initial_ue_ies[id] : &known_ies[id];
}

const struct schema_type *schema_content(const struct schema_type *holder, const struct schema_member *member,
					 unsigned number, struct message_id message) {
	if (holder->role == ROLE_ENVELOPE)
		return schema_message((struct message_id){message.kind, number});
	if (holder->role == ROLE_FIELD)
		return schema_ie(number, message.procedure)->type;
	if (holder->role != ROLE_PAIR || number >= RANAP_IE_LIMIT || !second_values[number].type)
		return NULL;
	return member->offset == offsetof(IE_Pair_t, secondValue) ? second_values[number].type : known_ies[number].type;
}

const struct schema_type *schema_type_at(size_t index) {
	return index < planned_count ? &planned[index]->type : NULL;
}

const char *schema_enumerated_name(const struct schema_type *type, long value) {
	asn_INTEGER_specifics_t *specifics = type->descriptor->specifics;
	return value >= 0 && value < type->count ? specifics->value2enum[value].enum_name : NULL;
}

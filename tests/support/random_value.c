// Fills asn1c's structs at random by the plan, favouring the ends of each range.
#include "support/random_value.h"

#include "base/hash.h"

#include <stdlib.h>

enum {
	PAIR_ID = 53,
	UNKNOWN_ID = 4000,
	DEEPEST_EXTENSION = 3,
	LONGEST_STRING = 300, // past the change from a length of one octet to two
};

static void fill(struct random_source *source, const struct schema_type *type, void *value);

uint64_t random_below(struct random_source *source, uint64_t limit) {
	return hash_words(1, ++source->state, 0) % limit;
}

static bool one_in(struct random_source *source, unsigned chances) {
	return random_below(source, chances) == 0;
}

static long between(struct random_source *source, long lower, long upper) {
	if (one_in(source, 4))
		return one_in(source, 2) ? lower : upper;
	// As many short numbers as long ones.
	uint64_t offset = random_below(source, upper - lower + 1);
	return lower + (long)(one_in(source, 3) ? offset >> random_below(source, 32) : offset);
}

static void *present(void *memory) {
	if (!memory) {
		log_error("the arena is too small for a random value");
		abort();
	}
	return memory;
}

static uint8_t *random_bytes(struct random_source *source, size_t length) {
	uint8_t *bytes = present(arena_take(source->arena, length));
	for (size_t i = 0; i < length; i++)
		bytes[i] = random_below(source, 256);
	return bytes;
}

static struct bytes random_encoding(struct random_source *source) {
	size_t length = between(source, 1, 9);
	return (struct bytes){random_bytes(source, length), length};
}

static bool goes_beyond(struct random_source *source, const struct schema_type *type) {
	return source->later_release && type->extensible && one_in(source, 4);
}

static long random_integer(struct random_source *source, const struct schema_type *type) {
	if (!goes_beyond(source, type))
		return between(source, type->range.lower, type->range.upper);
	long distance = between(source, 1, 1L << 40);
	return one_in(source, 2) ? type->range.upper + distance : type->range.lower - distance;
}

static void fill_string(struct random_source *source, const struct schema_type *type, void *value) {
	const struct range *range = &type->range;
	long longest = range->form == RANGE_GENERAL ? (one_in(source, 8) ? LONGEST_STRING : 20) : range->upper;
	size_t size = between(source, range->lower, longest);
	if (goes_beyond(source, type))
		size += range->upper;
	size_t bits = type->kind == TYPE_BITS ? size : 8 * size;
	uint8_t *bytes = random_bytes(source, (bits + 7) / 8);
	if (bits % 8 != 0)
		bytes[bits / 8] &= 0xff00 >> bits % 8;
	value_set_string(type, value, bytes, size);
}

static void fill_object_id(struct random_source *source, const struct schema_type *type, void *value) {
	uint8_t *bytes = random_bytes(source, 4);
	bytes[0] &= 0x7f;
	bytes[1] |= 0x81;
	bytes[2] &= 0x7f;
	bytes[3] &= 0x7f;
	value_set_string(type, value, bytes, 4);
}

// The IE that a list of containers is made of: that of RAB-FailedList is RAB-FailedItem. 0 if there is none.
static unsigned item_of(unsigned list_id) {
	const char *list = schema_ie(list_id, ANY_PROCEDURE)->name;
	const char *word = list ? strstr(list, "List") : NULL;
	for (unsigned id = 0; word && id < RANAP_IE_LIMIT; id++) {
		const char *name = schema_ie(id, ANY_PROCEDURE)->name;
		if (name && strncmp(name, list, word - list) == 0 && strncmp(name + (word - list), "Item", 4) == 0 &&
		    strcmp(name + (word - list) + 4, word + 4) == 0)
			return id;
	}
	return 0;
}

static bool is_allowed(const struct random_source *source, unsigned id) {
	return !source->allows || source->allows(source->owner, id);
}

static unsigned random_id(struct random_source *source, const struct schema_type *holder) {
	if (source->later_release && one_in(source, 8))
		return UNKNOWN_ID + random_below(source, 100);
	unsigned item = holder->descriptor == &asn_DEF_Extension ? 0 : item_of(source->owner);
	if (item != 0 && is_allowed(source, item))
		return item;
	for (int tries = 0; tries < 4 * RANAP_IE_LIMIT && source->depth <= DEEPEST_EXTENSION; tries++) {
		unsigned id = random_below(source, RANAP_IE_LIMIT);
		bool is_pair = id == PAIR_ID;
		if (schema_content(holder, holder->members, id, source->message) &&
		    is_pair == (holder->role == ROLE_PAIR) && is_allowed(source, id))
			return id;
	}
	return UNKNOWN_ID;
}

static void fill_open(struct random_source *source, const struct schema_type *type, unsigned owner,
		      struct open_value *open) {
	*open = (struct open_value){.type = type};
	if (!type) {
		open->encoding = random_encoding(source);
		return;
	}
	unsigned outer = source->owner;
	source->owner = owner;
	source->depth++;
	open->value = present(arena_take(source->arena, type->size));
	fill(source, type, open->value);
	source->depth--;
	source->owner = outer;
}

// An IE, an extension or a pair.
static void fill_field(struct random_source *source, const struct schema_type *type, unsigned id, void *value) {
	*(long *)value = id;
	for (const struct schema_member *member = type->members + 1; member < type->members + type->count; member++) {
		if (member->type->kind == TYPE_OPEN)
			fill_open(source, schema_content(type, member, id, source->message), id,
				  value_member(value, member));
		else
			fill(source, member->type, value_member(value, member));
	}
}

static void fill_envelope(struct random_source *source, Envelope_t *envelope) {
	envelope->procedureCode = source->message.procedure;
	envelope->criticality = (long)random_below(source, 3);
	fill_open(source, schema_message(source->message), IN_MESSAGE, &envelope->value);
}

static bool is_left_out(struct random_source *source, const struct schema_member *member) {
	if (member->type->descriptor == &asn_DEF_Extensions && source->owner != IN_MESSAGE)
		return source->depth > DEEPEST_EXTENSION || !one_in(source, 8);
	return member->optional && one_in(source, 2);
}

static void fill_sequence(struct random_source *source, const struct schema_type *type, void *value) {
	if (type->role == ROLE_ENVELOPE)
		return fill_envelope(source, value);
	if (type->role != ROLE_NONE)
		return fill_field(source, type, random_id(source, type), value);
	for (const struct schema_member *member = type->members; member < type->members + type->count; member++) {
		if (!is_left_out(source, member))
			fill(source, member->type, present(value_add_member(value, member, source->arena)));
	}
}

static void fill_choice(struct random_source *source, const struct schema_type *type, void *value) {
	unsigned index = goes_beyond(source, type) ? type->count : random_below(source, type->count);
	value_choose(value, index);
	if (index == type->count)
		return value_keep_alternative(type, value, random_encoding(source));
	if (type == schema_pdu())
		source->message = (struct message_id){index, random_below(source, RANAP_PROCEDURES)};
	fill(source, type->members[index].type, value_chosen(value, &type->members[index]));
}

static void set_count(struct random_source *source, const struct schema_type *type, struct value_list *list,
		      size_t count) {
	present(value_set_count(list, type, count, source->arena) ? list : NULL);
}

// Only lists of plain values grow long, so that a PDU stays within its limit.
static void fill_list(struct random_source *source, const struct schema_type *type, struct value_list *list) {
	const struct schema_type *item = type->members->type;
	long longest = source->owner == IN_MESSAGE ? 6 : 2;
	if (item->kind < TYPE_OPEN && one_in(source, 4))
		longest = 256;
	set_count(source, type, list, between(source, type->range.lower, MIN(type->range.upper, longest)));
	for (int i = 0; i < list->count; i++)
		fill(source, item, list->items[i]);
}

static void fill(struct random_source *source, const struct schema_type *type, void *value) {
	switch (type->kind) {
	case TYPE_BOOLEAN:
		*(BOOLEAN_t *)value = one_in(source, 2);
		break;
	case TYPE_INTEGER:
		*(long *)value = random_integer(source, type);
		break;
	case TYPE_ENUMERATED:
		*(long *)value = goes_beyond(source, type) ? between(source, type->count, 300)
							   : (long)random_below(source, type->count);
		break;
	case TYPE_OCTETS:
	case TYPE_BITS:
		return fill_string(source, type, value);
	case TYPE_OBJECT_ID:
		return fill_object_id(source, type, value);
	case TYPE_OPEN:
		return fill_open(source, NULL, source->owner, value);
	case TYPE_SEQUENCE:
		return fill_sequence(source, type, value);
	case TYPE_CHOICE:
		return fill_choice(source, type, value);
	case TYPE_LIST:
		return fill_list(source, type, value);
	default:
		break;
	}
}

void *random_value(struct random_source *source, const struct schema_type *type) {
	source->message = (struct message_id){RANAP_KINDS, ANY_PROCEDURE};
	source->owner = UNKNOWN_ID;
	void *value = present(arena_take(source->arena, type->size));
	fill(source, type, value);
	return value;
}

RANAP_PDU_t *random_pdu(struct random_source *source, struct message_id message, const uint16_t *ids, size_t count) {
	RANAP_PDU_t *pdu = present(arena_take(source->arena, sizeof(*pdu)));
	const struct open_value *content = &pdu->choice.initiatingMessage.value;
	source->message = message;
	value_choose(pdu, message.kind);
	fill_envelope(source, &pdu->choice.initiatingMessage);
	if (!ids || !content->value || message.procedure == RANAP_PRIVATE_MESSAGE)
		return pdu;

	const struct schema_type *container = content->type->members->type;
	struct value_list *ies = content->value;
	set_count(source, container, ies, count);
	source->depth++;
	for (size_t i = 0; i < count; i++)
		fill_field(source, container->members->type, ids[i], ies->items[i]);
	source->depth--;
	return pdu;
}

struct bytes random_encoded_pdu(struct random_source *source, struct message_id message, const uint16_t *ids,
				size_t count) {
	const RANAP_PDU_t *pdu = random_pdu(source, message, ids, count);
	uint8_t *bytes = present(arena_take(source->arena, RANAP_MAX_PDU));
	struct error error;
	size_t length = ranap_encode(pdu, bytes, RANAP_MAX_PDU, &error);
	if (length == 0) {
		log_error("a random PDU does not encode: %s", error.text);
		abort();
	}
	return (struct bytes){bytes, length};
}

bool defined_message(size_t index, struct message_id *out) {
	for (unsigned i = 0; i < RANAP_PROCEDURES * RANAP_KINDS; i++) {
		*out = (struct message_id){i % RANAP_KINDS, i / RANAP_KINDS};
		if (schema_message(*out) && index-- == 0)
			return true;
	}
	return false;
}

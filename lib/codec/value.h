// Reaches into asn1c's structs by the plan, for code that walks values of any type.
#pragma once

#include "codec/arena.h"
#include "codec/schema.h"

// Every list starts like this.
struct __attribute__((may_alias)) value_list {
	void **items;
	int count;
};

// An IE, an extension and an envelope all start like this.
struct __attribute__((may_alias)) value_field {
	long id;
	long criticality;
	struct open_value content;
};

// A member of a sequence; NULL if it is absent.
static inline void *value_member(const void *value, const struct schema_member *member) {
	char *place = (char *)value + member->offset;
	return member->optional ? *(void **)place : place;
}

static inline bool value_has(const void *value, const struct schema_member *member) {
	return !member->optional || *(void *const *)((const char *)value + member->offset) != NULL;
}

// Makes a member or an alternative present. NULL if the arena is full.
static inline void *value_add_member(void *value, const struct schema_member *member, struct arena *arena) {
	char *place = (char *)value + member->offset;
	return member->optional ? *(void **)place = arena_take(arena, member->type->size) : place;
}

// Gives a list `count` zeroed items in place of any that it had. False if the arena is full.
static inline bool value_set_count(struct value_list *list, const struct schema_type *type, size_t count,
				   struct arena *arena) {
	size_t size = type->members->type->size;
	list->items = arena_take(arena, count * (sizeof(void *) + size));
	if (!list->items)
		return false;
	list->count = (int)count;
	for (size_t i = 0; i < count; i++)
		list->items[i] = (char *)(list->items + count) + i * size;
	return true;
}

// Counts from 0; `count` of the type or more for an alternative of a later release.
static inline unsigned value_alternative(const void *choice) {
	return *(const unsigned *)choice - 1;
}

// The value of the alternative that was chosen.
static inline void *value_chosen(const void *choice, const struct schema_member *alternative) {
	return (char *)choice + alternative->offset;
}

static inline void value_choose(void *choice, unsigned alternative) {
	*(unsigned *)choice = alternative + 1;
}

// A choice keeps the encoding of an unknown alternative in its context, which only asn1c's own decoders would use.
static inline asn_struct_ctx_t *choice_context(const asn_TYPE_descriptor_t *descriptor, const void *choice) {
	asn_CHOICE_specifics_t *specifics = descriptor->specifics;
	return (asn_struct_ctx_t *)((char *)choice + specifics->ctx_offset);
}

static inline struct bytes value_unknown_alternative(const asn_TYPE_descriptor_t *descriptor, const void *choice) {
	const asn_struct_ctx_t *context = choice_context(descriptor, choice);
	return (struct bytes){context->ptr, (size_t)context->left};
}

static inline void value_keep_alternative(const struct schema_type *type, void *choice, struct bytes encoding) {
	asn_struct_ctx_t *context = choice_context(type->descriptor, choice);
	context->ptr = (void *)encoding.data;
	context->left = (ber_tlv_len_t)encoding.length;
}

// Octet strings, bit strings and object identifiers all start like this.
struct __attribute__((may_alias)) value_string {
	const uint8_t *data;
	int length;
};

static inline struct bytes value_bytes(const void *string) {
	const struct value_string *start = string;
	return (struct bytes){start->data, (size_t)start->length};
}

static inline size_t value_bit_count(const BIT_STRING_t *bits) {
	return 8 * (size_t)bits->size - (size_t)bits->bits_unused;
}

// `size` counts bits in a bit string, else octets.
static inline void value_set_string(const struct schema_type *type, void *string, const uint8_t *data, size_t size) {
	struct value_string *start = string;
	start->data = data;
	start->length = (int)(type->kind == TYPE_BITS ? (size + 7) / 8 : size);
	if (type->kind == TYPE_BITS)
		((BIT_STRING_t *)string)->bits_unused = (int)(-size % 8);
}

// A string of up to 8 octets as a number.
static inline uint64_t value_number(const void *string) {
	struct bytes bytes = value_bytes(string);
	uint64_t number = 0;
	for (size_t i = 0; i < bytes.length; i++)
		number = number << 8 | bytes.data[i];
	return number;
}

static inline uint64_t value_bits_number(const BIT_STRING_t *bits) {
	return value_number(bits) >> bits->bits_unused;
}

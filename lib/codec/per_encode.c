// The aligned-PER encoder (X.691): writes asn1c's structs by the plan.
#include "codec/per_reader.h"
#include "codec/ranap.h"

struct encoder {
	uint8_t *data;
	size_t position, limit; // in bits
	struct error *error;
	bool failed;
};

static void encode(struct encoder *out, const struct schema_type *type, const void *value);

static bool has_room(struct encoder *out, size_t bits) {
	if (!out->failed && bits > out->limit - out->position)
		out->failed = !fail(out->error, "the encoding is longer than %zu octets", out->limit / 8);
	return !out->failed;
}

static bool is_in_range(const struct range *range, long number) {
	return number >= range->lower && number <= range->upper;
}

static void refuse(struct encoder *out, const struct schema_type *type, const char *what, long number) {
	if (!out->failed)
		out->failed = !fail(out->error, "%s: %s %ld is outside %ld..%ld", type->name, what, number,
				    type->range.lower, type->range.upper);
}

static void put_bits(struct encoder *out, uint64_t value, unsigned count) {
	if (!has_room(out, count))
		return;
	while (count > 0) {
		unsigned used = out->position % 8;
		unsigned taken = MIN(count, 8 - used);
		count -= taken;
		uint8_t *octet = &out->data[out->position / 8];
		*octet = (used ? *octet : 0) | (value >> count & ((1U << taken) - 1)) << (8 - used - taken);
		out->position += taken;
	}
}

static void align(struct encoder *out) {
	out->position = (out->position + 7) & ~(size_t)7;
}

static void put_string(struct encoder *out, const uint8_t *data, size_t bits) {
	size_t done = 0;
	if (out->position % 8 == 0 && bits >= 8 && has_room(out, bits)) {
		done = bits & ~(size_t)7;
		memmove(out->data + out->position / 8, data, done / 8);
		out->position += done;
	}
	for (; done < bits && !out->failed; done += 8) {
		unsigned count = MIN(bits - done, 8);
		put_bits(out, data[done / 8] >> (8 - count), count);
	}
}

// How many of the `left` units the next general length covers (11.9.3.5).
static size_t next_part(size_t left) {
	return left < PER_FRAGMENT ? left : MIN(left / PER_FRAGMENT, 4) * PER_FRAGMENT;
}

static unsigned length_octets(size_t part) {
	return part >= 0x80 && part < PER_FRAGMENT ? 2 : 1;
}

static size_t put_length(struct encoder *out, size_t left) {
	size_t part = next_part(left);
	align(out);
	if (part >= PER_FRAGMENT)
		put_bits(out, 0xc0 | part / PER_FRAGMENT, 8);
	else
		put_bits(out, part < 0x80 ? part : 0x8000 | part, 8 * length_octets(part));
	return part;
}

// A general length and its content, in units of `unit` bits.
static void put_counted(struct encoder *out, const uint8_t *data, size_t size, unsigned unit) {
	for (size_t done = 0, part = PER_FRAGMENT; part >= PER_FRAGMENT; done += part) {
		part = put_length(out, size - done);
		if (part > 0)
			put_string(out, data + done * unit / 8, part * unit);
	}
}

static unsigned octets_for(uint64_t value) {
	return value == 0 ? 1 : (71 - (unsigned)__builtin_clzll(value)) / 8;
}

static void put_whole(struct encoder *out, const struct range *range, long number) {
	uint64_t offset = (uint64_t)(number - range->lower);
	unsigned bits = range->bits;
	if (range->form == RANGE_COUNTED) {
		put_bits(out, octets_for(offset) - 1, bits);
		bits = 8 * octets_for(offset);
	}
	if (range->form != RANGE_BIT_FIELD)
		align(out);
	put_bits(out, offset, bits);
}

static void put_unconstrained(struct encoder *out, long number, unsigned octets) {
	put_length(out, octets);
	put_bits(out, (uint64_t)number, 8 * octets);
}

// Writes the extension bit, if the type has one. True if the number is in the root and is still to be written.
static bool put_extension_bit(struct encoder *out, const struct schema_type *type, const char *what, long number) {
	bool in_root = is_in_range(&type->range, number);
	if (type->extensible)
		put_bits(out, !in_root, 1);
	else if (!in_root)
		refuse(out, type, what, number);
	return in_root;
}

static void encode_integer(struct encoder *out, const struct schema_type *type, long number) {
	if (put_extension_bit(out, type, "the value", number))
		put_whole(out, &type->range, number);
	else
		put_unconstrained(out, number, octets_for((uint64_t)(number < 0 ? ~number : number) << 1));
}

// Of an enumerated value or an alternative.
static void put_index(struct encoder *out, const struct schema_type *type, long index) {
	if (index < 0 || index - type->root_count > UINT16_MAX)
		return refuse(out, type, "the index", index);
	if (put_extension_bit(out, type, "the index", index))
		return put_whole(out, &type->range, index);
	index -= type->root_count;
	put_bits(out, index >= 64, 1);
	if (index < 64)
		put_bits(out, index, 6);
	else
		put_unconstrained(out, index, octets_for(index));
}

static void encode_string(struct encoder *out, const struct schema_type *type, const void *value) {
	const struct range *range = &type->range;
	struct bytes bytes = value_bytes(value);
	unsigned unit = type->kind == TYPE_BITS ? 1 : 8;
	size_t size = type->kind == TYPE_BITS ? value_bit_count(value) : bytes.length;
	if (!put_extension_bit(out, type, "the size", (long)size) || range->form == RANGE_GENERAL)
		return put_counted(out, bytes.data, size, unit);
	put_whole(out, range, (long)size);
	if (range->lower != range->upper || size * unit > 16)
		align(out);
	put_string(out, bytes.data, size * unit);
}

// Whole octets, and at least one (11.1).
static size_t encode_complete(struct encoder *out, const struct schema_type *type, const void *value) {
	size_t start = out->position;
	encode(out, type, value);
	if (out->position == start)
		put_bits(out, 0, 8);
	align(out);
	return (out->position - start) / 8;
}

// The length is known only afterwards, so the value is then moved up to make way for it.
static void encode_wrapped(struct encoder *out, const struct schema_type *type, const void *value) {
	align(out);
	size_t start = out->position;
	size_t length = encode_complete(out, type, value);
	size_t overhead = 0;
	for (size_t left = length, part = PER_FRAGMENT; part >= PER_FRAGMENT; left -= part) {
		part = next_part(left);
		overhead += length_octets(part);
	}
	if (!has_room(out, 8 * overhead))
		return;
	uint8_t *moved = memmove(out->data + start / 8 + overhead, out->data + start / 8, length);
	out->position = start;
	put_counted(out, moved, length, 8);
}

static void encode_open(struct encoder *out, const struct open_value *open) {
	if (open->value)
		encode_wrapped(out, open->type, open->value);
	else
		put_counted(out, open->encoding.data, open->encoding.length, 8);
}

static void put_presence(struct encoder *out, const struct schema_member *members, unsigned count, const void *value) {
	for (unsigned i = 0; i < count; i++) {
		if (members[i].optional)
			put_bits(out, value_has(value, &members[i]), 1);
	}
}

static void encode_sequence(struct encoder *out, const struct schema_type *type, const void *value) {
	bool extended = false;
	for (unsigned i = type->root_count; i < type->count; i++)
		extended |= value_has(value, &type->members[i]);
	put_bits(out, extended, type->extensible);
	put_presence(out, type->members, type->root_count, value);
	for (unsigned i = 0; i < type->count; i++) {
		if (i == type->root_count && extended) {
			put_bits(out, type->count - i - 1, 7);
			put_presence(out, type->members + i, type->count - i, value);
		}
		const struct schema_member *member = &type->members[i];
		if (value_has(value, member))
			(i < type->root_count ? encode : encode_wrapped)(out, member->type,
									 value_member(value, member));
	}
}

static void encode_choice(struct encoder *out, const struct schema_type *type, const void *value) {
	unsigned index = value_alternative(value);
	put_index(out, type, (int)index);
	if (index >= type->count) {
		struct bytes unknown = value_unknown_alternative(type->descriptor, value);
		return put_counted(out, unknown.data, unknown.length, 8);
	}
	const struct schema_member *member = &type->members[index];
	(index < type->root_count ? encode : encode_wrapped)(out, member->type, value_chosen(value, member));
}

static void encode_list(struct encoder *out, const struct schema_type *type, const struct value_list *list) {
	if (!is_in_range(&type->range, list->count))
		return refuse(out, type, "the count", list->count);
	bool general = type->range.form == RANGE_GENERAL;
	size_t done = 0, part = list->count;
	do {
		if (general)
			part = put_length(out, list->count - done);
		else
			put_whole(out, &type->range, list->count);
		for (size_t end = done + part; done < end; done++)
			encode(out, type->members->type, list->items[done]);
	} while (general && part >= PER_FRAGMENT);
}

static void encode(struct encoder *out, const struct schema_type *type, const void *value) {
	if (out->failed)
		return;
	switch (type->kind) {
	case TYPE_BOOLEAN:
		return put_bits(out, *(const BOOLEAN_t *)value != 0, 1);
	case TYPE_INTEGER:
		return encode_integer(out, type, *(const long *)value);
	case TYPE_ENUMERATED:
		return put_index(out, type, *(const long *)value);
	case TYPE_OCTETS:
	case TYPE_BITS:
	case TYPE_OBJECT_ID:
		return encode_string(out, type, value);
	case TYPE_OPEN:
		return encode_open(out, value);
	case TYPE_SEQUENCE:
		return encode_sequence(out, type, value);
	case TYPE_CHOICE:
		return encode_choice(out, type, value);
	case TYPE_LIST:
		return encode_list(out, type, value);
	default:
		return;
	}
}

size_t ranap_encode_value(const struct schema_type *type, const void *value, uint8_t *out, size_t capacity,
			  struct error *error) {
	struct encoder encoder = {.data = out, .limit = 8 * MIN(capacity, (size_t)RANAP_MAX_PDU), .error = error};
	size_t length = encode_complete(&encoder, type, value);
	return encoder.failed ? 0 : length;
}

size_t ranap_encode(const RANAP_PDU_t *pdu, uint8_t *out, size_t capacity, struct error *error) {
	return ranap_encode_value(schema_pdu(), pdu, out, capacity, error);
}

// The aligned-PER decoder (X.691): fills asn1c's structs by the plan.
#include "base/cursor.h"
#include "codec/per_reader.h"
#include "codec/ranap.h"
#include "codec/scan/ie_ids.h"

// Keeps the registers and the code of a seldom taken path out of its caller.
#define RARE __attribute__((noinline))
#define INLINE inline __attribute__((always_inline))

struct decoder {
	struct per_reader in;
	struct arena *arena;
	struct message_id message;
	unsigned depth;
	bool arena_full;
};

typedef void decode_function(struct decoder *decoder, const struct schema_type *type, void *value);
static decode_function *const decoders[TYPE_KINDS];

static void run_out(struct decoder *decoder) {
	decoder->arena_full = true;
	per_fail(&decoder->in);
}

static INLINE void *take(struct decoder *decoder, size_t size) {
	void *memory = arena_take(decoder->arena, size);
	if (UNLIKELY(!memory))
		run_out(decoder);
	return memory;
}

// The next bits, from the start of an octet and with zeros after them.
static RARE const uint8_t *copy_bits(struct decoder *decoder, size_t bits) {
	if (bits > per_left(&decoder->in)) {
		per_fail(&decoder->in);
		return NULL;
	}
	uint8_t *copy = take(decoder, (bits + 7) / 8);
	for (size_t done = 0; copy && done < bits; done += 8) {
		unsigned count = MIN(bits - done, 8);
		copy[done / 8] = per_bits(&decoder->in, count) << (8 - count);
	}
	return copy;
}

static INLINE const uint8_t *read_bits(struct decoder *decoder, size_t bits) {
	struct per_reader *in = &decoder->in;
	if ((in->position | bits) % 8 != 0)
		return copy_bits(decoder, bits);
	const uint8_t *start = in->data + in->position / 8;
	per_skip(in, bits);
	return start;
}

// Joins fragments (11.9.3.8). `size` is that of the first on entry and the total on return, in units of `unit` bits.
static RARE const uint8_t *join_fragments(struct decoder *decoder, size_t *size, unsigned unit) {
	uint8_t *joined = take(decoder, per_left(&decoder->in) / 8 + PER_SLACK);
	size_t total = 0;
	for (size_t part = *size; joined; part = per_length(&decoder->in)) {
		const uint8_t *bytes = read_bits(decoder, part * unit);
		if (decoder->in.failed)
			break;
		memcpy(joined + total * unit / 8, bytes, (part * unit + 7) / 8);
		total += part;
		if (part < PER_FRAGMENT)
			break;
	}
	*size = total;
	return joined;
}

// A general length and its content.
static INLINE const uint8_t *read_counted(struct decoder *decoder, size_t *size, unsigned unit) {
	*size = per_length(&decoder->in);
	return UNLIKELY(*size >= PER_FRAGMENT) ? join_fragments(decoder, size, unit) : read_bits(decoder, *size * unit);
}

static RARE struct bytes read_open(struct decoder *decoder) {
	struct bytes bytes;
	bytes.data = read_counted(decoder, &bytes.length, 8);
	return bytes;
}

static INLINE bool is_extended(struct decoder *decoder, const struct schema_type *type) {
	return type->extensible && per_bits(&decoder->in, 1);
}

static INLINE void check_range(struct decoder *decoder, const struct range *range, long number) {
	if (UNLIKELY(number < range->lower || number > range->upper))
		per_fail(&decoder->in);
}

// Clauses 16, 17 and 24.
static void decode_string(struct decoder *decoder, const struct schema_type *type, void *value) {
	unsigned unit = type->kind == TYPE_BITS ? 1 : 8;
	const struct range *range = &type->range;
	bool extended = is_extended(decoder, type);
	const uint8_t *data;
	size_t size;
	if (extended || range->form == RANGE_GENERAL) {
		data = read_counted(decoder, &size, unit);
	} else {
		size = per_whole(&decoder->in, range);
		if (range->lower != range->upper || size * unit > 16)
			per_align(&decoder->in);
		data = read_bits(decoder, size * unit);
	}
	if (!extended)
		check_range(decoder, range, (long)size);
	value_set_string(type, value, data, size);
}

// Of an enumerated value or an alternative.
static INLINE unsigned read_index(struct decoder *decoder, const struct schema_type *type) {
	if (UNLIKELY(is_extended(decoder, type)))
		return type->root_count + per_small(&decoder->in);
	long index = per_whole(&decoder->in, &type->range);
	check_range(decoder, &type->range, index);
	return index;
}

// Most values are numbers, and those cost no call.
static INLINE void decode(struct decoder *decoder, const struct schema_type *type, void *value) {
	struct per_reader *in = &decoder->in;
	if (type->kind == TYPE_INTEGER)
		*(long *)value = is_extended(decoder, type) ? per_unconstrained(in, true) : per_whole(in, &type->range);
	else if (type->kind == TYPE_ENUMERATED)
		*(long *)value = read_index(decoder, type);
	else
		decoders[type->kind](decoder, type, value);
}

// Decodes a complete encoding, apart from the one being read. Returns the octets left over, or -1.
static INLINE long decode_apart(struct decoder *decoder, const struct schema_type *type, struct bytes encoding,
				void *value) {
	struct per_reader outer = decoder->in;
	decoder->in = per_over(encoding);
	decode(decoder, type, value);
	// A value of no bits is sent as one octet.
	size_t unread = per_left(&decoder->in) / 8 - (decoder->in.position == 0 && encoding.length > 0);
	long surplus = decoder->in.failed ? -1 : (long)unread;
	decoder->in = outer;
	return surplus;
}

// Gives an open type its value, if the encoding is one of `type`. A failure stays within it.
static INLINE void decode_content(struct decoder *decoder, const struct schema_type *type, struct open_value *open) {
	open->type = type;
	if (!type || decoder->in.failed || decoder->depth > RANAP_MAX_DEPTH)
		return;
	size_t used = decoder->arena->used;
	void *value = take(decoder, type->size);
	if (!value)
		return;
	decoder->depth++;
	long surplus = decode_apart(decoder, type, open->encoding, value);
	decoder->depth--;
	if (UNLIKELY(surplus < 0)) {
		decoder->arena->used = used;
		return;
	}
	open->value = value;
	open->surplus = surplus;
}

// From an octet boundary. With a length of one octet, as is usual, one check covers all three parts.
static INLINE void read_criticality_and_content(struct decoder *decoder, long *criticality,
						const struct schema_type *type, struct open_value *content) {
	struct per_reader *in = &decoder->in;
	const uint8_t *at = in->data + in->position / 8;
	size_t length = at[1], end = in->position + 8 * (2 + length);
	*criticality = at[0] >> 6;
	if (LIKELY(length < 0x80 && end <= in->limit)) {
		content->encoding = (struct bytes){at + 2, length};
		in->position = end;
	} else {
		per_skip(in, 2);
		content->encoding = read_open(decoder);
	}
	decode_content(decoder, type, content);
}

// An id of 16 bits or a procedure code of 8.
static INLINE unsigned read_aligned(struct decoder *decoder, unsigned bits) {
	struct per_reader *in = &decoder->in;
	per_align(in);
	unsigned number = load_be16(in->data + in->position / 8) >> (16 - bits);
	per_skip(in, bits);
	return number;
}

// Fields make up most of a PDU, so they do not take the general way through a sequence.
static INLINE void decode_field(struct decoder *decoder, struct value_field *field) {
	field->id = read_aligned(decoder, 16);
	const struct schema_type *type = schema_ie(field->id, decoder->message.procedure)->type;
	read_criticality_and_content(decoder, &field->criticality, type, &field->content);
}

// A pair, or any other sequence with a role that is decoded by itself.
static RARE void decode_by_role(struct decoder *decoder, const struct schema_type *type, void *value) {
	unsigned id = read_aligned(decoder, type->members->type->range.bits);
	*(long *)value = id;
	for (unsigned i = 1; i < type->count; i += 2) {
		const struct schema_member *content = &type->members[i + 1];
		read_criticality_and_content(decoder, value_member(value, &type->members[i]),
					     schema_content(type, content, id, decoder->message),
					     value_member(value, content));
	}
}

static void decode_envelope(struct decoder *decoder, Envelope_t *envelope) {
	envelope->procedureCode = decoder->message.procedure = read_aligned(decoder, 8);
	read_criticality_and_content(decoder, &envelope->criticality, schema_message(decoder->message),
				     &envelope->value);
}

// A member or alternative that follows the extension marker.
static RARE void decode_addition(struct decoder *decoder, const struct schema_member *member, struct bytes encoding,
				 void *parent) {
	if (decoder->in.failed)
		return;
	void *value = value_add_member(parent, member, decoder->arena);
	if (!value)
		run_out(decoder);
	else if (decode_apart(decoder, member->type, encoding, value) < 0)
		per_fail(&decoder->in);
}

// Clause 19.8. Those of a later release are skipped.
static RARE void decode_additions(struct decoder *decoder, const struct schema_type *type, void *value) {
	struct per_reader *in = &decoder->in;
	size_t count = per_bits(in, 1) ? per_length(in) : per_bits(in, 6) + 1;
	struct per_reader present = *in;
	per_skip(in, count);
	for (size_t i = type->root_count; i < type->root_count + count && !in->failed; i++) {
		if (!per_bits(&present, 1))
			continue;
		struct bytes encoding = read_open(decoder);
		if (i < type->count)
			decode_addition(decoder, &type->members[i], encoding, value);
	}
}

static void decode_sequence(struct decoder *decoder, const struct schema_type *type, void *value) {
	if (UNLIKELY(type->role != ROLE_NONE))
		return decode_by_role(decoder, type, value);
	unsigned flags = type->extensible + type->optional_count;
	uint64_t preamble = per_bits(&decoder->in, flags);
	uint64_t next = UINT64_C(1) << type->optional_count;
	bool extended = preamble & next;
	const struct schema_member *end = type->members + type->root_count;
	for (const struct schema_member *member = type->members; member < end; member++) {
		if (member->optional && !(preamble & (next >>= 1)))
			continue;
		void *part = value_add_member(value, member, decoder->arena);
		if (UNLIKELY(!part))
			return run_out(decoder);
		decode(decoder, member->type, part);
	}
	if (UNLIKELY(extended))
		decode_additions(decoder, type, value);
}

static void decode_choice(struct decoder *decoder, const struct schema_type *type, void *value) {
	unsigned index = read_index(decoder, type);
	if (decoder->in.failed)
		return;
	value_choose(value, index);
	if (index < type->root_count)
		decode(decoder, type->members[index].type, value_chosen(value, &type->members[index]));
	else if (index < type->count)
		decode_addition(decoder, &type->members[index], read_open(decoder), value);
	else
		value_keep_alternative(type, value, read_open(decoder));
}

// Appends `count` items, unless the remaining bits could not hold them.
static INLINE void decode_items(struct decoder *decoder, const struct schema_type *type, struct value_list *list,
				size_t count) {
	const struct schema_type *item = type->members->type;
	struct value_list earlier = *list;
	if (count * item->least_bits > per_left(&decoder->in) || earlier.count + count > (size_t)type->range.upper)
		return per_fail(&decoder->in);
	if (!value_set_count(list, type, earlier.count + count, decoder->arena))
		return run_out(decoder);
	if (UNLIKELY(earlier.items))
		memcpy(list->items, earlier.items, earlier.count * sizeof(void *));
	for (int i = earlier.count; i < list->count && !decoder->in.failed; i++) {
		if (item->role == ROLE_FIELD)
			decode_field(decoder, list->items[i]);
		else
			decode(decoder, item, list->items[i]);
	}
}

static void decode_list(struct decoder *decoder, const struct schema_type *type, void *value) {
	struct value_list *list = value;
	bool general = type->range.form == RANGE_GENERAL;
	size_t count;
	do {
		count = general ? per_length(&decoder->in) : (size_t)per_whole(&decoder->in, &type->range);
		decode_items(decoder, type, list, count);
	} while (general && count >= PER_FRAGMENT);
	check_range(decoder, &type->range, list->count);
}

static void decode_null(struct decoder *decoder, const struct schema_type *type, void *value) {
	(void)decoder, (void)type, (void)value;
}

static void decode_boolean(struct decoder *decoder, const struct schema_type *type, void *value) {
	(void)type;
	*(BOOLEAN_t *)value = (BOOLEAN_t)per_bits(&decoder->in, 1);
}

// That of a private IE, whose type nobody knows.
static void decode_open(struct decoder *decoder, const struct schema_type *type, void *value) {
	(void)type;
	((struct open_value *)value)->encoding = read_open(decoder);
}

static decode_function *const decoders[TYPE_KINDS] = {
	[TYPE_NULL] = decode_null,         [TYPE_BOOLEAN] = decode_boolean,  [TYPE_OCTETS] = decode_string,
	[TYPE_BITS] = decode_string,       [TYPE_OBJECT_ID] = decode_string, [TYPE_OPEN] = decode_open,
	[TYPE_SEQUENCE] = decode_sequence, [TYPE_CHOICE] = decode_choice,    [TYPE_LIST] = decode_list,
};

// Reads from a copy, so that a load may pass the end and the caller's bytes may go. Returns a zeroed value.
static void *start(struct decoder *decoder, struct bytes encoding, size_t value_size) {
	uint8_t *copy = take(decoder, encoding.length + PER_SLACK);
	if (!copy)
		return NULL;
	if (encoding.length > 0)
		memcpy(copy, encoding.data, encoding.length);
	decoder->in = per_over((struct bytes){copy, encoding.length});
	return take(decoder, value_size);
}

void *ranap_decode_value(const struct schema_type *type, struct bytes encoding, struct arena *arena) {
	struct decoder decoder = {.arena = arena, .message = {RANAP_KINDS, ANY_PROCEDURE}, .depth = 1};
	void *value = encoding.length <= RANAP_MAX_PDU ? start(&decoder, encoding, type->size) : NULL;
	if (!value)
		return NULL;
	decode(&decoder, type, value);
	return decoder.in.failed || decoder.arena_full ? NULL : value;
}

// The containers of a handover towards LTE are S1AP's. Where no target says so, one that does not fit is taken for
// such.
static void mark_foreign_containers(const struct ranap_pdu *pdu) {
	const TargetID_t *target = ranap_value(ranap_find(pdu, ID_TARGET));
	bool towards_enb = target && target->present == TargetID_PR_targeteNB_ID;
	const struct value_list *ies = (const struct value_list *)&pdu->message->protocolIEs;
	for (int i = 0; i < ies->count; i++) {
		struct value_field *field = ies->items[i];
		bool fits = field->content.value && field->content.surplus == 0;
		if ((field->id == ID_SOURCE_CONTAINER || field->id == ID_TARGET_CONTAINER) &&
		    (target ? towards_enb : !fits))
			field->content = (struct open_value){.encoding = field->content.encoding};
	}
}

static bool refuse(struct error *error, const char *reason) {
	return error && fail(error, "%s", reason);
}

bool ranap_decode(struct bytes pdu, struct arena *arena, struct ranap_pdu *out, struct error *error) {
	if (pdu.length > RANAP_MAX_PDU)
		return refuse(error, "the PDU is longer than the limit of 65536 octets");
	struct decoder decoder = {.arena = arena, .message = {RANAP_KINDS, ANY_PROCEDURE}};
	RANAP_PDU_t *value = start(&decoder, pdu, sizeof(*value));
	if (!value)
		return refuse(error, "the decoder's arena is too small for the PDU");

	unsigned kind = read_index(&decoder, schema_pdu());
	value_choose(value, kind);
	Envelope_t *envelope = &value->choice.initiatingMessage; // the alternatives differ only in name
	if (kind < RANAP_KINDS) {
		decoder.message.kind = kind;
		decode_envelope(&decoder, envelope);
	} else {
		value_keep_alternative(schema_pdu(), value, read_open(&decoder));
	}
	if (decoder.arena_full)
		return refuse(error, "the decoder's arena is too small for the PDU");
	if (decoder.in.failed)
		return refuse(error,
			      "the PDU is cut short, or is not RANAP: its envelope announces more than is there");
	if (envelope->value.type && !envelope->value.value)
		return refuse(error,
			      "the IE container does not decode: its count or a length does not fit the message");

	*out = (struct ranap_pdu){.value = value, .id = decoder.message, .surplus = per_left(&decoder.in) / 8};
	if (out->id.procedure != RANAP_PRIVATE_MESSAGE)
		out->message = envelope->value.value;
	if (out->message && out->id.procedure == RANAP_RELOCATION_PREPARATION)
		mark_foreign_containers(out);
	return true;
}

const struct open_value *ranap_container_find(const void *container, unsigned id) {
	const struct value_list *list = container;
	for (int i = 0; list && i < list->count; i++) {
		const struct value_field *field = list->items[i];
		if (field->id == id && field->content.value)
			return &field->content;
	}
	return NULL;
}

const struct open_value *ranap_find(const struct ranap_pdu *pdu, unsigned id) {
	if (!pdu->message)
		return NULL;
	const struct open_value *found = ranap_container_find(&pdu->message->protocolIEs, id);
	return found ? found : ranap_container_find(pdu->message->protocolExtensions, id);
}

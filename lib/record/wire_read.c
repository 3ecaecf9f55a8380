// Reads the wire form into an arena whose size follows from the input's, and checks every value.
#include "record/wire.h"

#include "base/memory.h"
#include "codec/procedures.h"
#include "record/wire_tags.h"

enum {
	BOOT_BITS = 48,
	// Short events swell most when they are unpacked. Only the pages that are touched take memory.
	SWELLING = 64,
	ARENA_LEAST = 32 << 20,
};

void wire_reader_free(struct wire_reader *reader) {
	if (reader->arena.memory != NULL)
		table_free(reader->arena.memory, reader->arena.size, 1);
	*reader = (struct wire_reader){0};
}

static void *take(void *arena, size_t size) {
	return arena_take(arena, size);
}

static void keep(void *arena, void *memory) {
	(void)arena;
	(void)memory;
}

static void *unpack(struct wire_reader *reader, const ProtobufCMessageDescriptor *type, struct bytes in) {
	size_t needed = MAX(in.length * SWELLING, ARENA_LEAST);
	if (reader->arena.size < needed) {
		wire_reader_free(reader);
		reader->arena = (struct arena){.memory = table_allocate(needed, 1), .size = needed};
	}
	arena_empty(&reader->arena);
	ProtobufCAllocator allocator = {.alloc = take, .free = keep, .allocator_data = &reader->arena};
	return protobuf_c_message_unpack(type, &allocator, in.length, in.data);
}

static enum wire_result check_version(uint32_t version) {
	return version == 0 ? WIRE_MALFORMED : version > WIRE_VERSION ? WIRE_NEWER : WIRE_OK;
}

static const char *text_or_null(const char *text) {
	return text[0] != '\0' ? text : NULL;
}

enum wire_result wire_read_envelope(struct wire_reader *reader, struct bytes in, struct wire_envelope *out) {
	const Wire__Envelope *wire = unpack(reader, &wire__envelope__descriptor, in);
	if (wire == NULL)
		return WIRE_MALFORMED;
	*out = (struct wire_envelope){
		wire->serial, text_or_null(wire->probe), wire->boot, {wire->status.data, wire->status.len}};
	bool sound = wire->boot >> BOOT_BITS == 0 && (out->probe == NULL || probe_name_is_valid(out->probe));
	return sound || wire->version > WIRE_VERSION ? check_version(wire->version) : WIRE_MALFORMED;
}

enum wire_result wire_read_receipt(struct wire_reader *reader, struct bytes in, struct wire_receipt *out) {
	const Wire__Receipt *wire = unpack(reader, &wire__receipt__descriptor, in);
	if (wire == NULL)
		return WIRE_MALFORMED;
	*out = (struct wire_receipt){wire->serial, wire->batches, wire->rejected, text_or_null(wire->problem)};
	return check_version(wire->version);
}

static bool read_address(ProtobufCBinaryData in, struct ip_address *out) {
	if (in.len == 4)
		*out = ip_from_v4(in.data);
	else if (in.len == sizeof(out->bytes))
		memcpy(out->bytes, in.data, in.len);
	else
		return in.len == 0;
	return true;
}

static bool read_message(const Wire__Message *in, struct trace_message *out) {
	*out = (struct trace_message){
		.order = in->order,
		.frame = in->frame,
		.time = in->time,
		.source.node = in->source_node,
		.destination.node = in->destination_node,
		.domain = in->domain,
		.direction = in->direction,
		.pdu = {in->pdu.len > 0 ? in->pdu.data : (const uint8_t *)"", in->pdu.len},
	};
	return (unsigned)in->domain <= DOMAIN_PS && (unsigned)in->direction <= DIRECTION_DOWNLINK &&
	       in->pdu.len <= RANAP_MAX_PDU && read_address(in->source_address, &out->source.address) &&
	       read_address(in->destination_address, &out->destination.address);
}

static bool read_event(struct arena *arena, const Wire__Batch *batch, const Wire__Event *in, struct trace_event *out) {
	struct record_tags *tags = arena_take(arena, sizeof(*tags));
	if (tags == NULL || (unsigned)in->kind > EVENT_END || in->record == 0)
		return false;
	*out = (struct trace_event){.kind = (enum event_kind)in->kind, .tags = tags, .absorbed = in->absorbed};
	if (out->kind == EVENT_MESSAGE) {
		struct trace_message *message = arena_take(arena, sizeof(*message));
		if (message == NULL || in->message == NULL || !read_message(in->message, message) ||
		    !digits_are_valid(in->imsi))
			return false;
		out->message = message;
		tags->subject.ue.imsi = in->imsi;
	} else if (in->tags == NULL || !tags_from_wire(in->tags, tags)) {
		return false;
	}
	tags->id = (struct record_id){batch->boot, in->record};
	tags->probe = batch->probe;
	if (out->kind == EVENT_ABSORB)
		return in->absorbed != 0 && in->absorbed != in->record;
	return out->kind != EVENT_END || tags->end_reason != END_NONE;
}

enum wire_result wire_read_batch(struct wire_reader *reader, struct bytes in, struct wire_batch *out) {
	const Wire__Batch *batch = in.length <= WIRE_BATCH_MAX ? unpack(reader, &wire__batch__descriptor, in) : NULL;
	if (batch == NULL)
		return WIRE_MALFORMED;
	if (batch->version != WIRE_VERSION)
		return check_version(batch->version);
	struct trace_event *events = arena_take(&reader->arena, batch->n_events * sizeof(*events));
	if (events == NULL || batch->boot >> BOOT_BITS != 0 || batch->sequence == 0 || batch->sequence > INT64_MAX ||
	    !probe_name_is_valid(batch->probe))
		return WIRE_MALFORMED;
	for (size_t i = 0; i < batch->n_events; i++)
		if (!read_event(&reader->arena, batch, batch->events[i], &events[i]))
			return WIRE_MALFORMED;
	*out = (struct wire_batch){batch->probe, batch->boot, batch->stream, batch->sequence, events, batch->n_events};
	return WIRE_OK;
}

bool wire_read_tags(struct wire_reader *reader, struct bytes in, struct record_tags *out) {
	const Wire__Tags *tags = unpack(reader, &wire__tags__descriptor, in);
	if (tags == NULL || !tags_from_wire(tags, out))
		return false;
	out->id = (struct record_id){tags->boot, tags->number};
	out->probe = tags->probe;
	return tags->boot >> BOOT_BITS == 0 && (tags->probe[0] == '\0' || probe_name_is_valid(tags->probe));
}

bool wire_read_messages(struct wire_reader *reader, struct bytes in, const struct trace_message **messages,
			size_t *count) {
	const Wire__MessageList *list = unpack(reader, &wire__message_list__descriptor, in);
	struct trace_message *out = list != NULL ? arena_take(&reader->arena, list->n_messages * sizeof(*out)) : NULL;
	if (out == NULL)
		return false;
	for (size_t i = 0; i < list->n_messages; i++)
		if (!read_message(list->messages[i], &out[i]))
			return false;
	*messages = out;
	*count = list->n_messages;
	return true;
}

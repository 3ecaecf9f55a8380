// Writes the wire form. Protobuf messages joined end to end merge, so a batch grows one event at a time.
#include "record/wire.h"

#include "record/wire_message.h"
#include "record/wire_tags.h"

enum {
	// More than all the fields of bounded size take, which saves a pass to measure them.
	FIXED_FIELDS_ROOM = 1024,
};

static void pack(const ProtobufCMessage *message, size_t variable_length, struct buffer *out) {
	size_t start = out->length;
	uint8_t *room = buffer_extend(out, FIXED_FIELDS_ROOM + variable_length);
	out->length = start + protobuf_c_message_pack(message, room);
}

static char *text_to_wire(const char *text) {
	return (char *)(text != NULL ? text : "");
}

void wire_put_envelope(const struct wire_envelope *envelope, struct buffer *out) {
	Wire__Envelope wire = WIRE__ENVELOPE__INIT;
	wire.version = WIRE_VERSION;
	wire.serial = envelope->serial;
	wire.probe = text_to_wire(envelope->probe);
	wire.boot = envelope->boot;
	wire.status = (ProtobufCBinaryData){envelope->status.length, (uint8_t *)envelope->status.data};
	pack(&wire.base, strlen(wire.probe) + wire.status.len, out);
}

void wire_put_receipt(const struct wire_receipt *receipt, struct buffer *out) {
	Wire__Receipt wire = WIRE__RECEIPT__INIT;
	wire.version = WIRE_VERSION;
	wire.serial = receipt->serial;
	wire.batches = receipt->batches;
	wire.rejected = receipt->rejected;
	wire.problem = text_to_wire(receipt->problem);
	pack(&wire.base, strlen(wire.problem), out);
}

void wire_put_batch(const struct wire_batch *batch, struct buffer *out) {
	Wire__Batch heading = WIRE__BATCH__INIT;
	heading.version = WIRE_VERSION;
	heading.probe = (char *)batch->probe;
	heading.boot = batch->boot;
	heading.stream = batch->stream;
	heading.sequence = batch->sequence;
	pack(&heading.base, strlen(batch->probe), out);
	for (size_t i = 0; i < batch->count; i++)
		wire_put_event(&batch->events[i], out);
}

void wire_put_event(const struct trace_event *event, struct buffer *out) {
	if (event->kind == EVENT_MESSAGE) {
		wire_put_message_event(event, out);
		return;
	}
	Wire__Tags tags;
	tags_to_wire(event->tags, &tags);
	Wire__Event wire = WIRE__EVENT__INIT;
	wire.kind = (Wire__Event__Kind)event->kind;
	wire.record = event->tags->id.number;
	wire.tags = &tags;
	wire.absorbed = event->kind == EVENT_ABSORB ? event->absorbed : 0;
	Wire__Batch batch = WIRE__BATCH__INIT;
	batch.n_events = 1;
	batch.events = (Wire__Event *[]){&wire};
	pack(&batch.base, tags.mdt.len + tags.qoe.len, out);
}

void wire_put_tags(const struct record_tags *tags, struct buffer *out) {
	Wire__Tags wire;
	tags_to_wire(tags, &wire);
	wire.probe = text_to_wire(tags->probe);
	wire.boot = tags->id.boot;
	wire.number = tags->id.number;
	pack(&wire.base, strlen(wire.probe) + wire.mdt.len + wire.qoe.len, out);
}

// Messages are nearly all that is written, and protobuf-c's general packer took a third of the publisher's time on
// them. Its reader checks what is written here.
#include "record/wire_message.h"

#include <endian.h>
#include <string.h>

// The numbers of wire.proto.
enum field {
	BATCH_EVENTS = 6,
	LIST_MESSAGES = 1,

	EVENT_FIELD_KIND = 1,
	EVENT_FIELD_RECORD,
	EVENT_FIELD_IMSI,
	EVENT_FIELD_MESSAGE,

	MESSAGE_ORDER = 1,
	MESSAGE_FRAME,
	MESSAGE_TIME,
	MESSAGE_SOURCE_NODE,
	MESSAGE_SOURCE_ADDRESS,
	MESSAGE_DESTINATION_NODE,
	MESSAGE_DESTINATION_ADDRESS,
	MESSAGE_DOMAIN,
	MESSAGE_DIRECTION,
	MESSAGE_PDU,
};

enum {
	VARINT = 0,
	FIXED64 = 1,
	DELIMITED = 2,
	// More than all but a PDU's own bytes take.
	MOST_FIXED = 160,
};

static uint8_t *put_varint(uint8_t *at, uint64_t value) {
	for (; value >= 0x80; value >>= 7)
		*at++ = (uint8_t)value | 0x80;
	*at = (uint8_t)value;
	return at + 1;
}

static uint8_t *put_field(uint8_t *at, enum field field, unsigned type, uint64_t value) {
	*at++ = field << 3 | type;
	if (type != FIXED64)
		return put_varint(at, value);
	return mempcpy(at, &(uint64_t){htole64(value)}, sizeof(value));
}

static uint8_t *put_address(uint8_t *at, enum field field, const struct ip_address *address) {
	if (ip_is_v4(address))
		return mempcpy(put_field(at, field, DELIMITED, 4), address->bytes + 12, 4);
	return ip_is_set(address) ? mempcpy(put_field(at, field, DELIMITED, 16), address->bytes, 16) : at;
}

// A message up to its PDU's bytes. Lengths come before what they measure, so this is built aside.
struct head {
	uint8_t bytes[MOST_FIXED];
	size_t length;
};

static void make_head(struct head *head, const struct trace_message *message) {
	uint8_t *at = put_field(head->bytes, MESSAGE_ORDER, VARINT, message->order);
	at = put_field(at, MESSAGE_FRAME, VARINT, message->frame);
	at = put_field(at, MESSAGE_TIME, FIXED64, message->time);
	at = put_field(at, MESSAGE_SOURCE_NODE, VARINT, message->source.node);
	at = put_address(at, MESSAGE_SOURCE_ADDRESS, &message->source.address);
	at = put_field(at, MESSAGE_DESTINATION_NODE, VARINT, message->destination.node);
	at = put_address(at, MESSAGE_DESTINATION_ADDRESS, &message->destination.address);
	at = put_field(at, MESSAGE_DOMAIN, VARINT, message->domain);
	at = put_field(at, MESSAGE_DIRECTION, VARINT, message->direction);
	head->length = (size_t)(put_field(at, MESSAGE_PDU, DELIMITED, message->pdu.length) - head->bytes);
}

static void put_parts(enum field field, struct bytes before, const struct head *head, struct bytes pdu,
		      struct buffer *out) {
	size_t length = before.length + head->length + pdu.length;
	uint8_t *at = put_field(buffer_extend(out, MOST_FIXED + length), field, DELIMITED, length);
	const struct bytes parts[] = {before, {head->bytes, head->length}, pdu};
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		at = parts[i].length > 0 ? mempcpy(at, parts[i].data, parts[i].length) : at;
	out->length = (size_t)(at - out->data);
}

void wire_put_message(const struct trace_message *message, struct buffer *out) {
	struct head head;
	make_head(&head, message);
	put_parts(LIST_MESSAGES, (struct bytes){0}, &head, message->pdu, out);
}

void wire_put_message_event(const struct trace_event *event, struct buffer *out) {
	struct head head;
	make_head(&head, event->message);
	uint8_t fields[MOST_FIXED], *at = put_field(fields, EVENT_FIELD_KIND, VARINT, EVENT_MESSAGE);
	at = put_field(at, EVENT_FIELD_RECORD, VARINT, event->tags->id.number);
	at = put_field(at, EVENT_FIELD_IMSI, FIXED64, event->tags->subject.ue.imsi);
	at = put_field(at, EVENT_FIELD_MESSAGE, DELIMITED, head.length + event->message->pdu.length);
	put_parts(BATCH_EVENTS, (struct bytes){fields, (size_t)(at - fields)}, &head, event->message->pdu, out);
}

// pcapng of Wireshark's "exported PDU" link type: each packet names its dissector, so no setting is needed.
#include "export/formats.h"
#include "record/json.h"

#include <endian.h>

enum {
	BLOCK_SECTION = 0x0a0d0d0a,
	BLOCK_INTERFACE = 1,
	BLOCK_PACKET = 6,
	BYTE_ORDER_MARK = 0x1a2b3c4d,
	LINKTYPE_EXPORTED_PDU = 252,

	OPTION_END = 0,
	OPTION_COMMENT = 1,
	OPTION_SECTION_APPLICATION = 4,
	OPTION_INTERFACE_NAME = 2,
	OPTION_INTERFACE_RESOLUTION = 9,
	OPTION_PACKET_FLAGS = 2,
	NANOSECOND_DIGITS = 9,
	FLAG_INBOUND = 1,
	FLAG_OUTBOUND = 2,
};

// Before each PDU, and big-endian. A destination's tag is one more than its source's.
enum exported_tag {
	TAG_END = 0,
	TAG_DISSECTOR = 12,
	TAG_IPV4_SOURCE = 20,
	TAG_IPV6_SOURCE = 22,
	TAG_POINT_CODE_SOURCE = 28,
	TAG_ORIGINAL_FRAME = 30,
};

// The blocks are in this machine's byte order, which the section's mark announces.
static void append_u16(struct buffer *out, uint16_t value) {
	buffer_append(out, &value, sizeof(value));
}

static void append_u32(struct buffer *out, uint32_t value) {
	buffer_append(out, &value, sizeof(value));
}

static void append_padded(struct buffer *out, const void *bytes, size_t length) {
	buffer_append(out, bytes, length);
	buffer_append(out, "\0\0\0", -length % 4);
}

static void append_option(struct buffer *out, uint16_t code, const void *value, size_t length) {
	length = MIN(length, UINT16_MAX);
	append_u16(out, code);
	append_u16(out, length);
	append_padded(out, value, length);
}

static void append_text_option(struct buffer *out, uint16_t code, const char *text) {
	append_option(out, code, text, strlen(text));
}

static size_t open_block(struct buffer *out, uint32_t type) {
	append_u32(out, type);
	append_u32(out, 0);
	return out->length - 2 * sizeof(uint32_t);
}

// A block's length stands at both of its ends.
static void close_block(struct buffer *out, size_t start) {
	append_text_option(out, OPTION_END, "");
	uint32_t length = out->length + sizeof(length) - start;
	append_u32(out, length);
	memcpy(out->data + start + sizeof(uint32_t), &length, sizeof(length));
}

void pcapng_header(struct buffer *out) {
	size_t block = open_block(out, BLOCK_SECTION);
	append_u32(out, BYTE_ORDER_MARK);
	append_u16(out, 1); // version 1.0
	append_u16(out, 0);
	buffer_append(out, &(int64_t){-1}, sizeof(int64_t)); // the section's length is not known
	append_text_option(out, OPTION_SECTION_APPLICATION, "iuprobe " IUPROBE_VERSION);
	close_block(out, block);

	block = open_block(out, BLOCK_INTERFACE);
	append_u16(out, LINKTYPE_EXPORTED_PDU);
	append_u16(out, 0); // reserved
	append_u32(out, 0); // no snap length
	append_text_option(out, OPTION_INTERFACE_NAME, "Iu");
	append_option(out, OPTION_INTERFACE_RESOLUTION, &(uint8_t){NANOSECOND_DIGITS}, 1);
	close_block(out, block);
}

// `length` is a multiple of four.
static void append_tag(struct buffer *out, uint16_t tag, const void *value, size_t length) {
	append_u16(out, htobe16(tag));
	append_u16(out, htobe16(length));
	buffer_append(out, value, length);
}

static void append_endpoint(struct buffer *out, const struct trace_endpoint *endpoint, bool is_destination) {
	if (ip_is_v4(&endpoint->address))
		append_tag(out, TAG_IPV4_SOURCE + is_destination, endpoint->address.bytes + 12, 4);
	else if (ip_is_set(&endpoint->address))
		append_tag(out, TAG_IPV6_SOURCE + is_destination, endpoint->address.bytes, 16);
	// The second word is for the MTP3 variant and the network indicator, which a record does not keep.
	uint32_t point_code[2] = {htobe32(endpoint->node)};
	if ((endpoint->node & NODE_IS_ASSOCIATION) == 0)
		append_tag(out, TAG_POINT_CODE_SOURCE + is_destination, point_code, sizeof(point_code));
}

static void build_packet(const struct trace_message *message, struct buffer *out) {
	static const char dissector[8] = "ranap";
	append_tag(out, TAG_DISSECTOR, dissector, sizeof(dissector));
	append_endpoint(out, &message->source, false);
	append_endpoint(out, &message->destination, true);
	if (message->frame <= UINT32_MAX)
		append_tag(out, TAG_ORIGINAL_FRAME, &(uint32_t){htobe32(message->frame)}, sizeof(uint32_t));
	append_tag(out, TAG_END, "", 0);
	buffer_append(out, message->pdu.data, message->pdu.length);
}

// Short, and the same in form on every packet, so that a display filter can pick one record or subscriber.
static void build_comment(const struct record_tags *tags, const struct trace_message *message, struct buffer *out) {
	char id[RECORD_ID_TEXT_SIZE], imsi[DIGITS_TEXT_SIZE];
	buffer_printf(out, "record=%s", record_id_text(id, tags->id));
	if (tags->subject.ue.imsi != 0)
		buffer_printf(out, " imsi=%s", digits_text(imsi, tags->subject.ue.imsi));
	if (tags->order.reference.length > 0) {
		buffer_append_text(out, " trace_reference=");
		buffer_append_hex(out, tags->order.reference.bytes, tags->order.reference.length);
	}
	if (tags->order.has_trsr)
		buffer_printf(out, " trsr=%u", tags->order.trsr);
	buffer_printf(out, " domain=%s direction=%s", domain_name(message->domain) ?: "unknown",
		      direction_name(message->direction) ?: "unknown");
}

static void append_message(const struct record *record, size_t index, struct buffer *scratch, struct buffer *out) {
	const struct trace_message *message = &record->messages[index];
	size_t block = open_block(out, BLOCK_PACKET);
	scratch->length = 0;
	build_packet(message, scratch);
	append_u32(out, 0); // interface
	append_u32(out, message->time >> 32);
	append_u32(out, (uint32_t)message->time);
	append_u32(out, scratch->length); // captured
	append_u32(out, scratch->length);
	append_padded(out, scratch->data, scratch->length);

	// As the RNC sees it.
	uint32_t flags = message->direction == DIRECTION_UPLINK ? FLAG_OUTBOUND : FLAG_INBOUND;
	if (message->direction != DIRECTION_UNKNOWN)
		append_option(out, OPTION_PACKET_FLAGS, &flags, sizeof(flags));
	scratch->length = 0;
	build_comment(&record->tags, message, scratch);
	append_option(out, OPTION_COMMENT, scratch->data, scratch->length);
	if (index == 0) {
		scratch->length = 0;
		record_tags_json(&record->tags, scratch);
		append_option(out, OPTION_COMMENT, scratch->data, scratch->length);
	}
	close_block(out, block);
}

void pcapng_record(const struct record *record, struct buffer *out) {
	struct buffer scratch = {0};
	for (size_t i = 0; i < record->count; i++)
		append_message(record, i, &scratch, out);
	buffer_free(&scratch);
}

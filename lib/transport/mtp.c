// MTP2 signal units (Q.703) and MTP3 routing labels (Q.704, T1.111, JT-Q704).
#include "transport/layers.h"

enum {
	SHORTEST_MESSAGE_UNIT = 3,
	LONG_UNIT = 63, // the length indicator of anything longer too
	CHECK_BITS = 2,
};

// With the service information octet.
static const uint8_t header_lengths[] = {[MTP3_ITU] = 5, [MTP3_ANSI] = 8, [MTP3_JAPAN] = 6};

enum fate mtp2_read(struct transport *transport, struct packet *packet, struct bytes data, bool extended) {
	struct cursor in = cursor_over(data.data, data.length);
	cursor_skip(&in, extended ? 4 : 2);
	size_t length = extended ? cursor_le16(&in) & 0x1ff : cursor_u8(&in) & 0x3f;
	struct cursor unit = !extended && length == LONG_UNIT ? in : cursor_take(&in, length);
	if (!cursor_ok(&in))
		return FATE_MALFORMED;
	return length < SHORTEST_MESSAGE_UNIT ? FATE_MANAGEMENT : mtp3_read(transport, packet, bytes_left(&unit));
}

static struct bytes after_label(struct bytes data, enum mtp3_variant variant) {
	size_t header = MIN(header_lengths[variant], data.length);
	return (struct bytes){data.data + header, data.length - header};
}

// Nothing names the variant, but SCCP fits after only one label length, or else after the one that last did.
static enum mtp3_variant detect_variant(struct bytes data, uint8_t *last) {
	if (*last == MTP3_AUTO)
		*last = MTP3_ITU;
	for (size_t slack = 0; slack <= CHECK_BITS; slack += CHECK_BITS) {
		if (sccp_fits(after_label(data, *last), slack))
			return *last;
		for (enum mtp3_variant variant = MTP3_ITU; variant <= MTP3_JAPAN; variant++)
			if (variant != *last && sccp_fits(after_label(data, variant), slack))
				return *last = variant;
	}
	return *last;
}

static void read_label(struct transport_message *message, const uint8_t *label, enum mtp3_variant variant) {
	if (variant == MTP3_ANSI) {
		message->destination_node = load_le24(label);
		message->source_node = load_le24(label + 3);
	} else if (variant == MTP3_JAPAN) {
		message->destination_node = load_le16(label);
		message->source_node = load_le16(label + 2);
	} else {
		message->destination_node = load_le32(label) & 0x3fff;
		message->source_node = load_le32(label) >> 14 & 0x3fff;
	}
}

enum fate mtp3_read(struct transport *transport, struct packet *packet, struct bytes data) {
	if (data.length < header_lengths[MTP3_ITU])
		return FATE_MALFORMED;
	uint8_t service = data.data[0] & 0x0f;
	if (service != SERVICE_SCCP)
		return fate_of_service(service);
	enum mtp3_variant variant = transport->mtp3_setting;
	if (variant == MTP3_AUTO)
		variant = detect_variant(data, packet->direction != NULL ? &packet->direction->mtp3_variant
									 : &transport->mtp3_variant);
	if (data.length <= header_lengths[variant])
		return FATE_MALFORMED;
	read_label(&packet->message, data.data + 1, variant);
	return sccp_read(transport, packet, after_label(data, variant));
}

// SCCP messages (Q.713, T1.112, JT-Q713). The variants differ only in their addresses.
#include "transport/segments.h"

enum {
	TYPE_CR = 0x01,
	TYPE_CC = 0x02,
	TYPE_CREF = 0x03,
	TYPE_RLSD = 0x04,
	TYPE_RLC = 0x05,
	TYPE_DT1 = 0x06,
	TYPE_DT2 = 0x07,
	TYPE_UDT = 0x09,
	TYPE_IT = 0x10,
	TYPE_XUDT = 0x11,
	TYPE_LUDT = 0x13,
	TYPE_LUDTS = 0x14,

	PARAMETER_END = 0x00,
	PARAMETER_CALLED_ADDRESS = 0x03,
	PARAMETER_DATA = 0x0f,
	PARAMETER_SEGMENTATION = 0x10,

	ADDRESS_NATIONAL = 0x80,
	ADDRESS_GLOBAL_TITLE = 0x3c,
	ITU_HAS_POINT_CODE = 0x01,
	ITU_HAS_SUBSYSTEM = 0x02,
	ANSI_HAS_SUBSYSTEM = 0x01,
	ANSI_HAS_POINT_CODE = 0x02,

	DT1_HEADER = 7,
};

// A message type's parts, in their order (Q.713 4).
struct layout {
	uint8_t fixed_length; // with the type octet; 0 for a type that is not delivered
	uint8_t kind;
	bool destination_reference, source_reference;
	bool called_address, calling_address, data, optional_part;
	bool is_long; // pointers and the data's length take two octets
};

static const struct layout layouts[TYPE_LUDTS + 1] = {
	[TYPE_CR] = {5, TRANSPORT_REQUEST, .source_reference = true, .called_address = true, .optional_part = true},
	[TYPE_CC] = {8, TRANSPORT_CONFIRM, true, true, .optional_part = true},
	[TYPE_CREF] = {5, TRANSPORT_REFUSED, true, .optional_part = true},
	[TYPE_RLSD] = {8, TRANSPORT_RELEASED, true, true, .optional_part = true},
	[TYPE_RLC] = {7, TRANSPORT_RELEASE_COMPLETE, true, true},
	[TYPE_DT1] = {5, TRANSPORT_DATA, true, .data = true},
	[TYPE_DT2] = {6, TRANSPORT_DATA, true, .data = true},
	[TYPE_IT] = {11, TRANSPORT_INACTIVITY_TEST, true, true},
	[TYPE_UDT] = {2, TRANSPORT_UNITDATA, .called_address = true, true, true},
	[TYPE_XUDT] = {3, TRANSPORT_UNITDATA, .called_address = true, true, true, true},
	[TYPE_LUDT] = {3, TRANSPORT_UNITDATA, .called_address = true, true, true, true, .is_long = true},
};

struct parts {
	struct user_data user;
	struct bytes called_address;
	const uint8_t *end; // of the part that reaches furthest
};

// ANSI sets the national bit, swaps the two indicators and puts the subsystem first. A few ITU networks set that
// bit too, so the length has to agree.
static uint8_t subsystem_of(struct bytes address) {
	if (address.length < 2)
		return 0;
	uint8_t indicator = address.data[0];
	bool has_title = indicator & ADDRESS_GLOBAL_TITLE;
	size_t ansi_length = 1 + (indicator & ANSI_HAS_SUBSYSTEM ? 1 : 0) + (indicator & ANSI_HAS_POINT_CODE ? 3 : 0);
	if (indicator & ADDRESS_NATIONAL && (has_title || address.length == ansi_length))
		return indicator & ANSI_HAS_SUBSYSTEM ? address.data[1] : 0;
	if (!(indicator & ITU_HAS_SUBSYSTEM))
		return 0;
	// Without a title the subsystem comes last, which also serves the three-octet point codes of China.
	size_t position = !has_title ? address.length - 1 : indicator & ITU_HAS_POINT_CODE ? 3 : 1;
	return position < address.length ? address.data[position] : 0;
}

// A cursor from where the next pointer points; failed if that is 0. A pointer counts from its own last octet.
static inline struct cursor follow_pointer(struct cursor *pointers, bool is_long) {
	size_t distance = is_long ? cursor_le16(pointers) : cursor_u8(pointers);
	struct cursor target = *pointers;
	cursor_skip(&target, distance - 1);
	return target;
}

static inline struct bytes read_variable_part(struct cursor *pointers, bool long_pointer, bool long_length,
					      struct parts *parts) {
	struct cursor in = follow_pointer(pointers, long_pointer);
	struct cursor value = cursor_take(&in, long_length ? cursor_le16(&in) : cursor_u8(&in));
	if (!cursor_ok(&in))
		cursor_fail(pointers);
	parts->end = MAX(parts->end, in.at);
	return bytes_left(&value);
}

// Some senders leave out the closing octet.
static inline void read_optional_part(struct cursor *pointers, bool is_long, struct parts *parts) {
	struct cursor peek = *pointers;
	if ((is_long ? cursor_le16(&peek) : cursor_u8(&peek)) == 0) {
		*pointers = peek;
		return;
	}
	struct cursor in = follow_pointer(pointers, is_long);
	for (uint8_t name; cursor_left(&in) > 0 && (name = cursor_u8(&in)) != PARAMETER_END;) {
		struct cursor value = cursor_take(&in, cursor_u8(&in));
		if (name == PARAMETER_DATA)
			parts->user.data = bytes_left(&value);
		else if (name == PARAMETER_CALLED_ADDRESS)
			parts->called_address = bytes_left(&value);
		else if (name == PARAMETER_SEGMENTATION)
			parts->user.segmentation = cursor_bytes(&value, 4);
	}
	if (!cursor_ok(&in))
		cursor_fail(pointers);
	parts->end = MAX(parts->end, in.at);
}

static inline bool read_parts(struct bytes data, const struct layout *layout, struct parts *parts) {
	struct cursor in = cursor_over(data.data, data.length);
	*parts = (struct parts){.user.data.data = data.data, .end = data.data};
	if (!cursor_skip(&in, layout->fixed_length))
		return false;
	parts->user.more = layout->kind == TRANSPORT_DATA && in.at[-1] & 1;
	if (layout->called_address)
		parts->called_address = read_variable_part(&in, layout->is_long, false, parts);
	if (layout->calling_address)
		parts->user.calling_address = read_variable_part(&in, layout->is_long, false, parts);
	if (layout->data)
		parts->user.data = read_variable_part(&in, layout->is_long, layout->is_long, parts);
	if (layout->optional_part)
		read_optional_part(&in, layout->is_long, parts);
	parts->end = MAX(parts->end, in.at);
	return cursor_ok(&in);
}

static const struct layout *layout_of(struct bytes data) {
	bool is_known = data.length > 0 && data.data[0] >= TYPE_CR && data.data[0] <= TYPE_LUDTS;
	return is_known ? &layouts[data.data[0]] : NULL;
}

bool sccp_fits(struct bytes data, size_t slack) {
	const struct layout *layout = layout_of(data);
	struct parts parts;
	return layout != NULL && layout->fixed_length != 0 && read_parts(data, layout, &parts) &&
	       (size_t)(data.data + data.length - parts.end) <= slack;
}

__attribute__((noinline)) static enum fate read_any_type(struct transport *transport, struct packet *packet,
							 struct bytes data) {
	const struct layout *layout = layout_of(data);
	struct parts parts;
	if (layout != NULL && layout->fixed_length == 0)
		return FATE_OTHER_SCCP;
	if (layout == NULL || !read_parts(data, layout, &parts))
		return FATE_MALFORMED;
	struct transport_message *message = &packet->message;
	const uint8_t *references = data.data + 1;
	message->kind = layout->kind;
	message->destination_reference = layout->destination_reference ? load_le24(references) : 0;
	message->source_reference =
		layout->source_reference ? load_le24(references + (layout->destination_reference ? 3 : 0)) : 0;
	message->subsystem = subsystem_of(parts.called_address);
	return segments_deliver(transport, packet, &parts.user);
}

// Most messages are a DT1 whose data follows its pointer, and take the short way.
enum fate sccp_read(struct transport *transport, struct packet *packet, struct bytes data) {
	struct transport_message *message = &packet->message;
	const uint8_t *header = data.data;
	message->carrier = CARRIER_SCCP;
	if (data.length < DT1_HEADER || header[0] != TYPE_DT1 || header[5] != 1 || header[6] > data.length - DT1_HEADER)
		return read_any_type(transport, packet, data);
	message->kind = TRANSPORT_DATA;
	message->destination_reference = load_le24(header + 1);
	message->source_reference = 0;
	message->subsystem = 0;
	return segments_deliver(transport, packet,
				&(struct user_data){.data = {header + DT1_HEADER, header[6]}, .more = header[4] & 1});
}

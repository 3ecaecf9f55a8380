// Finds the address and the user data in a short message (TS 24.011 7.3, TS 23.040 9.2.2).
#include "codec/nas/privacy.h"

enum relay_type { // the low bit is set from the network
	RP_DATA = 0,
	RP_ACK = 2,
	RP_ERROR = 4,
	RP_MEMORY_AVAILABLE = 6,
};

enum {
	RP_USER_DATA_IEI = 0x41,
	TP_DELIVER = 0,
	TP_SUBMIT = 1,
	TP_COMMAND_OR_STATUS_REPORT = 2,
	TIME_STAMP_SIZE = 7,
	PROTOCOL_AND_CODING_SIZE = 2,
};

static void read_address(struct cursor *in, struct short_message *out) {
	size_t size = (cursor_u8(in) + 1U) / 2;
	cursor_skip(in, 1); // type of address
	struct cursor number = cursor_take(in, size);
	out->address = cursor_rest(&number);
}

// Steps over what a TP-Parameter-Indicator announces before the user data (9.2.3.27).
static void skip_indicated(struct cursor *in, size_t gap) {
	uint8_t indicator = cursor_u8(in);
	for (uint8_t last = indicator; last >= 0x80;)
		last = cursor_u8(in);
	cursor_skip(in, gap + (indicator & 1) + (indicator >> 1 & 1));
}

// These leave the cursor at the length of the user data, or at the end.
static void read_uplink_data(struct cursor *in, uint8_t first, struct short_message *out) {
	static const uint8_t validity_period_sizes[] = {0, 7, 1, 7};
	cursor_skip(in, 1); // reference
	if ((first & 3) == TP_SUBMIT) {
		read_address(in, out);
		cursor_skip(in, PROTOCOL_AND_CODING_SIZE + validity_period_sizes[first >> 3 & 3]);
	} else if ((first & 3) == TP_COMMAND_OR_STATUS_REPORT) {
		cursor_skip(in, 3); // protocol, command type, message number
		read_address(in, out);
	} else {
		cursor_fail(in);
	}
}

static void read_downlink_data(struct cursor *in, uint8_t first, struct short_message *out) {
	if ((first & 3) == TP_DELIVER) {
		read_address(in, out);
		cursor_skip(in, PROTOCOL_AND_CODING_SIZE + TIME_STAMP_SIZE);
	} else if ((first & 3) == TP_COMMAND_OR_STATUS_REPORT) {
		cursor_skip(in, 1); // reference
		read_address(in, out);
		cursor_skip(in, 2 * TIME_STAMP_SIZE + 1); // and the status
		if (cursor_left(in) > 0)
			skip_indicated(in, 0);
	} else {
		cursor_fail(in);
	}
}

// A length that matches neither in octets nor in septets shows that the fields before it were misread.
static bool user_data_fits(struct cursor *in) {
	size_t length = cursor_left(in) > 0 ? cursor_u8(in) : 0;
	return cursor_ok(in) && (cursor_left(in) == length || cursor_left(in) == (length * 7 + 7) / 8);
}

static void read_transfer_message(struct cursor in, uint8_t relay, struct short_message *out) {
	bool downlink = (relay & 1) != 0;
	uint8_t first = cursor_u8(&in);
	out->text = cursor_rest(&in);
	if ((relay & ~1) != RP_DATA) {
		cursor_skip(&in, (relay & ~1) == RP_ERROR); // failure cause
		if (cursor_left(&in) > 0)
			skip_indicated(&in, downlink ? TIME_STAMP_SIZE : 0);
	} else if (downlink) {
		read_downlink_data(&in, first, out);
	} else {
		read_uplink_data(&in, first, out);
	}
	out->parsed = user_data_fits(&in);
	if (out->parsed)
		out->text = cursor_rest(&in);
}

struct short_message short_message_read(struct bytes relay_message) {
	struct cursor in = cursor_over(relay_message.data, relay_message.length);
	uint8_t relay = cursor_u8(&in) & 7;
	cursor_skip(&in, 1); // reference
	struct short_message out = {.address = {in.at, 0}, .text = cursor_rest(&in)};

	if ((relay & ~1) == RP_DATA) {
		cursor_skip(&in, cursor_u8(&in)); // originator
		cursor_skip(&in, cursor_u8(&in)); // destination
	} else {
		if ((relay & ~1) == RP_ERROR)
			cursor_skip(&in, cursor_u8(&in)); // cause
		if (cursor_ok(&in) && cursor_left(&in) == 0)
			return (struct short_message){out.address, cursor_rest(&in), true};
		if (relay >= RP_MEMORY_AVAILABLE || cursor_u8(&in) != RP_USER_DATA_IEI)
			return out;
	}
	size_t length = cursor_u8(&in);
	if (cursor_ok(&in) && length == cursor_left(&in))
		read_transfer_message(in, relay, &out);
	return out;
}

#include "codec/nas/privacy.h"

#include "codec/nas/reader.h"

// The containers of Protocol Configuration Options (TS 24.008 10.5.6.3) that hold something private.
enum {
	CONTAINER_MSISDN = 0x000e,
	CONTAINER_PAP = 0xc023,
	CONTAINER_CHAP = 0xc223,
	CONTAINER_EAP = 0xc227,

	PPP_HEADER_SIZE = 4, // code, identifier, length
	PAP_REQUEST = 1,
	PAP_REFUSAL = 3,
	CHAP_CHALLENGE = 1,
	CHAP_RESPONSE = 2,
	CHAP_FAILURE = 4,
};

// Zeroes `fields` values that each stand behind a length, and whatever follows them.
static void wipe_counted_fields(struct bytes body, unsigned fields) {
	struct cursor in = cursor_over(body.data, body.length);
	for (; fields > 0; fields--) {
		struct cursor field = cursor_take(&in, cursor_u8(&in));
		wipe(cursor_rest(&field));
	}
	wipe(cursor_ok(&in) ? cursor_rest(&in) : body);
}

// A peer id and a password (RFC 1334 2.2.1), or a value and a name (RFC 1994 4.1). The verdicts hold neither.
static void mask_credentials(unsigned container, struct bytes packet) {
	uint8_t code = packet.length > 0 ? packet.data[0] : 0;
	struct bytes body = bytes_after(packet, PPP_HEADER_SIZE);
	bool is_verdict = container == CONTAINER_PAP
				  ? code > PAP_REQUEST && code <= PAP_REFUSAL
				  : container == CONTAINER_CHAP && code > CHAP_RESPONSE && code <= CHAP_FAILURE;
	if (container == CONTAINER_PAP && code == PAP_REQUEST)
		wipe_counted_fields(body, 2);
	else if (container == CONTAINER_CHAP && (code == CHAP_CHALLENGE || code == CHAP_RESPONSE))
		wipe_counted_fields(body, 1);
	else if (!is_verdict)
		wipe(body);
}

// False if the containers do not add up.
static bool mask_configuration_options(struct bytes options, bool with_msisdn) {
	struct cursor in = cursor_over(options.data, options.length);
	cursor_skip(&in, options.length > 0); // configuration protocol
	while (cursor_left(&in) > 0) {
		unsigned id = cursor_be16(&in);
		struct cursor content = cursor_take(&in, cursor_u8(&in));
		if (id == CONTAINER_PAP || id == CONTAINER_CHAP || id == CONTAINER_EAP)
			mask_credentials(id, cursor_rest(&content));
		else if (id == CONTAINER_MSISDN && with_msisdn)
			wipe(cursor_rest(&content));
	}
	return cursor_ok(&in);
}

// After an element that does not parse, its length cannot be trusted either.
static void wipe_to_end(struct nas_reader *reader, const uint8_t *from) {
	wipe((struct bytes){from, reader->in.end - from});
	cursor_fail(&reader->in);
}

void nas_mask(struct bytes nas) {
	struct nas_reader reader = nas_reader_open(nas.data, nas.length);
	if (!nas_may_hold_secrets(&reader))
		return;
	for (struct nas_element element; nas_reader_next(&reader, &element);) {
		switch (element.role) {
		case ROLE_RELAY_MESSAGE:
			wipe_to_end(&reader, short_message_read(element.value).text.data);
			break;
		case ROLE_FACILITY:
			if (!facility_mask(element.value))
				wipe_to_end(&reader, element.value.data);
			break;
		case ROLE_CONFIGURATION_OPTIONS:
			if (!mask_configuration_options(element.value, false))
				wipe_to_end(&reader, element.value.data);
			break;
		case ROLE_KEYPAD:
		case ROLE_UNPARSED:
			wipe(element.value);
			break;
		default:
			break;
		}
	}
}

// The first nibble gives the type; a temporary identity starts at the second octet.
static void anonymise_identity(struct bytes value, enum anonymity level) {
	unsigned type = value.length > 0 ? value.data[0] & IDENTITY_TYPE_MASK : 0;
	if (type == IDENTITY_TEMPORARY)
		wipe(bytes_after(value, 1));
	else
		wipe_digits(value,
			    1 + (type == IDENTITY_IMEI || type == IDENTITY_IMEISV ? equipment_digits_kept(level) : 0));
}

// The digits follow the type of number, and a presentation indicator if its top bit is clear.
static void anonymise_number(struct bytes value) {
	wipe_digits(value, value.length > 0 && value.data[0] < 0x80 ? 4 : 2);
}

static void anonymise_short_message(struct nas_reader *reader, struct bytes value) {
	struct short_message message = short_message_read(value);
	wipe_digits(message.address, 0);
	if (!message.parsed)
		wipe_to_end(reader, message.text.data);
}

void nas_anonymise(struct bytes nas, enum anonymity level) {
	struct nas_reader reader = nas_reader_open(nas.data, nas.length);
	for (struct nas_element element; nas_reader_next(&reader, &element);) {
		switch (element.role) {
		case ROLE_IDENTITY:
		case ROLE_COMBINED_IDENTITY:
		case ROLE_EXTRA_IDENTITY:
			anonymise_identity(element.value, level);
			break;
		case ROLE_CALLED_NUMBER:
		case ROLE_PARTY_NUMBER:
			anonymise_number(element.value);
			break;
		case ROLE_PDP_ADDRESS:
			wipe(bytes_after(element.value, 2)); // behind its organisation and type
			break;
		case ROLE_RELAY_MESSAGE:
			anonymise_short_message(&reader, element.value);
			break;
		case ROLE_CONFIGURATION_OPTIONS:
			if (!mask_configuration_options(element.value, true))
				wipe_to_end(&reader, element.value.data);
			break;
		case ROLE_FACILITY: // many operations carry a number or a name
		case ROLE_UNPARSED:
			wipe(element.value);
			break;
		default:
			break;
		}
	}
}

// Steps through the information elements of a NAS message (TS 24.007 11.2), for every part that looks inside one.
#pragma once

#include "base/cursor.h"
#include "codec/nas/catalogue.h"

struct nas_reader {
	struct cursor in;
	const struct nas_protocol_info *protocol;
	const struct nas_message_type *message; // NULL if unknown: all that follows the header is then unparsed
	const char *layout;                     // what is left of the mandatory part
	uint8_t discriminator;
	uint8_t type;
};

struct nas_element {
	enum nas_role role;
	struct bytes value;
};

static inline struct nas_reader nas_reader_open(const uint8_t *pdu, size_t length) {
	struct nas_reader reader = {.in = cursor_over(pdu, length)};
	uint8_t first = cursor_u8(&reader.in);
	reader.discriminator = first & 0xf;
	reader.protocol = &nas_protocols[reader.discriminator];
	// A transaction identifier of 7 goes on in another octet, whose top bit is set.
	if (UNLIKELY((first & 0x70) == 0x70) && reader.protocol->has_transactions && length > 2 && pdu[1] >= 0x80)
		cursor_skip(&reader.in, 1);
	reader.type = cursor_u8(&reader.in);
	if (reader.protocol->types == NULL)
		return reader;
	reader.type &= reader.protocol->type_mask;
	if (reader.type < NAS_MESSAGE_TYPES && reader.protocol->types[reader.type].name != NULL) {
		reader.message = &reader.protocol->types[reader.type];
		reader.layout = reader.message->layout;
	}
	return reader;
}

// An unknown protocol may hold anything.
static inline bool nas_may_hold_secrets(const struct nas_reader *reader) {
	return reader->protocol->carries_secrets || reader->protocol->types == NULL;
}

static inline size_t nas_mandatory_size(struct cursor *in, char letter) {
	switch (letter) {
	case ROLE_SERVICE_TYPE:
	case ROLE_CAUSE:
		return 1;
	case ROLE_LAI:
		return 5;
	case ROLE_RAI:
		return 6;
	default:
		return letter <= '9' ? (size_t)(letter - '0') : cursor_u8(in);
	}
}

static inline size_t nas_optional_size(struct nas_reader *reader, enum nas_role *role) {
	uint8_t identifier = cursor_u8(&reader->in);
	*role = ROLE_OTHER;
	if (identifier >= 0x80)
		return 0;
	struct nas_option option = reader->protocol->options[identifier];
	if (option.role != 0)
		*role = option.role;
	if (option.size == NAS_LONG_LENGTH)
		return cursor_be16(&reader->in);
	return option.size != 0 ? option.size : cursor_u8(&reader->in);
}

// False at the end. An element that overruns the message is ROLE_UNPARSED, without its identifier and length.
static inline bool nas_reader_next(struct nas_reader *reader, struct nas_element *out) {
	struct cursor *in = &reader->in;
	if (cursor_left(in) == 0)
		return false;
	size_t size = SIZE_MAX;
	out->role = ROLE_UNPARSED;
	if (LIKELY(reader->message != NULL)) {
		out->role = (enum nas_role)reader->layout[0];
		size = out->role != 0 ? nas_mandatory_size(in, *reader->layout++)
				      : nas_optional_size(reader, &out->role);
	}
	out->value = (struct bytes){in->at, MIN(size, cursor_left(in))};
	if (!cursor_skip(in, size) || !cursor_ok(in))
		out->role = ROLE_UNPARSED;
	return true;
}

// The types of a mobile identity (TS 24.008 10.5.1.4), in the low bits of its first octet.
enum mobile_identity_type {
	IDENTITY_IMSI = 1,
	IDENTITY_IMEI = 2,
	IDENTITY_IMEISV = 3,
	IDENTITY_TEMPORARY = 4,
	IDENTITY_TYPE_MASK = 7,
};

// The NAS messages: their names, meanings and layouts.
#pragma once

#include "codec/nas.h"

enum {
	NAS_MESSAGE_TYPES = 0x60, // no higher type is defined
};

// What an information element holds. The letters spell the mandatory part of a message in its layout, where a digit
// stands for that many octets of no interest.
enum nas_role {
	ROLE_OTHER = 'L',        // LV, as are the rest unless they say otherwise
	ROLE_SERVICE_TYPE = 'T', // one octet
	ROLE_CAUSE = 'C',        // one octet
	ROLE_LAI = 'A',          // five octets
	ROLE_RAI = 'R',          // six octets
	ROLE_CLEARING_CAUSE = 'K',
	ROLE_IDENTITY = 'I',
	ROLE_COMBINED_IDENTITY = 'M', // the MS identity in an accept of a combined procedure
	ROLE_EXTRA_IDENTITY = 'X',    // one that correlation does not use
	ROLE_FACILITY = 'F',
	ROLE_KEYPAD = 'D',
	ROLE_CALLED_NUMBER = 'N',
	ROLE_PARTY_NUMBER = 'O', // any other, or a container of numbers
	ROLE_APN = 'P',
	ROLE_PDP_ADDRESS = 'Q',
	ROLE_CONFIGURATION_OPTIONS = 'G',
	ROLE_RELAY_MESSAGE = 'S',
	ROLE_UNPARSED = '?', // the rest of a message, from where it stops making sense
};

struct nas_message_type {
	const char *name; // NULL if the type is not defined
	const char *layout;
	uint8_t direction;
	uint8_t event;
};

// An optional element that is not a plain TLV of no interest.
struct nas_option {
	uint8_t role;
	uint8_t size; // of the value of a TV; else 0, or NAS_LONG_LENGTH
};

enum {
	NAS_LONG_LENGTH = UINT8_MAX, // a TLV-E, with two octets of length
};

struct nas_protocol_info {
	const char *name;
	const struct nas_message_type *types; // NAS_MESSAGE_TYPES of them; NULL if the protocol is unknown
	const struct nas_option *options;     // by IEI, below 0x80
	uint8_t type_mask;                    // clears the send sequence number
	uint8_t domain;
	bool has_transactions;
	bool carries_secrets;
};

extern const struct nas_protocol_info nas_protocols[16];

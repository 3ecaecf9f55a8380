// What the scanner and the masking know about each procedure without the schema.
#pragma once

#include "codec/procedures.h"

enum procedure_cargo {
	CARRIES_NO_SECRET,
	CARRIES_NAS,
	CARRIES_KEYS, // assumed of any message that the standard does not define
};

struct procedure_traits {
	uint8_t kinds;     // bit n is set if it has a message of kind n
	uint8_t initiator; // the direction of its initiating message, if that is always the same
	uint8_t cargo;
};

extern const struct procedure_traits procedure_traits[UINT8_MAX + 1];

static inline bool message_is_defined(unsigned kind, uint8_t procedure) {
	return kind < RANAP_KINDS && (procedure_traits[procedure].kinds >> kind & 1) != 0;
}

static inline enum procedure_cargo message_cargo(unsigned kind, uint8_t procedure) {
	return message_is_defined(kind, procedure) ? procedure_traits[procedure].cargo : CARRIES_KEYS;
}

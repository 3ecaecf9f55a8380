// An open type: the value of an IE or of a PDU. The schema knows it as OpenValue.
#pragma once

#include "base/common.h"

#include <asn_application.h>

struct schema_type;

typedef struct open_value {
	const struct schema_type *type; // NULL for an unknown IE or procedure, or a foreign container
	void *value;                    // asn1c's struct for `type`; NULL if there is no type or it is malformed
	struct bytes encoding;          // always set by the decoder; the encoder uses it where `value` is NULL
	size_t surplus;                 // octets of the encoding that follow the value
} OpenValue_t;

extern asn_TYPE_descriptor_t asn_DEF_OpenValue;

// PDUs as XML (X.693), through asn1c's runtime. Off the per-frame path; any thread may call.
#pragma once

#include "base/buffer.h"
#include "base/log.h"

struct schema_type;

// Appends the PDU's XML, or is false as for ranap_json. `violation` names the first value that breaks its
// constraints, and is empty if none does.
bool ranap_xer(struct bytes pdu, struct buffer *out, struct error *violation, struct error *error);

// For ranap_init: teaches a descriptor to print the values and alternatives of later releases.
void xer_adapt(const struct schema_type *type);

// What a message is called, read from its PDU. Any thread may call.
#pragma once

#include "base/common.h"

// Static texts, or NULL.
struct message_label {
	const char *name;      // "DirectTransfer"
	const char *nas;       // "Location Updating Request"
	const char *malformed; // why the envelope or the IE container does not decode
};

struct message_label message_label(struct bytes pdu);

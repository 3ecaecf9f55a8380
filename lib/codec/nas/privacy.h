// Masking and anonymising inside a NAS message, in place. For codec/mask only.
#pragma once

#include "codec/mask/wipe.h"

void nas_mask(struct bytes nas);
void nas_anonymise(struct bytes nas, enum anonymity level);

// The private parts of a short message; either may be empty.
struct short_message {
	struct bytes address; // the digits of the other party
	struct bytes text;    // the user data or, if it is not `parsed`, all that could not be
	bool parsed;
};

// From the RP message in CP-DATA.
struct short_message short_message_read(struct bytes relay_message);

// Zeroes USSD strings and passwords. False if the components do not parse.
bool facility_mask(struct bytes facility);

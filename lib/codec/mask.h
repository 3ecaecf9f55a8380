// Zeroes secrets in a PDU, in place and with every length unchanged. No allocation; any thread may call.
#pragma once

#include "codec/identity.h"

// Keys, message text and credentials, and whatever could hold them and cannot be parsed. It changes nothing in a
// well-formed PDU for which neither scanner found a secret, so the per-message path may skip it then.
void ranap_mask(uint8_t *pdu, size_t length);

// The levels of TS 32.422 4.7.
enum anonymity {
	ANONYMITY_OFF,
	ANONYMITY_TAC, // only the first 8 digits of an IMEI(SV) stay
	ANONYMITY_FULL,
};

// IMSI, IMEI(SV), MSISDN and temporary identities, in RANAP and in NAS.
void ranap_anonymise(uint8_t *pdu, size_t length, enum anonymity level);

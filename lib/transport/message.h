// What transport makes of frames: SCCP, SUA and RUA messages in one form, each once and whole.
#pragma once

#include "base/address.h"
#include "base/frame.h"

enum {
	TRANSPORT_MAX_PAYLOAD = 65535,
};

enum transport_kind {
	TRANSPORT_REQUEST,          // CR, CORE, RUA Connect: source reference
	TRANSPORT_CONFIRM,          // CC, COAK: both references
	TRANSPORT_REFUSED,          // CREF, COREF: destination reference
	TRANSPORT_DATA,             // DT1, DT2, CODT, RUA Direct Transfer: destination reference
	TRANSPORT_INACTIVITY_TEST,  // IT, COIT: both references
	TRANSPORT_RELEASED,         // RLSD, RELRE, RUA Disconnect: both references
	TRANSPORT_RELEASE_COMPLETE, // RLC, RELCO: both references
	TRANSPORT_UNITDATA,         // UDT, XUDT, LUDT, CLDT, RUA Connectionless Transfer
	TRANSPORT_GAP,              // the tap lost chunks of `association`; only it and `frame` are set
};

enum transport_carrier {
	CARRIER_SCCP,
	CARRIER_SUA,
	// Both references are always set and equal: the context id, with RUA_PS_DOMAIN for that domain.
	CARRIER_RUA,
};

#define RUA_PS_DOMAIN (UINT32_C(1) << 24)

struct transport_message {
	const struct frame *frame; // the one that completed the message
	const uint8_t *payload;    // the user data, reassembled; it need not be RANAP
	uint32_t length;           // may be 0
	uint32_t source_node, destination_node;
	uint32_t source_reference, destination_reference;
	// Both directions share it. From 1 to the configured number of associations, and reused; 0 without SCTP.
	uint32_t association;
	uint16_t network; // point codes are unique only within it; 0 unless configured
	uint8_t kind;
	uint8_t carrier;
	uint8_t subsystem; // the called SSN, or 0 where the message has none
	bool is_late;      // the tap showed it after chunks that were sent later
	struct ip_address source_address, destination_address;
};

// NAS messages (TS 24.008, 24.011, 24.080): what correlation and a call flow need. Any thread may call.
#pragma once

#include "codec/identity.h"

// The protocol discriminators (TS 24.007 11.2.3.1.1).
enum nas_protocol {
	NAS_CC = 3,
	NAS_MM = 5,
	NAS_RR = 6,
	NAS_GMM = 8,
	NAS_SHORT_MESSAGES = 9,
	NAS_SM = 10,
	NAS_SS = 11,
};

// What a message means to correlation, to a record's summary and to the indicators.
enum nas_event {
	NAS_OTHER,
	NAS_LOCATION_UPDATE_REQUEST,
	NAS_LOCATION_UPDATE_ACCEPT,
	NAS_LOCATION_UPDATE_REJECT,
	NAS_ATTACH_REQUEST,
	NAS_ATTACH_ACCEPT,
	NAS_ATTACH_REJECT,
	NAS_ROUTING_UPDATE_REQUEST,
	NAS_ROUTING_UPDATE_ACCEPT,
	NAS_ROUTING_UPDATE_REJECT,
	NAS_DETACH,
	NAS_REALLOCATION,          // of a TMSI or P-TMSI
	NAS_PAGING_RESPONSE,       // or a Service Request of that type
	NAS_CALL,                  // Setup, or CM Service or Re-establishment Request for one
	NAS_EMERGENCY_CALL,        // Emergency Setup, or CM Service Request for one
	NAS_SMS,                   // CP-DATA, or CM Service Request for SMS
	NAS_SUPPLEMENTARY_SERVICE, // Register, or CM Service Request for it
	NAS_DATA,                  // Service Request for data, or a PDP context's activation
	NAS_CLEARING,              // CC Disconnect, Release or Release Complete
	NAS_REJECT,                // any other reject, abort or error that ends a procedure
	NAS_EVENTS,
};

enum nas_found {
	NAS_FOUND_IMSI = 1 << 0,
	NAS_FOUND_IMEI = 1 << 1,
	NAS_FOUND_IMEISV = 1 << 2,
	NAS_FOUND_PRESENTED = 1 << 3, // the UE names itself by `temporary_identity`
	NAS_FOUND_ASSIGNED = 1 << 4,  // the network gives out `temporary_identity`
	NAS_FOUND_AREA = 1 << 5,      // the old area in a request, the new one in an accept or reallocation
	NAS_FOUND_CAUSE = 1 << 6,
	NAS_FOUND_FAILURE = 1 << 7,       // a reject, or a clearing whose cause is not a normal one
	NAS_FOUND_SECRET = 1 << 8,        // ranap_mask may have something to do here
	NAS_FOUND_COMBINED_TMSI = 1 << 9, // a combined attach or update also gives out `combined_tmsi`
};

struct nas_scan {
	// Always set.
	uint8_t protocol;  // the discriminator
	uint8_t type;      // without the send sequence bits
	uint8_t domain;    // unknown for a protocol that both domains carry, such as SMS
	uint8_t direction; // if the message goes only one way
	uint8_t event;
	uint16_t found;

	// Set only with their bit in `found`.
	uint8_t cause;
	uint32_t temporary_identity;
	uint32_t combined_tmsi;
	struct area area;
	digits imsi, imei, imeisv;
};

void nas_scan(const uint8_t *pdu, size_t length, struct nas_scan *out);

// For people; off the per-frame path. The texts are printable ASCII, and empty where the message has none.
struct nas_description {
	const char *protocol; // "MM", "CC", "GMM", "SM", "SMS", "SS", "RR"; NULL if unknown
	const char *name;     // "Location Updating Request"; NULL if unknown
	char cause[80];       // "user busy (17)"
	char dialled[48];
	char apn[104];
	bool failure;
};

void nas_describe(const uint8_t *pdu, size_t length, struct nas_description *out);
// NULL for a cause that the protocol does not name.
const char *nas_cause_name(unsigned protocol, unsigned cause);

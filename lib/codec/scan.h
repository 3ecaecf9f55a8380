// The fast scanner: steps over a PDU's IE container and picks out what correlation needs. Any thread may call it.
#pragma once

#include "codec/procedures.h"

// Why the envelope or the IE container does not decode. One bad IE is no fault: it is left out.
enum ranap_fault {
	RANAP_WELL_FORMED,
	RANAP_BAD_ENVELOPE,
	RANAP_CUT_SHORT,
	RANAP_BAD_CONTAINER,
	RANAP_TOO_LONG,
};

enum ranap_found {
	FOUND_CAUSE = 1 << 0,
	FOUND_NAS = 1 << 1,
	FOUND_IMSI = 1 << 2,
	FOUND_TEMPORARY_IDENTITY = 1 << 3, // of Paging
	FOUND_AREA = 1 << 4,               // LAI and RAC, or the Paging Area
	FOUND_SERVICE_AREA = 1 << 5,
	FOUND_CSG = 1 << 6,
	FOUND_RNC = 1 << 7, // the RNC at this end of the link: Global RNC-ID, or an enhanced relocation's target
	FOUND_CONNECTION_ID = 1 << 8,
	FOUND_EMERGENCY = 1 << 9,         // Emergency Cause
	FOUND_REDIRECT_ATTEMPT = 1 << 10, // MOCN
	FOUND_REDIRECTION = 1 << 11,      // Redirection Indication, or Reroute NAS Request
	FOUND_REDIRECTION_COMPLETED = 1 << 12,
	FOUND_RABS_SET_UP = 1 << 13,
	FOUND_RABS_FAILED = 1 << 14,
	FOUND_SECRET = 1 << 15,  // ranap_mask may have something to do outside the NAS PDU
	FOUND_SURPLUS = 1 << 16, // bytes follow the message's last IE, or the PDU
};

struct ranap_scan {
	// Always set. With RANAP_BAD_ENVELOPE, and for a kind of PDU from a later release, kind and procedure are
	// 0xff. With any fault, `found` is 0.
	uint8_t fault;
	uint8_t kind;
	uint8_t procedure;
	uint8_t domain;    // from the CN Domain Indicator
	uint8_t direction; // if the message goes only one way, or its IEs show the sender
	uint32_t found;

	// Set only with their bit in `found`.
	struct bytes nas; // within the PDU; of one that comes in fragments, the first piece
	digits imsi;      // Permanent NAS UE Identity
	uint32_t temporary_identity;
	uint32_t connection_id;
	uint32_t csg;
	struct area area;
	struct area service_area;
	uint16_t service_area_code;
	uint16_t cause;
	uint16_t rabs_set_up, rabs_failed;
	struct rnc_identity rnc;
};

void ranap_scan(const uint8_t *pdu, size_t length, struct ranap_scan *out);

// NULL for RANAP_WELL_FORMED.
const char *ranap_fault_text(enum ranap_fault fault);
// Whether a scanned PDU is good evidence that a link carries RANAP and not BSSAP, TCAP or another user of SCCP: a
// defined message whose lengths add up exactly.
bool ranap_is_evident(const uint8_t *pdu, size_t length, const struct ranap_scan *scan);

// The simulated network, all in PLMN 001-01: one MSC, one SGSN, the RNCs and the subscribers.
#pragma once

#include "codec/causes.h"
#include "codec/procedures.h"
#include "synth/dice.h"
#include "synth/synth.h"

#define TEST_PLMN_OCTETS 0x00, 0xf1, 0x10
#define TEST_PLMN_TEXT "001-01"

enum {
	ROUTING_AREA_CODE = 1,
	FIRST_EXTENDED_RNC_ID = 4096,
	SPARE_REFERENCES = 64,
};

// What the probe's indicators must show.
enum tally {
	TALLY_CONNECTIONS,
	TALLY_RABS_SET_UP,
	TALLY_RABS_FAILED,
	TALLY_PAGINGS,
	TALLY_PAGINGS_ANSWERED,
	TALLY_LOCATION_UPDATES_ACCEPTED,
	TALLY_LOCATION_UPDATES_REJECTED,
	TALLY_ATTACHES_ACCEPTED,
	TALLY_ATTACHES_REJECTED,
	TALLY_ROUTING_UPDATES_ACCEPTED,
	TALLY_ROUTING_UPDATES_REJECTED,
	TALLY_RELOCATIONS_SUCCEEDED,
	TALLY_RELOCATIONS_FAILED,
	TALLY_RELOCATIONS_CANCELLED,
	TALLY_RESETS,
	TALLY_RESET_RESOURCES,
	TALLIES,
};

struct signalling_point {
	uint32_t point_code;
	uint32_t address; // IPv4
	uint32_t next_reference;
	uint32_t next_connection_id;
	// Released local references, oldest first.
	uint32_t spare[SPARE_REFERENCES];
	unsigned spare_first, spare_count;
};

// One direction of an SCTP association.
struct path {
	const struct signalling_point *source, *destination;
	struct path *reverse;
	uint16_t source_port, destination_port;
	uint32_t verification_tag;
	uint32_t next_tsn;
	uint16_t next_in_stream[4];
	uint16_t next_ip_id;
	unsigned unacknowledged; // packets
};

// Iu-CS or Iu-PS of one RNC.
struct iu_interface {
	struct controller *rnc;
	struct signalling_point *core;
	enum domain domain;
	struct path uplink, downlink;
	uint64_t tallies[TALLIES];
	uint64_t messages[RANAP_PROCEDURES];
	uint64_t releases[RANAP_CAUSE_LIMIT];
};

// An RNC. It serves one location area.
struct controller {
	struct signalling_point point;
	uint32_t id;
	char extension[64]; // its Extended RNC-ID, as part of a form
	uint16_t lac;
	bool reserved;        // by a flow that needs it to itself
	uint64_t shown_frame; // where its Global RNC-ID first appeared; 0 until then
	struct iu_interface cs, ps;
};

struct mobile {
	digits imsi;
	digits equipment; // the 14 digits that IMEI and IMEISV share
	uint32_t tmsi, p_tmsi;
	uint16_t tmsi_lac, p_tmsi_lac; // where each was given out
	uint16_t rnc;
};

struct network {
	struct dice dice;
	struct signalling_point msc, sgsn;
	// After the `rnc_count` that subscribers live at comes one more, for flows that would disturb others.
	struct controller *rncs;
	unsigned rnc_count;
	struct mobile *mobiles;
	unsigned mobile_count;
	uint32_t *idle; // the numbers of the mobiles that are in no flow
	unsigned idle_count;
	uint64_t visitors;
	uint32_t temporary_identities;
	uint32_t trace_references;
	bool reuse_references;
};

void network_open(struct network *network, const struct synth_settings *settings);
void network_close(struct network *network);

// A subscriber who is in no other flow until it is returned.
struct mobile *network_take_mobile(struct network *network);
void network_return_mobile(struct network *network, const struct mobile *mobile);
// A subscriber who has not appeared before and will not again.
struct mobile network_visitor(struct network *network, unsigned rnc);
// Never the same twice.
uint32_t network_temporary_identity(struct network *network, enum domain domain);

uint32_t point_take_reference(struct signalling_point *point);
void point_return_reference(struct signalling_point *point, uint32_t reference);

static inline struct iu_interface *interface_of(struct controller *rnc, enum domain domain) {
	return domain == DOMAIN_CS ? &rnc->cs : &rnc->ps;
}

static inline digits mobile_imei(const struct mobile *mobile) {
	return mobile->equipment | 0x10; // the spare digit is sent as 0
}

static inline digits mobile_imeisv(const struct mobile *mobile) {
	return mobile->equipment | 0x18; // software version 07
}

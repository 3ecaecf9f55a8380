// A flow: everything that one scenario sends, planned ahead as timed steps. The schedule interleaves many of them.
#pragma once

#include "base/buffer.h"
#include "base/clock.h"
#include "synth/network.h"

#include <jansson.h>

enum {
	FLOW_STEPS = 128,
	FLOW_LINKS = 8,
	FLOW_RECORDS = 8,
	FLOW_VISITORS = 4,
};

// What a connection's own messages have told about its UE.
enum shown {
	SHOWN_IMSI = 1 << 0,
	SHOWN_IMEI = 1 << 1,
	SHOWN_IMEISV = 1 << 2,
	SHOWN_EMERGENCY = 1 << 3,
};

enum link_state {
	LINK_IDLE,
	LINK_REQUESTED,
	LINK_OPEN,
	LINK_RELEASED,
};

// One Iu signalling connection.
struct link {
	struct flow *flow;
	struct mobile *mobile;
	struct iu_interface *iu;
	uint32_t rnc_reference, core_reference;
	uint32_t connection_id; // the Iu Signalling Connection Identifier
	uint16_t service_area;
	enum link_state state;
	enum direction opened;  // the way its Connection Request went
	bool answer_in_confirm; // the first answer rides in the Connection Confirm
	unsigned shown;
	unsigned records; // a bit for each of the flow's records that takes its messages from here on
};

// One SCCP message.
struct step {
	uint64_t time;
	struct path *path;
	const struct link *link; // NULL if it is of no connection
	struct iu_interface *iu;
	uint32_t sccp_offset, sccp_length; // in the flow's `octets`
	uint32_t pdu_offset, pdu_length;   // the RANAP PDU that it completes, if any
	unsigned records;                  // a bit for each record that must hold that PDU
	bool shows_rnc;
};

struct expected_record {
	struct flow *flow;
	json_t *keys;
	const struct controller *rnc;
};

struct flow {
	const struct synth_settings *settings;
	struct network *network;
	struct dice *dice;
	struct pdu_cache *pdus;
	struct synth_totals *totals;

	struct mobile *mobile;
	struct controller *rnc; // where the subscriber is
	bool traced;            // an everyday scenario orders a trace
	bool unseen;            // the tap misses what is sent while this is set
	struct controller *reserved;
	uint64_t time;

	struct buffer octets;
	unsigned step_count, link_count, record_count, visitor_count;
	struct step steps[FLOW_STEPS];
	struct link links[FLOW_LINKS];
	struct expected_record records[FLOW_RECORDS];
	struct mobile visitors[FLOW_VISITORS];
};

// Empties the flow for another scenario, and gives it an idle subscriber.
void flow_begin(struct flow *flow, uint64_t time);

// A connection that is yet to be requested.
struct link *flow_link(struct flow *flow, struct mobile *mobile, struct controller *rnc, enum domain domain);
// A further subscriber at the flow's RNC, whom no other flow meets.
struct mobile *flow_visitor(struct flow *flow);
// Any RNC but the flow's.
struct controller *flow_neighbour(struct flow *flow);
// An RNC with no other traffic until this flow ends; NULL if another flow has it.
struct controller *flow_reserve_rnc(struct flow *flow);

// A pause that only makes the flow lifelike, in milliseconds.
void flow_linger(struct flow *flow, unsigned shortest, unsigned longest);
// A pause that a rule depends on.
void flow_wait(struct flow *flow, uint64_t duration);

// Adds a step after the time that its sender takes. `pdu` may be empty.
void flow_send(struct flow *flow, struct iu_interface *iu, const struct link *link, enum direction direction,
	       struct bytes sccp, struct bytes pdu);
// Adds a step that is sent at once, as a further segment is.
void flow_send_at_once(struct flow *flow, const struct link *link, enum direction direction, struct bytes sccp,
		       struct bytes pdu);
// Notes that the latest message gives its RNC's Global RNC-ID.
void flow_showed_rnc(struct flow *flow);
void flow_count(struct flow *flow, uint64_t *tally);

static inline void link_count(struct link *link, enum tally tally) {
	flow_count(link->flow, &link->iu->tallies[tally]);
}

static inline bool link_is_cs(const struct link *link) {
	return link->iu->domain == DOMAIN_CS;
}

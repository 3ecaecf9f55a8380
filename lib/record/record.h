// A trace record: one trace recording session of one UE at one RNC. See docs/records.md.
#pragma once

#include "base/address.h"
#include "codec/trace_ies.h"

enum activation {
	ACTIVATION_SIGNALLING,
	ACTIVATION_MANAGEMENT,
	ACTIVATION_WATCH,
	ACTIVATION_ALL,
	ACTIVATIONS,
};

enum end_reason {
	END_NONE, // still open
	END_DEACTIVATED,
	END_RELEASED,
	END_RELOCATED,
	END_RESET,
	END_REFUSED,
	END_LOST,
	END_TIMEOUT,
	END_CAPTURE_END,
	END_CONTINUED, // it reached the size of a part, and another record goes on from it
	END_REASONS,
};

// In rising order of interest: a record shows the highest that it saw.
enum activity {
	ACTIVITY_UNKNOWN,
	ACTIVITY_DETACH,
	ACTIVITY_LOCATION_UPDATE, // routing area updates too
	ACTIVITY_ATTACH,
	ACTIVITY_DATA,
	ACTIVITY_SUPPLEMENTARY_SERVICE,
	ACTIVITY_SMS,
	ACTIVITY_CALL,
	ACTIVITIES,
};

enum outcome {
	OUTCOME_UNKNOWN, // still open, or its end was not seen
	OUTCOME_OK,
	OUTCOME_FAILED,
	OUTCOMES,
};

// MOCN rerouting.
enum rerouting {
	REROUTING_NONE,
	REROUTING_REDIRECTED, // the CN sent the UE on to another operator or node
	REROUTING_COMPLETED,
	REROUTINGS,
};

// As text, the boot in 12 hex digits, a hyphen and the number in decimal.
struct record_id {
	uint64_t boot;   // 48 random bits, drawn when the probe starts
	uint64_t number; // from 1
};

// What was ordered.
struct trace_order {
	struct trace_reference reference;
	bool has_trace_type, has_trsr;
	uint8_t trace_type;
	uint8_t depth; // DEPTH_NONE voids the interfaces too
	uint16_t trsr;
	struct interface_list interfaces;
	struct short_octets trigger_id, omc_id, tce_address;
	struct serving_cell serving_cell;
	struct bytes mdt, qoe; // the encodings of IEs 244 and 292
};

// Whom it is about, and where; filled in as the probe learns.
struct trace_subject {
	struct ue_identity ue; // under ANONYMITY_TAC, an IMEI(SV) has 8 digits
	struct rnc_identity rnc;
	struct session_link previous;
	struct relocation_target target;
	bool imsi_inferred;
	bool partial;
	bool tap_loss; // the tap lost chunks on its associations while it was open
	bool anonymised;
};

// What an engineer scans a list for; read from the messages.
struct trace_summary {
	uint8_t activity;
	uint8_t outcome;
	uint8_t rerouting;
	bool emergency;
	bool has_service_area_code, has_csg;
	uint16_t service_area_code;
	uint32_t csg;
	struct area area;       // where it began
	uint16_t release_cause; // RANAP's; 0 if none was seen
	uint8_t nas_protocol;   // of nas_cause; 0 if none was seen
	uint8_t nas_cause;      // of the first reject, else of the first clearing
};

struct record_tags {
	struct record_id id;
	const char *probe;
	uint8_t activation;
	uint8_t end_reason;
	bool delivery_loss; // events were lost between probe and collector
	uint32_t part;      // from 1
	uint64_t continues; // the number of the part before, or 0
	uint32_t omitted;
	uint32_t message_count;
	uint64_t start, end; // the times of the first and last message; 0 while it has none
	struct trace_order order;
	struct trace_subject subject;
	struct trace_summary summary;
};

struct trace_endpoint {
	uint32_t node; // a point code, unless NODE_IS_ASSOCIATION is set
	struct ip_address address;
};

struct trace_message {
	uint64_t order; // rises in capture order within a boot; unique within a record
	uint64_t frame;
	uint64_t time;
	struct trace_endpoint source, destination;
	uint8_t domain;
	uint8_t direction;
	struct bytes pdu; // its name and fault come from scanning it
};

// A whole record, which owns everything that it points to.
struct record {
	struct record_tags tags;
	struct trace_message *messages; // in capture order
	size_t count;
	size_t capacity;
};

enum {
	RECORD_ID_TEXT_SIZE = 12 + 1 + 20 + 1,
	PROBE_NAME_MAX = 128,
};

char *record_id_text(char out[RECORD_ID_TEXT_SIZE], struct record_id id);
bool record_id_parse(const char *text, struct record_id *out);
// 1 to PROBE_NAME_MAX bytes of UTF-8, with no control character.
bool probe_name_is_valid(const char *name);

// A record starts as {0}. These copy what they are given.
void record_set_tags(struct record *record, const struct record_tags *tags);
void record_add_message(struct record *record, const struct trace_message *message);
// Moves the other record's messages into this one.
void record_absorb(struct record *record, struct record *other);
// Puts the messages in capture order, drops repeats, sets the count and times from them, and fills in a direction or
// domain that only a later message between the same nodes made known.
void record_settle(struct record *record);
void record_free(struct record *record);

// The names of the JSON; NULL for the unknown and none values.
const char *activation_name(enum activation activation);
const char *end_reason_name(enum end_reason reason);
const char *activity_name(enum activity activity);
const char *outcome_name(enum outcome outcome);
const char *rerouting_name(enum rerouting rerouting);
const char *depth_name(enum trace_depth depth);
const char *interface_name(enum trace_interface interface);

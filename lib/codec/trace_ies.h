// What the trace rules read from the rare messages, through the full decoder. An IE that does not decode is absent.
#pragma once

#include "codec/arena.h"
#include "codec/identity.h"

enum {
	EQUIPMENT_LIST_MAX = 64,
	RESET_LIST_MAX = 250,
	INTERFACE_LIST_MAX = 16,
};

// Absent while `length` is 0.
struct trace_reference {
	uint8_t length;
	uint8_t bytes[3];
};

// A Trigger ID, OMC ID or transport layer address. Absent while `length` is 0.
struct short_octets {
	uint8_t length;
	uint8_t bytes[31];
};

enum trace_depth {
	DEPTH_NONE, // void, as for MDT alone
	DEPTH_MINIMUM,
	DEPTH_MEDIUM,
	DEPTH_MAXIMUM,
};

enum trace_interface {
	INTERFACE_IU_CS,
	INTERFACE_IU_PS,
	INTERFACE_IUR,
	INTERFACE_IUB,
	INTERFACE_UU,
	INTERFACES,
};

// In the order listed. Values from later releases are left out.
struct interface_list {
	uint8_t count;
	uint8_t items[INTERFACE_LIST_MAX];
};

struct ue_identity {
	digits imsi, imei, imeisv;
};

// CN Invoke Trace, or the reference and Trigger ID of CN Deactivate Trace.
struct trace_invocation {
	struct trace_reference reference;
	struct short_octets trigger_id, omc_id, tce_address;
	struct ue_identity ue;
	bool has_trace_type, has_parameters, has_interfaces;
	uint8_t trace_type;
	uint16_t trsr;
	uint8_t depth; // an unknown one is DEPTH_MAXIMUM
	struct interface_list interfaces;
	bool mdt_only;         // immediate MDT only, or logged MDT only
	struct bytes mdt, qoe; // the encodings of IEs 244 and 292, in the PDU or the arena
};

// Unknown while `plmn` is 0.
struct serving_cell {
	plmn plmn;
	uint32_t cell_id; // 28 bits
};

// The RNC Trace Information of an Uplink Information Exchange Request.
struct trace_announcement {
	struct trace_reference reference;
	bool activated;
	bool has_trsr;
	uint16_t trsr;
	digits imsi;
	struct short_octets tce_address;
	struct serving_cell serving_cell;
	// An IMEI(SV) is meant if it equals one of `equipment` in the digits of `equipment_mask`: the first 14 for a
	// list, fewer for a group. The other digits of `equipment` are 0.
	unsigned equipment_count;
	digits equipment_mask;
	digits equipment[EQUIPMENT_LIST_MAX];
};

enum target_kind {
	TARGET_NONE,
	TARGET_RNC,
	TARGET_CELL,
	TARGET_ENB,
};

struct relocation_target {
	uint8_t kind;
	uint8_t enb_bits; // the length of an eNB's id
	struct area area; // of a cell
	uint32_t id;      // the (Extended) RNC-ID, the CI or the eNB's id
};

// Absent while the reference is.
struct session_link {
	struct trace_reference reference;
	bool has_trsr;
	uint16_t trsr;
};

struct relocation_source {
	struct rnc_identity rnc;
	uint32_t connection_id;
};

struct reset_list {
	unsigned count;
	struct {
		uint32_t first, last;
	} ranges[RESET_LIST_MAX];
};

// Call ranap_init before; any thread may then call, with an arena of its own.
// Each empties the arena first, and is false if the PDU lacks what it is asked for.
bool read_trace_invocation(struct bytes pdu, struct arena *arena, struct trace_invocation *out);
bool read_trace_announcement(struct bytes pdu, struct arena *arena, struct trace_announcement *out);
// From Relocation Required.
bool read_relocation_target(struct bytes pdu, struct arena *arena, struct relocation_target *out);
// From the container of Relocation Request.
bool read_previous_session(struct bytes pdu, struct arena *arena, struct session_link *out);
// From Enhanced Relocation Complete Request.
bool read_relocation_source(struct bytes pdu, struct arena *arena, struct relocation_source *out);
// From Reset Resource.
bool read_reset_list(struct bytes pdu, struct arena *arena, struct reset_list *out);

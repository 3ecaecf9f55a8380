// The RANAP messages that scenarios send (TS 25.413 clause 9.1). Each counts itself towards the indicators.
#pragma once

#include "synth/layer3.h"

enum cause {
	CAUSE_TRELOCPREP_EXPIRY = 3,
	CAUSE_RELOCATION_CANCELLED = 10,
	CAUSE_SUCCESSFUL_RELOCATION = 11,
	CAUSE_USER_INACTIVITY = 16,
	CAUSE_RELOCATION_FAILURE_IN_TARGET = 29,
	CAUSE_RELOCATION_DESIRABLE = 43,
	CAUSE_RADIO_CONNECTION_LOST = 46,
	CAUSE_TRANSPORT_RESOURCE_FAILURE = 65,
	CAUSE_NORMAL_RELEASE = 83,
	CAUSE_OM_INTERVENTION = 113,
	CAUSE_NO_RESOURCE_AVAILABLE = 114,
};

// send_basic.c

void send_paging(struct link *link);
void send_initial_ue_message(struct link *link, struct layer3 nas);
// With the Emergency Cause of Release 8. The RNC has no Extended RNC-ID.
void send_emergency_initial_ue_message(struct link *link, struct layer3 nas);
// Direct Transfer.
void send_up(struct link *link, struct layer3 nas);
void send_down(struct link *link, struct layer3 nas);
void send_nas(struct link *link, enum direction direction, struct layer3 nas);
void send_common_id(struct link *link);
void send_iu_release_request(struct link *link, enum cause cause);
// These send both the request and its answer.
void send_security_mode(struct link *link);
void send_rab_assignment(struct link *link, bool succeeds);
void send_iu_release(struct link *link, enum cause cause);

// send_reset.c

void send_reset(struct flow *flow, struct iu_interface *iu, enum direction direction);
// From the core, for the connections from `first` to `last`, which may be the same.
void send_reset_resource(struct link *first, const struct link *last);

// send_trace.c

enum order_kind {
	ORDER_SIGNALLING, // with Trace Propagation Parameters
	ORDER_GERAN,      // with Trace Type, Trigger ID and OMC ID
	ORDER_MANAGEMENT, // with neither
};

enum tce_form {
	TCE_ABSENT,
	TCE_IPV4,
	TCE_IPV6,
	TCE_BOTH,
	TCE_NSAP,
	TCE_FORMS,
};

// The texts are in the notation of forms, and NULL where the order leaves the IE out.
struct order {
	enum order_kind kind;
	uint32_t reference;
	uint16_t trsr;
	const char *depth;
	const char *interfaces[5];
	enum named_by ue; // 0 for no UE identity
	enum tce_form tce;
	const char *mdt, *qoe;
	uint32_t trigger_id;
};

enum {
	TRACE_REFERENCE_SIZE = 3,
	GERAN_TRACE_TYPE = 0x15,
	GERAN_OMC_ID = 0x0a0b0c,
	GERAN_ID_SIZE = 3,
	SERVING_CELL = 515,
	TBCD_HEX_SIZE = 17,
};

// An identity as it stands in a form, without the quotes.
const char *tbcd_hex(char out[TBCD_HEX_SIZE], digits value);

void send_invoke_trace(struct link *link, const struct order *order);
void send_deactivate_trace(struct link *link, const struct order *order);

// Uplink Information Exchange Requests; each is answered by send_announcement_response.
// `equipment` is an EquipmentsToBeTraced, or NULL to deactivate.
void send_equipment_announcement(struct flow *flow, struct iu_interface *iu, uint32_t reference, const char *equipment);
void send_session_announcement(struct link *link, const struct order *order, bool activated);
void send_announcement_response(struct flow *flow, struct iu_interface *iu);

// send_relocation.c

#define TARGET_ENB_HEX "00a1b0" // 20 bits, from the left

enum {
	GERAN_LAC = 4001,
	GERAN_CELL = 9,
};

// The container tells the target of `traced`, unless that is NULL.
void send_relocation_required(struct link *source, struct controller *target, const struct order *traced);
void send_relocation_required_to_geran(struct link *source);
void send_relocation_required_to_lte(struct link *source);
void send_relocation_request(struct link *target, const struct order *traced);
void send_relocation_request_acknowledge(struct link *target);
void send_relocation_failure(struct link *target);
void send_relocation_command(struct link *source);
void send_relocation_preparation_failure(struct link *source);
// With its acknowledgement.
void send_relocation_cancel(struct link *source);
// Relocation Detect, then Relocation Complete.
void send_relocation_complete(struct link *target);
// The request and its response.
void send_enhanced_relocation_complete(struct link *target, const struct link *source);

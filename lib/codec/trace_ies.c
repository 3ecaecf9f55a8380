// Reads the trace procedures (TS 25.413 8.17, 8.35), relocations and Reset Resource into plain structs.
#include "codec/trace_ies.h"

#include "codec/ranap.h"
#include "codec/scan/ie_ids.h"

// The ids that only these readers need.
enum {
	ID_OMC = 19,
	ID_TRACE_REFERENCE = 65,
	ID_TRACE_TYPE = 66,
	ID_TRIGGER = 68,
	ID_CONNECTION_LIST = 77,
	ID_CONNECTION_ITEM = 78,
	ID_SESSION_INFORMATION = 124,
	ID_PROPAGATION_PARAMETERS = 125,
	ID_OLD_CONNECTION = 196,
	ID_SOURCE_RNC = 222,
	ID_SOURCE_EXTENDED_RNC = 223,
	ID_MDT_CONFIGURATION = 244,
	ID_TCE_ADDRESS = 251,
	ID_SESSION_REFERENCE = 255,
	ID_SERVING_CELL = 270,
	ID_CONNECTION_RANGE_END = 282,
	ID_QOE_CONFIGURATION = 292,
};

enum {
	EQUIPMENT_DIGITS = 14, // the TAC and the serial number
	TAC_DIGITS = 8,
	IMEI_DIGITS = 15,
	IMEISV_DIGITS = 16,
};

// Decodes the PDU and gives the value of its IE `id`, or NULL.
static const void *decode_and_find(struct bytes pdu, struct arena *arena, struct ranap_pdu *decoded, unsigned id) {
	arena_empty(arena);
	return ranap_decode(pdu, arena, decoded, NULL) ? ranap_value(ranap_find(decoded, id)) : NULL;
}

static const void *find_in(const void *container, unsigned id) {
	return ranap_value(ranap_container_find(container, id));
}

static struct trace_reference reference_of(const TraceReference_t *octets) {
	struct trace_reference reference = {.length = octets->size};
	memcpy(reference.bytes, octets->buf, reference.length);
	return reference;
}

// `string` may be NULL.
static struct short_octets short_octets_of(const void *string) {
	struct short_octets octets = {0};
	if (string) {
		octets.length = MIN(value_bytes(string).length, sizeof(octets.bytes));
		memcpy(octets.bytes, value_bytes(string).data, octets.length);
	}
	return octets;
}

static digits digit_mask(unsigned position) {
	return UINT64_C(0xf) << (60 - 4 * position);
}

// Those of 16 digits that are decimal, each in its place; a filler or a wildcard leaves a gap.
static digits decimal_digits(const OCTET_STRING_t *tbcd) {
	digits value = 0;
	for (unsigned i = 0; i < IMEISV_DIGITS; i++) {
		digits digit = tbcd->buf[i / 2] >> 4 * (i % 2) & 0xf;
		if (digit <= 9)
			value |= (digit + 1) << (60 - 4 * i);
	}
	return value;
}

static unsigned first_gap(digits value, digits mask) {
	unsigned position = 0;
	while (position < IMEISV_DIGITS && (value & digit_mask(position) || !(mask & digit_mask(position))))
		position++;
	return position;
}

// Senders differ on what follows the 14 digits that matter: a check digit, a spare zero, or a filler.
static digits equipment_of(const OCTET_STRING_t *tbcd, unsigned most_digits) {
	digits value = decimal_digits(tbcd);
	unsigned count = first_gap(value, UINT64_MAX);
	return count < EQUIPMENT_DIGITS ? 0 : digits_prefix(value, MIN(count, most_digits));
}

static digits imsi_of(const IMSI_t *imsi) {
	return imsi ? digits_from_tbcd(imsi->buf, imsi->size) : 0;
}

static void read_ue_identity(const UE_ID_t *identity, struct ue_identity *out) {
	if (identity->present == UE_ID_PR_imsi)
		out->imsi = imsi_of(&identity->choice.imsi);
	else if (identity->present == UE_ID_PR_imei)
		out->imei = equipment_of(&identity->choice.imei, IMEI_DIGITS);
	else if (identity->present == UE_ID_PR_imeisv)
		out->imeisv = equipment_of(&identity->choice.imeisv, IMEISV_DIGITS);
}

static void read_parameters(const TracePropagationParameters_t *parameters, struct trace_invocation *out) {
	const ListOfInterfacesToTrace_t *interfaces = parameters->listOfInterfacesToTrace;
	out->has_parameters = true;
	out->trsr = parameters->traceRecordingSessionReference;
	out->depth = DEPTH_MINIMUM + MIN(parameters->traceDepth, TraceDepth_maximum);
	out->has_interfaces = interfaces != NULL;
	for (int i = 0; interfaces && i < interfaces->list.count; i++) {
		long interface = interfaces->list.array[i]->interface;
		if (interface < INTERFACES)
			out->interfaces.items[out->interfaces.count++] = interface;
	}
}

static void read_measurements(const struct ranap_pdu *pdu, struct trace_invocation *out) {
	const struct open_value *mdt = ranap_find(pdu, ID_MDT_CONFIGURATION);
	if (mdt) {
		long activation = ((const MDT_Configuration_t *)mdt->value)->mdtActivation;
		out->mdt = mdt->encoding;
		out->mdt_only =
			activation == MDT_Activation_immediateMDTonly || activation == MDT_Activation_loggedMDTonly;
	}
	const struct open_value *qoe = ranap_find(pdu, ID_QOE_CONFIGURATION);
	if (qoe)
		out->qoe = qoe->encoding;
}

bool read_trace_invocation(struct bytes pdu, struct arena *arena, struct trace_invocation *out) {
	struct ranap_pdu decoded;
	const TraceReference_t *reference = decode_and_find(pdu, arena, &decoded, ID_TRACE_REFERENCE);
	if (!reference)
		return false;
	const TraceType_t *type = ranap_value(ranap_find(&decoded, ID_TRACE_TYPE));
	*out = (struct trace_invocation){
		.reference = reference_of(reference),
		.trigger_id = short_octets_of(ranap_value(ranap_find(&decoded, ID_TRIGGER))),
		.omc_id = short_octets_of(ranap_value(ranap_find(&decoded, ID_OMC))),
		.tce_address = short_octets_of(ranap_value(ranap_find(&decoded, ID_TCE_ADDRESS))),
		.has_trace_type = type != NULL,
		.trace_type = type ? type->buf[0] : 0,
	};
	const UE_ID_t *identity = ranap_value(ranap_find(&decoded, ID_UE_IDENTITY));
	if (identity)
		read_ue_identity(identity, &out->ue);
	const TracePropagationParameters_t *parameters = ranap_value(ranap_find(&decoded, ID_PROPAGATION_PARAMETERS));
	if (parameters)
		read_parameters(parameters, out);
	read_measurements(&decoded, out);
	return true;
}

// One that lacks a digit which must match could match nothing, and is left out.
static void add_equipment(const OCTET_STRING_t *tbcd, struct trace_announcement *out) {
	digits value = decimal_digits(tbcd) & out->equipment_mask;
	if (first_gap(value, out->equipment_mask) == IMEISV_DIGITS)
		out->equipment[out->equipment_count++] = value;
}

static void read_equipment_list(const void *list, struct trace_announcement *out) {
	const struct value_list *identities = list;
	out->equipment_mask = digits_prefix(UINT64_MAX, EQUIPMENT_DIGITS);
	for (int i = 0; i < identities->count; i++)
		add_equipment(identities->items[i], out);
}

static void read_equipment_group(const OCTET_STRING_t *tbcd, const BIT_STRING_t *mask, struct trace_announcement *out) {
	out->equipment_mask = digits_prefix(UINT64_MAX, TAC_DIGITS);
	for (unsigned position = TAC_DIGITS; position < EQUIPMENT_DIGITS; position++) {
		if (mask->buf[0] & 0x80 >> (position - TAC_DIGITS))
			out->equipment_mask |= digit_mask(position);
	}
	add_equipment(tbcd, out);
}

static void read_equipment(const EquipmentsToBeTraced_t *equipment, struct trace_announcement *out) {
	const union EquipmentsToBeTraced_u *choice = &equipment->choice;
	if (equipment->present == EquipmentsToBeTraced_PR_iMEIlist)
		read_equipment_list(&choice->iMEIlist, out);
	else if (equipment->present == EquipmentsToBeTraced_PR_iMEISVlist)
		read_equipment_list(&choice->iMEISVlist, out);
	else if (equipment->present == EquipmentsToBeTraced_PR_iMEIgroup)
		read_equipment_group(&choice->iMEIgroup.iMEI, &choice->iMEIgroup.iMEIMask, out);
	else if (equipment->present == EquipmentsToBeTraced_PR_iMEISVgroup)
		read_equipment_group(&choice->iMEISVgroup.iMEISV, &choice->iMEISVgroup.iMEISVMask, out);
}

bool read_trace_announcement(struct bytes pdu, struct arena *arena, struct trace_announcement *out) {
	struct ranap_pdu decoded;
	const InformationTransferType_t *transfer = decode_and_find(pdu, arena, &decoded, ID_INFORMATION_TRANSFER_TYPE);
	if (!transfer || transfer->present != InformationTransferType_PR_rNCTraceInformation)
		return false;
	const RNCTraceInformation_t *trace = &transfer->choice.rNCTraceInformation;
	const TraceRecordingSessionReference_t *trsr = find_in(trace->iE_Extensions, ID_SESSION_REFERENCE);
	*out = (struct trace_announcement){
		.reference = reference_of(&trace->traceReference),
		.activated = trace->traceActivationIndicator == RNCTraceInformation__traceActivationIndicator_activated,
		.has_trsr = trsr != NULL,
		.trsr = trsr ? *trsr : 0,
		.imsi = imsi_of(find_in(trace->iE_Extensions, ID_IMSI)),
		.tce_address = short_octets_of(find_in(trace->iE_Extensions, ID_TCE_ADDRESS)),
	};
	const UTRAN_CellID_t *cell = find_in(trace->iE_Extensions, ID_SERVING_CELL);
	if (cell && cell->cellID < 1 << 28)
		out->serving_cell = (struct serving_cell){plmn_from_ranap(cell->pLMNidentity.buf), cell->cellID};
	if (trace->equipmentsToBeTraced)
		read_equipment(trace->equipmentsToBeTraced, out);
	return true;
}

// `rac` may be NULL.
static struct area area_of(const PLMNidentity_t *network, const LAC_t *lac, const RAC_t *rac) {
	return (struct area){plmn_from_ranap(network->buf), value_number(lac), rac ? rac->buf[0] : 0, rac != NULL};
}

static uint32_t rnc_id_of(RNC_ID_t id, const ExtendedRNC_ID_t *extended) {
	return extended ? *extended : id;
}

static struct relocation_target rnc_target(const TargetRNC_ID_t *rnc) {
	return (struct relocation_target){
		.kind = TARGET_RNC,
		.area = area_of(&rnc->lAI.pLMNidentity, &rnc->lAI.lAC, rnc->rAC),
		.id = rnc_id_of(rnc->rNC_ID, find_in(rnc->iE_Extensions, ID_EXTENDED_RNC)),
	};
}

static struct relocation_target cell_target(const CGI_t *cell) {
	return (struct relocation_target){
		.kind = TARGET_CELL,
		.area = area_of(&cell->pLMNidentity, &cell->lAC, find_in(cell->iE_Extensions, ID_RAC)),
		.id = value_number(&cell->cI),
	};
}

// An id of a later release's form has no bits.
static struct relocation_target enb_target(const ENB_ID_t *enb) {
	struct relocation_target target = {.kind = TARGET_ENB};
	if (enb->present <= ENB_ID_PR_long_macroENB_ID) {
		const BIT_STRING_t *id = &enb->choice.macroENB_ID; // the alternatives differ only in size
		target.enb_bits = value_bit_count(id);
		target.id = value_bits_number(id);
	}
	return target;
}

bool read_relocation_target(struct bytes pdu, struct arena *arena, struct relocation_target *out) {
	struct ranap_pdu decoded;
	const TargetID_t *target = decode_and_find(pdu, arena, &decoded, ID_TARGET);
	if (!target || target->present > TargetID_PR_targeteNB_ID)
		return false;
	if (target->present == TargetID_PR_targetRNC_ID)
		*out = rnc_target(&target->choice.targetRNC_ID);
	else if (target->present == TargetID_PR_cGI)
		*out = cell_target(&target->choice.cGI);
	else
		*out = enb_target(&target->choice.targeteNB_ID.eNB_ID);
	return true;
}

bool read_previous_session(struct bytes pdu, struct arena *arena, struct session_link *out) {
	struct ranap_pdu decoded;
	const SourceRNC_ToTargetRNC_TransparentContainer_t *container =
		decode_and_find(pdu, arena, &decoded, ID_SOURCE_CONTAINER);
	const TraceRecordingSessionInformation_t *session =
		container ? find_in(container->iE_Extensions, ID_SESSION_INFORMATION) : NULL;
	if (!session)
		return false;
	*out = (struct session_link){reference_of(&session->traceReference), true,
				     session->traceRecordingSessionReference};
	return true;
}

bool read_relocation_source(struct bytes pdu, struct arena *arena, struct relocation_source *out) {
	struct ranap_pdu decoded;
	const GlobalRNC_ID_t *rnc = decode_and_find(pdu, arena, &decoded, ID_SOURCE_RNC);
	const BIT_STRING_t *connection = rnc ? ranap_value(ranap_find(&decoded, ID_OLD_CONNECTION)) : NULL;
	if (!connection)
		return false;
	out->rnc.plmn = plmn_from_ranap(rnc->pLMNidentity.buf);
	out->rnc.id = rnc_id_of(rnc->rNC_ID, ranap_value(ranap_find(&decoded, ID_SOURCE_EXTENDED_RNC)));
	out->connection_id = value_number(connection);
	return true;
}

bool read_reset_list(struct bytes pdu, struct arena *arena, struct reset_list *out) {
	struct ranap_pdu decoded;
	const struct value_list *containers = decode_and_find(pdu, arena, &decoded, ID_CONNECTION_LIST);
	out->count = 0;
	for (int i = 0; containers && i < containers->count; i++) {
		const ResetResourceItem_t *item = find_in(containers->items[i], ID_CONNECTION_ITEM);
		if (!item)
			continue;
		const BIT_STRING_t *end = find_in(item->iE_Extensions, ID_CONNECTION_RANGE_END);
		uint32_t first = value_number(&item->iuSigConId);
		out->ranges[out->count].first = first;
		out->ranges[out->count++].last = end ? MAX(first, value_number(end)) : first;
	}
	return containers != NULL;
}

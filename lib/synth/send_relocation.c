// The messages of relocation (TS 25.413 8.6 to 8.10, and Enhanced Relocation).
#include "synth/send.h"

#include "synth/forms.h"

// clang-format off
#define REQUIRED_IES(target) \
	IE(56, reject, "'ue-involved'") \
	CAUSE_IE \
	IE(60, ignore, "{'sourceRNC-ID':{" PLMN ",'rNC-ID':?" AND_IE_EXTENSIONS("?") "}}") \
	IE(62, reject, target)
#define CONTAINER_IE IE(61, reject, \
	"{'rRC-Container':?,'numberOfIuInstances':1,'relocationType':'ue-involved'," \
	"'chosenIntegrityProtectionAlgorithm':1,'integrityProtectionKey':?," \
	"'chosenEncryptionAlgorithForSignalling':2,'cipheringKey':?,'targetCellId':515" AND_IE_EXTENSIONS("?") "}")
static const char session_information[] =
	EXTENSION(124, ignore, "{'traceReference':'%06x','traceRecordingSessionReference':%u}");

static const char required_to_rnc[] = INITIATING(2, reject, IES(
	REQUIRED_IES("{'targetRNC-ID':{'lAI':" LAI "?,'rNC-ID':?" AND_IE_EXTENSIONS("?") "}}")
	CONTAINER_IE));
static const char required_to_geran[] = INITIATING(2, reject, IES(
	REQUIRED_IES("{'cGI':{" PLMN ",'lAC':?,'cI':?" AND_IE_EXTENSIONS(EXTENSION(55, ignore, RAC)) "}}"))
	AND_EXTENSIONS(EXTENSION(161, ignore, "'138512d3430600'"))); // holds BSSGP's MS Radio Access Capability
static const char required_to_lte[] = INITIATING(2, reject, IES(
	REQUIRED_IES("{'targeteNB-ID':{" PLMN ",'eNB-ID':{'macroENB-ID':'" TARGET_ENB_HEX "'},"
		"'selectedTAI':{" PLMN ",'tAC':'0001'}}}")
	IE(61, reject, "{'unknown':'000200000000f11000a1b0100000'}"))); // filler in place of S1AP's container
static const char command[] = SUCCESSFUL(2, IES(""));
static const char preparation_failure[] = UNSUCCESSFUL(2, IES(CAUSE_IE));

static const char request[] = INITIATING(3, reject, IES(
	IMSI_IE
	CAUSE_IE
	DOMAIN_IE(reject)
	CONTAINER_IE
	INTEGRITY_IE(ignore)
	ENCRYPTION_IE
	IE(79, ignore, "?"))); // Iu Signalling Connection Identifier
static const char request_acknowledge[] = SUCCESSFUL(3, IES(CHOSEN_ALGORITHM_IES(ignore)));
static const char failure[] = UNSUCCESSFUL(3, IES(CAUSE_IE));

static const char cancel[] = INITIATING(4, reject, IES(CAUSE_IE));
static const char cancel_acknowledge[] = SUCCESSFUL(4, IES(""));
static const char detect[] = INITIATING(12, ignore, IES(""));
static const char complete[] = INITIATING(13, ignore, IES(""));

static const char enhanced_request[] = INITIATING(43, reject, IES(
	IE(196, reject, "?")                 // the old connection's identifier
	IE(79, reject, "?")                  // the new one's
	IE(222, ignore, GLOBAL_RNC_ID) "?"   // the source
	IE(212, reject, GLOBAL_RNC_ID) "?")); // the target
static const char extended_source[] = IE(223, ignore, "%u");
static const char extended_target[] = IE(213, reject, "%u");
static const char enhanced_response[] = SUCCESSFUL(43, IES(""));
// clang-format on

enum {
	PART_SIZE = 160,
};

// The blanks of CONTAINER_IE.
struct container {
	struct blank rrc, integrity_key, ciphering_key;
	char session[PART_SIZE];
};

#define CONTAINER_BLANKS(container)                                                                                    \
	(container).rrc, (container).integrity_key, (container).ciphering_key, text_blank((container).session)

static struct container new_container(struct flow *flow, const struct order *traced) {
	// The alternative "extension" of ToTargetRNC-Container (TS 25.331), padded. At full length it needs two DT1s.
	static const uint8_t rrc[400] = {0xc0};
	struct container container = {octets_blank(rrc, dice_chance(flow->dice, 50) ? 24 : sizeof(rrc))};
	container.integrity_key = key_blank(flow);
	container.ciphering_key = key_blank(flow);
	if (traced)
		snprintf(container.session, PART_SIZE, session_information, traced->reference, traced->trsr);
	return container;
}

void send_relocation_required(struct link *source, struct controller *target, const struct order *traced) {
	struct container container = new_container(source->flow, traced);
	struct blank routing_area = text_blank(link_is_cs(source) ? "" : ",'rAC':" RAC);
	carry_up(source, FILL(source->flow, required_to_rnc, CAUSE_BLANKS(CAUSE_RELOCATION_DESIRABLE),
			      RNC_BLANKS(source->iu->rnc), lac_blank(target), routing_area, RNC_BLANKS(target),
			      CONTAINER_BLANKS(container)));
}

void send_relocation_required_to_geran(struct link *source) {
	carry_up(source, FILL(source->flow, required_to_geran, CAUSE_BLANKS(CAUSE_RELOCATION_DESIRABLE),
			      RNC_BLANKS(source->iu->rnc), value_blank(GERAN_LAC, 2), value_blank(GERAN_CELL, 2)));
}

void send_relocation_required_to_lte(struct link *source) {
	carry_up(source, FILL(source->flow, required_to_lte, CAUSE_BLANKS(CAUSE_RELOCATION_DESIRABLE),
			      RNC_BLANKS(source->iu->rnc)));
}

void send_relocation_request(struct link *target, const struct order *traced) {
	struct container container = new_container(target->flow, traced);
	// The top bit says that the core chose the identifier.
	target->connection_id = 0x800000 | (++target->iu->core->next_connection_id & 0x7fffff);
	target->answer_in_confirm = true;
	carry_down(target,
		   FILL(target->flow, request, digits_blank(link_show(target, BY_IMSI)),
			CAUSE_BLANKS(CAUSE_RELOCATION_DESIRABLE), domain_blank(target->iu), CONTAINER_BLANKS(container),
			container.integrity_key, container.ciphering_key, value_blank(target->connection_id, 3)));
}

void send_relocation_request_acknowledge(struct link *target) {
	carry_up(target, fixed_pdu(target->flow, request_acknowledge));
}

void send_relocation_failure(struct link *target) {
	carry_up(target, FILL(target->flow, failure, CAUSE_BLANKS(CAUSE_NO_RESOURCE_AVAILABLE)));
}

void send_relocation_command(struct link *source) {
	carry_down(source, fixed_pdu(source->flow, command));
}

void send_relocation_preparation_failure(struct link *source) {
	carry_down(source, FILL(source->flow, preparation_failure, CAUSE_BLANKS(CAUSE_RELOCATION_FAILURE_IN_TARGET)));
	link_count(source, TALLY_RELOCATIONS_FAILED);
}

void send_relocation_cancel(struct link *source) {
	carry_up(source, FILL(source->flow, cancel, CAUSE_BLANKS(CAUSE_TRELOCPREP_EXPIRY)));
	carry_down(source, fixed_pdu(source->flow, cancel_acknowledge));
	link_count(source, TALLY_RELOCATIONS_CANCELLED);
}

void send_relocation_complete(struct link *target) {
	carry_up(target, fixed_pdu(target->flow, detect));
	carry_up(target, fixed_pdu(target->flow, complete));
}

// Here an Extended RNC-ID is a further IE.
static struct blank extended_id_blank(char text[PART_SIZE], const char *format, const struct controller *rnc) {
	snprintf(text, PART_SIZE, format, rnc->id);
	return text_blank(rnc->id >= FIRST_EXTENDED_RNC_ID ? text : "");
}

void send_enhanced_relocation_complete(struct link *target, const struct link *source) {
	const struct controller *old = source->iu->rnc, *new = target->iu->rnc;
	char from[PART_SIZE], to[PART_SIZE];
	carry_up(target, FILL(target->flow, enhanced_request, value_blank(source->connection_id, 3),
			      value_blank(target->connection_id, 3), rnc_id_blank(old),
			      extended_id_blank(from, extended_source, old), rnc_id_blank(new),
			      extended_id_blank(to, extended_target, new)));
	flow_showed_rnc(target->flow);
	target->shown |= source->shown & SHOWN_IMSI;
	target->answer_in_confirm = true;
	carry_down(target, fixed_pdu(target->flow, enhanced_response));
}

// The messages of relocation (TS 25.413 8.6 to 8.10 and 8.44).
#include "synth/send.h"

#include "synth/forms.h"

#define REQUIRED_IES(target)                                                                                           \
	IE(56, reject, "'ue-involved'")                                                                                \
	"," IE(4, ignore, "{'radioNetwork':43}") "," IE(60, ignore, "{'sourceRNC-ID':{" PLMN ",'rNC-ID':??}}") "," IE( \
		62, reject, target)
#define SOURCE_CONTAINER                                                                                               \
	"{'rRC-Container':?,'numberOfIuInstances':1,'relocationType':'ue-involved',"                                   \
	"'chosenIntegrityProtectionAlgorithm':1,'integrityProtectionKey':?,"                                           \
	"'chosenEncryptionAlgorithForSignalling':2,'cipheringKey':?,'targetCellId':515?}"
#define SOURCE_BLANKS(rnc, text) rnc_id_blank(rnc), extended_rnc_blank(text, "iE-Extensions", rnc)

// The alternative "extension" of ToTargetRNC-Container (TS 25.331), padded to a lifelike size. The longer one needs
// SCCP segmentation.
static struct blank rrc_blank(struct flow *flow) {
	static const uint8_t container[400] = {0xc0};
	return octets_blank(container, dice_chance(flow->dice, 50) ? 24 : sizeof(container));
}

static struct blank session_blank(char text[2 * EXTENSION_TEXT_SIZE], const struct order *traced) {
	if (!traced)
		return text_blank("");
	snprintf(text, 2 * EXTENSION_TEXT_SIZE,
		 AND_IE_EXTENSIONS(
			 EXTENSION(124, ignore, "{'traceReference':'%06x','traceRecordingSessionReference':%u}")),
		 traced->reference, traced->trsr);
	return text_blank(text);
}

void send_relocation_required(struct link *source, const struct controller *target, const struct order *traced) {
	static const char form[] = INITIATING(2, reject,
					      IES(REQUIRED_IES("{'targetRNC-ID':{'lAI':" LAI "?,'rNC-ID':??}}") "," IE(
						      61, reject, SOURCE_CONTAINER)));
	struct flow *flow = source->flow;
	char from[EXTENSION_TEXT_SIZE], to[EXTENSION_TEXT_SIZE], session[2 * EXTENSION_TEXT_SIZE];
	struct blank rrc = rrc_blank(flow), integrity_key = key_blank(flow), ciphering_key = key_blank(flow);
	carry_up(source, FILL(flow, form, SOURCE_BLANKS(source->iu->rnc, from), lac_blank(target),
			      text_blank(link_is_cs(source) ? "" : ",'rAC':" RAC), SOURCE_BLANKS(target, to), rrc,
			      integrity_key, ciphering_key, session_blank(session, traced)));
}

void send_relocation_required_to_geran(struct link *source) {
	static const char form[] = INITIATING(
		2, reject,
		IES(REQUIRED_IES("{'cGI':{" PLMN ",'lAC':?,'cI':?" AND_IE_EXTENSIONS(EXTENSION(55, ignore, RAC)) "}}"))
			AND_EXTENSIONS(
				EXTENSION(161, ignore, "'138512d3430600'"))); // BSSGP's MS Radio Access Capability
	char from[EXTENSION_TEXT_SIZE];
	carry_up(source, FILL(source->flow, form, SOURCE_BLANKS(source->iu->rnc, from), value_blank(GERAN_LAC, 2),
			      value_blank(GERAN_CELL, 2)));
}

// S1AP's Source eNB to Target eNB Transparent Container (TS 36.413): an RRC container, the target cell, and a history
// of one UTRAN cell.
#define LTE_CONTAINER                                                                                                  \
	"{'unknown':'00020000"                                                                                         \
	"0000f11000a1b010"                                                                                             \
	"020a0000f11000000100"                                                                                         \
	"0000'}"

void send_relocation_required_to_lte(struct link *source) {
	static const char form[] = INITIATING(
		2, reject,
		IES(REQUIRED_IES("{'targeteNB-ID':{" PLMN ",'eNB-ID':{'macroENB-ID':'" TARGET_ENB_HEX "'},"
				 "'selectedTAI':{" PLMN ",'tAC':'0001'}}}") "," IE(61, reject, LTE_CONTAINER)));
	char from[EXTENSION_TEXT_SIZE];
	carry_up(source, FILL(source->flow, form, SOURCE_BLANKS(source->iu->rnc, from)));
}

void send_relocation_request(struct link *target, const struct order *traced) {
	static const char form[] =
		INITIATING(3, reject,
			   IES(IMSI_IE "," CAUSE_IE "," DOMAIN_IE(reject) "," IE(
				   61, reject, SOURCE_CONTAINER) "," KEY_IES(ignore) "," IE(79, ignore, "?")));
	struct flow *flow = target->flow;
	char session[2 * EXTENSION_TEXT_SIZE];
	struct blank rrc = rrc_blank(flow), integrity_key = key_blank(flow), ciphering_key = key_blank(flow);
	// The top bit says that the core chose the identifier.
	target->connection_id = 0x800000 | (++target->iu->core->next_connection_id & 0x7fffff);
	target->answer_in_confirm = true;
	target->shown |= SHOWN_IMSI;
	carry_down(target,
		   FILL(flow, form, digits_blank(target->mobile->imsi), CAUSE_BLANKS(CAUSE_RELOCATION_DESIRABLE),
			domain_blank(target->iu), rrc, integrity_key, ciphering_key, session_blank(session, traced),
			integrity_key, ciphering_key, value_blank(target->connection_id, 3)));
}

void send_relocation_request_acknowledge(struct link *target) {
	carry_up(target, fixed_pdu(target->flow, SUCCESSFUL(3, IES(IE(6, ignore, "1") "," IE(5, ignore, "2")))));
}

void send_relocation_failure(struct link *target) {
	carry_up(target, FILL(target->flow, UNSUCCESSFUL(3, IES(CAUSE_IE)), CAUSE_BLANKS(CAUSE_NO_RESOURCE_AVAILABLE)));
}

void send_relocation_command(struct link *source) {
	carry_down(source, fixed_pdu(source->flow, SUCCESSFUL(2, IES(""))));
}

void send_relocation_preparation_failure(struct link *source) {
	carry_down(source, FILL(source->flow, UNSUCCESSFUL(2, IES(CAUSE_IE)),
				CAUSE_BLANKS(CAUSE_RELOCATION_FAILURE_IN_TARGET)));
	link_count(source, TALLY_RELOCATIONS_FAILED);
}

void send_relocation_cancel(struct link *source) {
	carry_up(source,
		 FILL(source->flow, INITIATING(4, reject, IES(CAUSE_IE)), CAUSE_BLANKS(CAUSE_TRELOCPREP_EXPIRY)));
	carry_down(source, fixed_pdu(source->flow, SUCCESSFUL(4, IES(""))));
	link_count(source, TALLY_RELOCATIONS_CANCELLED);
}

void send_relocation_complete(struct link *target) {
	carry_up(target, fixed_pdu(target->flow, INITIATING(12, ignore, IES(""))));
	carry_up(target, fixed_pdu(target->flow, INITIATING(13, ignore, IES(""))));
}

// Here an Extended RNC-ID is a further IE.
static struct blank extended_id_blank(char text[EXTENSION_TEXT_SIZE], const char *format,
				      const struct controller *rnc) {
	snprintf(text, EXTENSION_TEXT_SIZE, format, rnc->id);
	return text_blank(rnc->id < 4096 ? "" : text);
}

void send_enhanced_relocation_complete(struct link *target, const struct link *source) {
	static const char form[] =
		INITIATING(43, reject,
			   IES(IE(196, reject, "?") "," IE(79, reject, "?") "," IE(222, ignore, GLOBAL_RNC_ID) "?," IE(
				   212, reject, GLOBAL_RNC_ID) "?"));
	const struct controller *old = source->iu->rnc, *new = target->iu->rnc;
	char from[EXTENSION_TEXT_SIZE], to[EXTENSION_TEXT_SIZE];
	carry_up(target,
		 FILL(target->flow, form, value_blank(source->connection_id, 3), value_blank(target->connection_id, 3),
		      rnc_id_blank(old), extended_id_blank(from, "," IE(223, ignore, "%u"), old), rnc_id_blank(new),
		      extended_id_blank(to, "," IE(213, reject, "%u"), new)));
	flow_showed_rnc(target->flow);
	target->shown |= source->shown & SHOWN_IMSI;
	target->answer_in_confirm = true;
	carry_down(target, fixed_pdu(target->flow, SUCCESSFUL(43, IES(""))));
}

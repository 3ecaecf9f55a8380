// The messages of an ordinary connection.
#include "synth/send.h"

#include "synth/forms.h"

// clang-format off
static const char paging[] = INITIATING(14, ignore, IES(
	DOMAIN_IE(ignore)
	IMSI_IE
	IE(64, ignore, "{'?':?}") // Temporary UE Identity
	IE(21, ignore, "{'lAI':" LAI "}")));

#define INITIAL_UE_MESSAGE(routing_area) INITIATING(19, ignore, IES( \
	DOMAIN_IE(ignore) \
	IE(15, ignore, LAI) \
	routing_area \
	IE(58, ignore, "{" PLMN ",'lAC':?,'sAC':?}") \
	IE(16, ignore, "?") /* NAS-PDU */ \
	IE(79, ignore, "?") /* Iu Signalling Connection Identifier */ \
	RNC_IE(ignore)) AND_EXTENSIONS("?"))
static const char initial_cs_message[] = INITIAL_UE_MESSAGE("");
static const char initial_ps_message[] = INITIAL_UE_MESSAGE(IE(55, ignore, RAC));
static const char emergency_cause[] = EXTENSION(229, ignore, "'emergency-call-is-requested'");

static const char uplink_transfer[] = INITIATING(20, ignore, IES(IE(16, ignore, "?")));
static const char downlink_transfer[] = INITIATING(20, ignore, IES(IE(16, ignore, "?") IE(59, ignore, "'sapi-?'")));
static const char common_id[] = INITIATING(15, ignore, IES(IMSI_IE));

static const char security_mode_command[] = INITIATING(6, reject, IES(
	INTEGRITY_IE(reject)
	ENCRYPTION_IE
	IE(75, reject, "'new'"))); // Key Status
static const char security_mode_complete[] = SUCCESSFUL(6, IES(CHOSEN_ALGORITHM_IES(reject)));

#define ERROR_RATIOS(sdu, bit) \
	"'sDU-ErrorRatio':{'mantissa':1,'exponent':" #sdu "},'residualBitErrorRatio':{'mantissa':1,'exponent':" #bit "}"
#define TRANSPORT "'transportLayerAddress':{'length':32,'value':?},'iuTransportAssociation':{'?':?}"
#define RAB_REQUEST(bearer, second) INITIATING(0, reject, IES(IE(54, ignore, \
	"[[{'id':53,'firstCriticality':'reject','secondCriticality':'ignore','secondValue':{" second "}," \
	"'firstValue':{'rAB-ID':'05'," bearer ",'transportLayerInformation':{" TRANSPORT "}}}]]")))
static const char speech_rab_request[] = RAB_REQUEST(
	"'rAB-Parameters':{'trafficClass':'conversational','rAB-AsymmetryIndicator':'symmetric-bidirectional',"
		"'maxBitrate':[12200],'guaranteedBitRate':[12200],'deliveryOrder':'delivery-order-requested',"
		"'maxSDU-Size':244,'transferDelay':80,'sourceStatisticsDescriptor':'speech',"
		"'sDU-Parameters':[{" ERROR_RATIOS(5, 6) ",'deliveryOfErroneousSDU':'yes',"
			"'sDU-FormatInformationParameters':[{'subflowSDU-Size':244},{'subflowSDU-Size':39}]}]},"
	"'userPlaneInformation':{'userPlaneMode':'support-mode-for-predefined-SDU-sizes','uP-ModeVersions':'0002'}",
	"");
static const char packet_rab_request[] = RAB_REQUEST(
	"'rAB-Parameters':{'trafficClass':'interactive','rAB-AsymmetryIndicator':'asymmetric-bidirectional',"
		"'maxBitrate':[7200000,2000000],'deliveryOrder':'delivery-order-not-requested',"
		"'maxSDU-Size':12000,'trafficHandlingPriority':3,"
		"'sDU-Parameters':[{" ERROR_RATIOS(4, 5) ",'deliveryOfErroneousSDU':'no'}]},"
	"'userPlaneInformation':{'userPlaneMode':'transparent-mode','uP-ModeVersions':'0001'}",
	"'pDP-TypeInformation':['ipv4']");
static const char rab_set_up[] = OUTCOME(0, IES(
	IE(52, ignore, "[[" IE(51, ignore, "{'rAB-ID':'05'," TRANSPORT "}") "]]")));
static const char rab_failed[] = OUTCOME(0, IES(
	IE(35, ignore, "[[" IE(34, ignore, "{'rAB-ID':'05','cause':" CAUSE "}") "]]")));

static const char iu_release_request[] = INITIATING(11, ignore, IES(CAUSE_IE));
static const char iu_release_command[] = INITIATING(1, reject, IES(CAUSE_IE));
static const char iu_release_complete[] = SUCCESSFUL(1, IES(""));
// clang-format on

void send_paging(struct link *link) {
	const struct mobile *mobile = link->mobile;
	bool cs = link_is_cs(link);
	struct bytes pdu = FILL(link->flow, paging, domain_blank(link->iu), digits_blank(link_show(link, BY_IMSI)),
				text_blank(cs ? "tMSI" : "p-TMSI"), value_blank(cs ? mobile->tmsi : mobile->p_tmsi, 4),
				lac_blank(link->iu->rnc));
	carry_unconnected(link->flow, link->iu, link, DIRECTION_DOWNLINK, pdu);
	link_count(link, TALLY_PAGINGS);
}

static void send_initial(struct link *link, const struct layer3 *nas, struct blank extensions) {
	const struct controller *rnc = link->iu->rnc;
	const char *form = link_is_cs(link) ? initial_cs_message : initial_ps_message;
	carry_up(link, FILL(link->flow, form, domain_blank(link->iu), lac_blank(rnc), lac_blank(rnc),
			    value_blank(link->service_area, 2), octets_blank(nas->data, nas->length),
			    value_blank(link->connection_id, 3), rnc_id_blank(rnc), extensions));
	flow_showed_rnc(link->flow);
}

void send_initial_ue_message(struct link *link, struct layer3 nas) {
	send_initial(link, &nas, extended_rnc_blank(link->iu->rnc));
}

void send_emergency_initial_ue_message(struct link *link, struct layer3 nas) {
	send_initial(link, &nas, text_blank(emergency_cause));
	link->shown |= SHOWN_EMERGENCY;
}

void send_up(struct link *link, struct layer3 nas) {
	carry_up(link, FILL(link->flow, uplink_transfer, octets_blank(nas.data, nas.length)));
}

void send_down(struct link *link, struct layer3 nas) {
	bool sms = (nas.data[0] & 0x0f) == SMS_CP_ACK >> 8;
	carry_down(link,
		   FILL(link->flow, downlink_transfer, octets_blank(nas.data, nas.length), number_blank(sms ? 3 : 0)));
}

void send_nas(struct link *link, enum direction direction, struct layer3 nas) {
	(direction == DIRECTION_UPLINK ? send_up : send_down)(link, nas);
}

void send_common_id(struct link *link) {
	carry_down(link, FILL(link->flow, common_id, digits_blank(link_show(link, BY_IMSI))));
}

void send_security_mode(struct link *link) {
	struct blank integrity_key = key_blank(link->flow), ciphering_key = key_blank(link->flow);
	carry_down(link, FILL(link->flow, security_mode_command, integrity_key, ciphering_key));
	carry_up(link, fixed_pdu(link->flow, security_mode_complete));
}

// A GTP tunnel, or a Binding ID whose first half is a UDP port.
static struct blank association_blank(struct link *link) {
	uint64_t value = link_is_cs(link) ? (20000 + 2 * dice_below(link->flow->dice, 5000)) << 16
					  : dice_between(link->flow->dice, 1, UINT16_MAX);
	return value_blank(value, 4);
}

static struct bytes rab_pdu(struct link *link, const char *form, const struct signalling_point *sender) {
	return FILL(link->flow, form, value_blank(sender->address, 4),
		    text_blank(link_is_cs(link) ? "bindingID" : "gTP-TEI"), association_blank(link));
}

void send_rab_assignment(struct link *link, bool succeeds) {
	carry_down(link, rab_pdu(link, link_is_cs(link) ? speech_rab_request : packet_rab_request, link->iu->core));
	flow_linger(link->flow, 200, 600);
	carry_up(link, succeeds ? rab_pdu(link, rab_set_up, &link->iu->rnc->point)
				: FILL(link->flow, rab_failed, CAUSE_BLANKS(CAUSE_NO_RESOURCE_AVAILABLE)));
	link_count(link, succeeds ? TALLY_RABS_SET_UP : TALLY_RABS_FAILED);
}

void send_iu_release_request(struct link *link, enum cause cause) {
	carry_up(link, FILL(link->flow, iu_release_request, CAUSE_BLANKS(cause)));
}

void send_iu_release(struct link *link, enum cause cause) {
	carry_down(link, FILL(link->flow, iu_release_command, CAUSE_BLANKS(cause)));
	carry_up(link, fixed_pdu(link->flow, iu_release_complete));
	flow_count(link->flow, &link->iu->releases[cause]);
	if (cause == CAUSE_SUCCESSFUL_RELOCATION)
		link_count(link, TALLY_RELOCATIONS_SUCCEEDED);
}

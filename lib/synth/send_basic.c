// The messages of an ordinary connection, and the resets.
#include "synth/send.h"

#include "synth/forms.h"

#define INITIAL_UE_IES(rac)                                                                                            \
	IES(DOMAIN_IE(ignore) "," IE(15, ignore, LAI) "," rac IE(58, ignore, "{" PLMN ",'lAC':?,'sAC':?}") "," IE(     \
		16, ignore, "?") "," IE(79, ignore, "?") "," IE(86, ignore, GLOBAL_RNC_ID))

#define ERROR_RATIOS(sdu, bit)                                                                                         \
	"'sDU-ErrorRatio':{'mantissa':1,'exponent':" #sdu "},'residualBitErrorRatio':{'mantissa':1,'exponent':" #bit "}"
#define SPEECH_BEARER                                                                                                  \
	"'rAB-Parameters':{'trafficClass':'conversational','rAB-AsymmetryIndicator':'symmetric-bidirectional',"        \
	"'maxBitrate':[12200],'guaranteedBitRate':[12200],'deliveryOrder':'delivery-order-requested',"                 \
	"'maxSDU-Size':244,'sDU-Parameters':[{" ERROR_RATIOS(                                                          \
		5,                                                                                                     \
		6) ",'deliveryOfErroneousSDU':'yes',"                                                                  \
		   "'sDU-FormatInformationParameters':[{'subflowSDU-Size':244},{'subflowSDU-Size':39}]}],"             \
		   "'transferDelay':80,'sourceStatisticsDescriptor':'speech'},"                                        \
		   "'userPlaneInformation':{'userPlaneMode':'support-mode-for-predefined-SDU-sizes','uP-ModeVersions':'0002'}"
#define PACKET_BEARER                                                                                                  \
	"'rAB-Parameters':{'trafficClass':'interactive','rAB-AsymmetryIndicator':'asymmetric-bidirectional',"          \
	"'maxBitrate':[7200000,2000000],'deliveryOrder':'delivery-order-not-requested','maxSDU-Size':12000,"           \
	"'sDU-Parameters':[{" ERROR_RATIOS(                                                                            \
		4, 5) ",'deliveryOfErroneousSDU':'no'}],'trafficHandlingPriority':3},"                                 \
		      "'userPlaneInformation':{'userPlaneMode':'transparent-mode','uP-ModeVersions':'0001'}"
#define TRANSPORT "'transportLayerAddress':{'length':32,'value':?},'iuTransportAssociation':{'?':?}"
#define RAB_REQUEST(bearer, second)                                                                                    \
	INITIATING(0, reject,                                                                                          \
		   IES(IE(54, ignore,                                                                                  \
			  "[[{'id':53,'firstCriticality':'reject','firstValue':{'rAB-ID':'05'," bearer                 \
			  ",'transportLayerInformation':{" TRANSPORT "}},'secondCriticality':'ignore',"                \
			  "'secondValue':{" second "}}]]")))

void send_paging(struct link *link) {
	bool cs = link_is_cs(link);
	struct bytes pdu =
		FILL(link->flow,
		     INITIATING(14, ignore,
				IES(DOMAIN_IE(ignore) "," IMSI_IE "," IE(64, ignore, "{'?':?}") "," IE(
					21, ignore, "{'lAI':" LAI "}"))),
		     domain_blank(link->iu), digits_blank(link->mobile->imsi), text_blank(cs ? "tMSI" : "p-TMSI"),
		     value_blank(cs ? link->mobile->tmsi : link->mobile->p_tmsi, 4), lac_blank(link->iu->rnc));
	carry_unconnected(link->flow, link->iu, link, DIRECTION_DOWNLINK, pdu);
	link->shown |= SHOWN_IMSI;
	link_count(link, TALLY_PAGINGS);
}

static void send_initial(struct link *link, const struct layer3 *nas, struct blank extensions) {
	static const char cs_form[] = INITIATING(19, ignore, INITIAL_UE_IES("") "?");
	static const char ps_form[] = INITIATING(19, ignore, INITIAL_UE_IES(IE(55, ignore, RAC) ",") "?");
	const struct controller *rnc = link->iu->rnc;
	carry_up(link, FILL(link->flow, link_is_cs(link) ? cs_form : ps_form, domain_blank(link->iu), lac_blank(rnc),
			    lac_blank(rnc), value_blank(link->service_area, 2), octets_blank(nas->data, nas->length),
			    value_blank(link->connection_id, 3), rnc_id_blank(rnc), extensions));
	flow_showed_rnc(link->flow);
}

void send_initial_ue_message(struct link *link, struct layer3 nas) {
	char text[EXTENSION_TEXT_SIZE];
	send_initial(link, &nas, extended_rnc_blank(text, "protocolExtensions", link->iu->rnc));
}

void send_emergency_initial_ue_message(struct link *link, struct layer3 nas) {
	send_initial(link, &nas, text_blank(AND_EXTENSIONS(EXTENSION(229, ignore, "'emergency-call-is-requested'"))));
	link->shown |= SHOWN_EMERGENCY;
}

void send_up(struct link *link, struct layer3 nas) {
	carry_up(link, FILL(link->flow, INITIATING(20, ignore, IES(IE(16, ignore, "?"))),
			    octets_blank(nas.data, nas.length)));
}

void send_down(struct link *link, struct layer3 nas) {
	bool sms = (nas.data[0] & 0x0f) == SMS_CP_ACK >> 8;
	carry_down(link,
		   FILL(link->flow, INITIATING(20, ignore, IES(IE(16, ignore, "?") "," IE(59, ignore, "'sapi-?'"))),
			octets_blank(nas.data, nas.length), number_blank(sms ? 3 : 0)));
}

void send_nas(struct link *link, enum direction direction, struct layer3 nas) {
	(direction == DIRECTION_UPLINK ? send_up : send_down)(link, nas);
}

void send_common_id(struct link *link) {
	carry_down(link, FILL(link->flow, INITIATING(15, ignore, IES(IMSI_IE)), digits_blank(link->mobile->imsi)));
	link->shown |= SHOWN_IMSI;
}

void send_security_mode(struct link *link) {
	struct flow *flow = link->flow;
	struct blank integrity_key = key_blank(flow), ciphering_key = key_blank(flow);
	carry_down(link, FILL(flow, INITIATING(6, reject, IES(KEY_IES(reject) "," IE(75, reject, "'new'"))),
			      integrity_key, ciphering_key));
	carry_up(link, fixed_pdu(flow, SUCCESSFUL(6, IES(IE(6, reject, "1") "," IE(5, ignore, "2")))));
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
	static const char speech[] = RAB_REQUEST(SPEECH_BEARER, "");
	static const char packets[] = RAB_REQUEST(PACKET_BEARER, "'pDP-TypeInformation':['ipv4']");
	static const char set_up[] =
		OUTCOME(0, IES(IE(52, ignore, "[[" IE(51, ignore, "{'rAB-ID':'05'," TRANSPORT "}") "]]")));
	static const char failed[] =
		OUTCOME(0, IES(IE(35, ignore, "[[" IE(34, ignore, "{'rAB-ID':'05','cause':" CAUSE "}") "]]")));
	carry_down(link, rab_pdu(link, link_is_cs(link) ? speech : packets, link->iu->core));
	flow_linger(link->flow, 200, 600);
	carry_up(link, succeeds ? rab_pdu(link, set_up, &link->iu->rnc->point)
				: FILL(link->flow, failed, CAUSE_BLANKS(CAUSE_NO_RESOURCE_AVAILABLE)));
	link_count(link, succeeds ? TALLY_RABS_SET_UP : TALLY_RABS_FAILED);
}

void send_iu_release_request(struct link *link, enum cause cause) {
	carry_up(link, FILL(link->flow, INITIATING(11, ignore, IES(CAUSE_IE)), CAUSE_BLANKS(cause)));
}

void send_iu_release(struct link *link, enum cause cause) {
	carry_down(link, FILL(link->flow, INITIATING(1, reject, IES(CAUSE_IE)), CAUSE_BLANKS(cause)));
	carry_up(link, fixed_pdu(link->flow, SUCCESSFUL(1, IES(""))));
	flow_count(link->flow, &link->iu->releases[cause]);
	if (cause == CAUSE_SUCCESSFUL_RELOCATION)
		link_count(link, TALLY_RELOCATIONS_SUCCEEDED);
}

// What an RNC adds to the IEs of a reset or an acknowledgement, with the end of their list.
#define SIGNED_BY_RNC "," IE(86, ignore, GLOBAL_RNC_ID) "]?"

void send_reset(struct flow *flow, struct iu_interface *iu, enum direction direction) {
	static const char *const forms[2][2] = {
		{INITIATING(9, reject, IES(IE(4, ignore, "{'misc':113}") "," DOMAIN_IE(reject))),
		 SUCCESSFUL(9, "'protocolIEs':[" DOMAIN_IE(reject) SIGNED_BY_RNC)},
		{INITIATING(9, reject,
			    "'protocolIEs':[" IE(4, ignore, "{'misc':113}") "," DOMAIN_IE(reject) SIGNED_BY_RNC),
		 SUCCESSFUL(9, IES(DOMAIN_IE(reject)))},
	};
	char text[EXTENSION_TEXT_SIZE];
	bool from_rnc = direction == DIRECTION_UPLINK;
	for (int answer = 0; answer <= 1; answer++) {
		bool uplink = from_rnc != answer;
		const char *form = forms[from_rnc][answer];
		struct bytes pdu = uplink ? FILL(flow, form, domain_blank(iu), rnc_id_blank(iu->rnc),
						 extended_rnc_blank(text, "protocolExtensions", iu->rnc))
					  : FILL(flow, form, domain_blank(iu));
		carry_unconnected(flow, iu, NULL, uplink ? DIRECTION_UPLINK : DIRECTION_DOWNLINK, pdu);
	}
	flow_count(flow, &iu->tallies[TALLY_RESETS]);
}

#define CONNECTION_LIST IE(77, ignore, "[[" IE(78, reject, "{'iuSigConId':??}") "]]")

void send_reset_resource(struct link *first, const struct link *last) {
	struct flow *flow = first->flow;
	struct iu_interface *iu = first->iu;
	char range[EXTENSION_TEXT_SIZE] = "", text[EXTENSION_TEXT_SIZE];
	if (last != first)
		snprintf(range, sizeof(range), AND_IE_EXTENSIONS(EXTENSION(282, reject, "'%06x'")),
			 last->connection_id);
	struct blank id = value_blank(first->connection_id, 3);
	carry_unconnected(flow, iu, NULL, DIRECTION_DOWNLINK,
			  FILL(flow, INITIATING(27, reject, IES(DOMAIN_IE(reject) "," CAUSE_IE "," CONNECTION_LIST)),
			       domain_blank(iu), CAUSE_BLANKS(CAUSE_TRANSPORT_RESOURCE_FAILURE), id,
			       text_blank(range)));
	carry_unconnected(flow, iu, NULL, DIRECTION_UPLINK,
			  FILL(flow,
			       SUCCESSFUL(27, "'protocolIEs':[" DOMAIN_IE(reject) "," CONNECTION_LIST SIGNED_BY_RNC),
			       domain_blank(iu), id, text_blank(range), rnc_id_blank(iu->rnc),
			       extended_rnc_blank(text, "protocolExtensions", iu->rnc)));
	link_count(first, TALLY_RESET_RESOURCES);
}

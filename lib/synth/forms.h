// What the files that send RANAP messages share: pieces of forms, and their blanks.
#pragma once

#include "synth/carry.h"
#include "synth/pdu.h"

#define PLMN "'pLMNidentity':'00f110'"
#define LAI "{" PLMN ",'lAC':?}"
#define RAC "'01'"
#define GLOBAL_RNC_ID "{" PLMN ",'rNC-ID':?}"
#define DOMAIN_IE(criticality) IE(3, criticality, "'?-domain'")
#define CAUSE "{'?':?}"
#define CAUSE_IE IE(4, ignore, CAUSE)
#define IMSI_IE IE(23, ignore, "{'iMSI':?}")
#define RNC_IE(criticality) IE(86, criticality, GLOBAL_RNC_ID)
#define INTEGRITY_IE(criticality) IE(12, criticality, "{'permittedAlgorithms':[1,0],'key':?}")
#define ENCRYPTION_IE IE(11, ignore, "{'permittedAlgorithms':[2,1],'key':?}")
#define CHOSEN_ALGORITHM_IES(criticality) IE(6, criticality, "1") IE(5, ignore, "2")

#define CAUSE_BLANKS(cause) text_blank(cause_group(cause)), number_blank(cause)
// For an RNC-ID, and the list of extensions that follows it.
#define RNC_BLANKS(rnc) rnc_id_blank(rnc), extended_rnc_blank(rnc)

// The PDU of a form and its blanks.
#define FILL(flow, form, ...)                                                                                          \
	pdu_fill((flow)->pdus, form, (const struct blank[]){__VA_ARGS__},                                              \
		 ARRAY_SIZE(((const struct blank[]){__VA_ARGS__})))

static inline void carry_up(struct link *link, struct bytes pdu) {
	carry_on_link(link, DIRECTION_UPLINK, pdu);
}

static inline void carry_down(struct link *link, struct bytes pdu) {
	carry_on_link(link, DIRECTION_DOWNLINK, pdu);
}

// The PDU of a form without blanks.
static inline struct bytes fixed_pdu(struct flow *flow, const char *form) {
	return pdu_fill(flow->pdus, form, NULL, 0);
}

static inline struct blank domain_blank(const struct iu_interface *iu) {
	return text_blank(domain_name(iu->domain));
}

static inline struct blank lac_blank(const struct controller *rnc) {
	return value_blank(rnc->lac, 2);
}

// Beside an Extended RNC-ID, the RNC-ID has no meaning.
static inline struct blank rnc_id_blank(const struct controller *rnc) {
	return number_blank(rnc->id % FIRST_EXTENDED_RNC_ID);
}

// The alternative of Cause that holds this value.
const char *cause_group(unsigned cause);
struct blank digits_blank(digits value);
struct blank key_blank(struct flow *flow);
// The extension that holds an Extended RNC-ID; nothing for an RNC without one.
struct blank extended_rnc_blank(struct controller *rnc);

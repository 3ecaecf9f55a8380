// The messages that order, stop and announce traces (TS 25.413 8.17, 8.28 and 8.35). They are rare and much varied,
// so most of each is written out as text.
#include "synth/send.h"

#include "synth/forms.h"

#define TCE_IPV4_HEX "c00002c8"
#define TCE_IPV6_HEX "20010db80000000000000000000000c8"

static const char *const tce_addresses[TCE_FORMS] = {
	[TCE_IPV4] = "{'length':32,'value':'" TCE_IPV4_HEX "'}",
	[TCE_IPV6] = "{'length':128,'value':'" TCE_IPV6_HEX "'}",
	[TCE_BOTH] = "{'length':160,'value':'" TCE_IPV4_HEX TCE_IPV6_HEX "'}",
	[TCE_NSAP] = "{'length':160,'value':'350001" TCE_IPV4_HEX "00000000000000000000000000'}",
};

// clang-format off
static const char invoke_trace[] = INITIATING(16, ignore, IES("?") AND_EXTENSIONS("?"));
static const char deactivate_trace[] = INITIATING(26, ignore, IES("?"));

static const char information_exchange_request[] = INITIATING(33, reject, IES(
	IE(136, reject, "1") // Information Exchange ID
	IE(137, reject, "'transfer'")
	IE(123, reject, "{'rNCTraceInformation':{'traceReference':?,'traceActivationIndicator':'?'?}}")
	DOMAIN_IE(reject)
	RNC_IE(reject)) AND_EXTENSIONS("?"));
static const char session_details[] = AND_IE_EXTENSIONS(
	EXTENSION(255, ignore, "%u")   // Trace Recording Session Reference
	EXTENSION(256, ignore, "'%s'") // IMSI
	EXTENSION(251, ignore, "%s")   // Trace Collection Entity IP Address
	EXTENSION(270, ignore, "{" PLMN ",'cellID':%u}"));
static const char information_exchange_response[] = SUCCESSFUL(33, IES(IE(136, ignore, "1") DOMAIN_IE(ignore)));
// clang-format on

const char *tbcd_hex(char out[TBCD_HEX_SIZE], digits value) {
	uint8_t octets[8];
	return hex_text(out, octets, digits_to_tbcd(value, octets));
}

static void write_ue_identity(struct buffer *ies, struct link *link, enum named_by ue) {
	static const char *const names[] = {[BY_IMSI] = "imsi", [BY_IMEI] = "imei", [BY_IMEISV] = "imeisv"};
	char hex[TBCD_HEX_SIZE];
	buffer_printf(ies, IE(69, ignore, "{'%s':'%s'}"), names[ue], tbcd_hex(hex, link_show(link, ue)));
}

// Trace Reference, and Trigger ID.
static void write_tag(struct buffer *ies, const struct order *order) {
	buffer_printf(ies, IE(65, ignore, "'%06x'"), order->reference);
	if (order->kind == ORDER_GERAN)
		buffer_printf(ies, IE(68, ignore, "'%06x'"), order->trigger_id);
}

static void write_parameters(struct buffer *extensions, const struct order *order) {
	struct buffer list = {0};
	if (order->interfaces[0]) {
		buffer_append_text(&list, ",'listOfInterfacesToTrace':[");
		for (size_t i = 0; i < ARRAY_SIZE(order->interfaces) && order->interfaces[i]; i++)
			buffer_printf(&list, "{'interface':'%s'},", order->interfaces[i]);
		buffer_append_text(&list, "]");
	}
	buffer_printf(extensions, EXTENSION(125, ignore, "{'traceRecordingSessionReference':%u,'traceDepth':'%s'%s}"),
		      order->trsr, order->depth, buffer_text(&list));
	buffer_free(&list);
}

static void write_extensions(struct buffer *extensions, const struct order *order) {
	if (order->kind == ORDER_SIGNALLING)
		write_parameters(extensions, order);
	if (order->mdt)
		buffer_printf(extensions, EXTENSION(244, ignore, "%s"), order->mdt);
	if (order->tce != TCE_ABSENT)
		buffer_printf(extensions, EXTENSION(251, ignore, "%s"), tce_addresses[order->tce]);
	if (order->qoe)
		buffer_printf(extensions, EXTENSION(292, ignore, "%s"), order->qoe);
}

void send_invoke_trace(struct link *link, const struct order *order) {
	struct buffer ies = {0}, extensions = {0};
	if (order->kind == ORDER_GERAN)
		buffer_printf(&ies, IE(66, ignore, "'%02x'"), GERAN_TRACE_TYPE);
	write_tag(&ies, order);
	if (order->ue)
		write_ue_identity(&ies, link, order->ue);
	if (order->kind == ORDER_GERAN)
		buffer_printf(&ies, IE(19, ignore, "'%06x'"), GERAN_OMC_ID);
	write_extensions(&extensions, order);
	carry_down(link,
		   FILL(link->flow, invoke_trace, text_blank(buffer_text(&ies)), text_blank(buffer_text(&extensions))));
	buffer_free(&ies);
	buffer_free(&extensions);
}

void send_deactivate_trace(struct link *link, const struct order *order) {
	struct buffer ies = {0};
	write_tag(&ies, order);
	carry_down(link, FILL(link->flow, deactivate_trace, text_blank(buffer_text(&ies))));
	buffer_free(&ies);
}

// `details` are further members of the RNC Trace Information; they are released here.
static void announce(struct flow *flow, struct iu_interface *iu, const struct link *link, uint32_t reference,
		     bool activated, struct buffer *details) {
	struct bytes pdu = FILL(flow, information_exchange_request, value_blank(reference, TRACE_REFERENCE_SIZE),
				text_blank(activated ? "activated" : "deactivated"), text_blank(buffer_text(details)),
				domain_blank(iu), RNC_BLANKS(iu->rnc));
	carry_unconnected(flow, iu, link, DIRECTION_UPLINK, pdu);
	flow_showed_rnc(flow);
	buffer_free(details);
}

void send_equipment_announcement(struct flow *flow, struct iu_interface *iu, uint32_t reference,
				 const char *equipment) {
	struct buffer details = {0};
	if (equipment)
		buffer_printf(&details, ",'equipmentsToBeTraced':%s", equipment);
	announce(flow, iu, NULL, reference, equipment != NULL, &details);
}

void send_session_announcement(struct link *link, const struct order *order, bool activated) {
	char imsi[TBCD_HEX_SIZE];
	struct buffer details = {0};
	buffer_printf(&details, session_details, order->trsr, tbcd_hex(imsi, link->mobile->imsi),
		      tce_addresses[order->tce], link->iu->rnc->id % FIRST_EXTENDED_RNC_ID << 16 | SERVING_CELL);
	// The announcement is the subscriber's, but no message of the connection.
	struct link *aside = flow_link(link->flow, link->mobile, link->iu->rnc, link->iu->domain);
	announce(link->flow, link->iu, aside, order->reference, activated, &details);
}

void send_announcement_response(struct flow *flow, struct iu_interface *iu) {
	carry_unconnected(flow, iu, NULL, DIRECTION_DOWNLINK,
			  FILL(flow, information_exchange_response, domain_blank(iu)));
}

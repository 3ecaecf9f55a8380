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

// Readies a list for its next item.
static struct buffer *next_item(struct buffer *list) {
	buffer_append_text(list, list->length > 0 ? "," : "");
	return list;
}

static void write_ue_identity(struct buffer *ies, struct link *link, enum named_by ue) {
	const struct mobile *mobile = link->mobile;
	const char *name = ue == BY_IMSI ? "imsi" : ue == BY_IMEI ? "imei" : "imeisv";
	struct blank tbcd = digits_blank(ue == BY_IMSI   ? mobile->imsi
					 : ue == BY_IMEI ? mobile_imei(mobile)
							 : mobile_imeisv(mobile));
	char hex[2 * BLANK_OCTETS_HELD + 1];
	buffer_printf(next_item(ies), IE(69, ignore, "{'%s':'%s'}"), name, hex_text(hex, tbcd.held, tbcd.size));
	link->shown |= ue == BY_IMSI ? SHOWN_IMSI : ue == BY_IMEI ? SHOWN_IMEI : SHOWN_IMEISV;
}

static void write_tag(struct buffer *ies, const struct order *order) {
	buffer_printf(next_item(ies), IE(65, ignore, "'%06x'"), order->reference);
	if (order->kind == ORDER_GERAN)
		buffer_printf(next_item(ies), IE(68, ignore, "'%06x'"), order->trigger_id);
}

static void write_parameters(struct buffer *extensions, const struct order *order) {
	struct buffer list = {0};
	for (size_t i = 0; i < ARRAY_SIZE(order->interfaces) && order->interfaces[i]; i++)
		buffer_printf(next_item(&list), "{'interface':'%s'}", order->interfaces[i]);
	bool listed = list.length > 0;
	buffer_printf(next_item(extensions),
		      EXTENSION(125, ignore, "{'traceRecordingSessionReference':%u,'traceDepth':'%s'%s%s%s}"),
		      order->trsr, order->depth, listed ? ",'listOfInterfacesToTrace':[" : "", buffer_text(&list),
		      listed ? "]" : "");
	buffer_free(&list);
}

static void write_extensions(struct buffer *extensions, const struct order *order) {
	if (order->kind == ORDER_SIGNALLING)
		write_parameters(extensions, order);
	if (order->mdt)
		buffer_printf(next_item(extensions), EXTENSION(244, ignore, "%s"), order->mdt);
	if (order->tce != TCE_ABSENT)
		buffer_printf(next_item(extensions), EXTENSION(251, ignore, "%s"), tce_addresses[order->tce]);
	if (order->qoe)
		buffer_printf(next_item(extensions), EXTENSION(292, ignore, "%s"), order->qoe);
}

void send_invoke_trace(struct link *link, const struct order *order) {
	struct buffer ies = {0}, extensions = {0};
	if (order->kind == ORDER_GERAN)
		buffer_printf(&ies, IE(66, ignore, "'%02x'"), GERAN_TRACE_TYPE);
	write_tag(&ies, order);
	if (order->ue)
		write_ue_identity(&ies, link, order->ue);
	if (order->kind == ORDER_GERAN)
		buffer_printf(next_item(&ies), IE(19, ignore, "'%06x'"), GERAN_OMC_ID);
	write_extensions(&extensions, order);
	struct blank listed = text_blank(buffer_text(&ies));
	carry_down(link, extensions.length == 0 ? FILL(link->flow, INITIATING(16, ignore, IES("?")), listed)
						: FILL(link->flow, INITIATING(16, ignore, IES("?") AND_EXTENSIONS("?")),
						       listed, text_blank(buffer_text(&extensions))));
	buffer_free(&ies);
	buffer_free(&extensions);
}

void send_deactivate_trace(struct link *link, const struct order *order) {
	struct buffer ies = {0};
	write_tag(&ies, order);
	carry_down(link, FILL(link->flow, INITIATING(26, ignore, IES("?")), text_blank(buffer_text(&ies))));
	buffer_free(&ies);
}

#define EXCHANGE_ID(criticality) IE(136, criticality, "1")
#define TRACE_INFORMATION "{'rNCTraceInformation':{'traceReference':?,'traceActivationIndicator':'?'?}}"

// `details` are further members of the RNC Trace Information; they are released here.
static void announce(struct flow *flow, struct iu_interface *iu, const struct link *link, uint32_t reference,
		     bool activated, struct buffer *details) {
	static const char form[] = INITIATING(
		33, reject,
		IES(EXCHANGE_ID(reject) "," IE(137, reject, "'transfer'") "," IE(
			123, reject, TRACE_INFORMATION) "," DOMAIN_IE(reject) "," IE(86, reject, GLOBAL_RNC_ID)) "?");
	char text[EXTENSION_TEXT_SIZE];
	carry_unconnected(flow, iu, link, DIRECTION_UPLINK,
			  FILL(flow, form, value_blank(reference, TRACE_REFERENCE_SIZE),
			       text_blank(activated ? "activated" : "deactivated"), text_blank(buffer_text(details)),
			       domain_blank(iu), rnc_id_blank(iu->rnc),
			       extended_rnc_blank(text, "protocolExtensions", iu->rnc)));
	flow_showed_rnc(flow);
	buffer_free(details);
}

void send_equipment_announcement(struct flow *flow, struct iu_interface *iu, uint32_t reference, bool activated,
				 const char *equipment) {
	struct buffer details = {0};
	if (activated)
		buffer_printf(&details, ",'equipmentsToBeTraced':%s", equipment);
	announce(flow, iu, NULL, reference, activated, &details);
}

void send_session_announcement(struct link *link, const struct order *order, bool activated) {
	static const char format[] =
		AND_IE_EXTENSIONS(EXTENSION(255, ignore, "%u") "," EXTENSION(256, ignore, "'%s'") "," EXTENSION(
			251, ignore, "%s") "," EXTENSION(270, ignore, "{" PLMN ",'cellID':%u}"));
	struct blank imsi = digits_blank(link->mobile->imsi);
	char hex[2 * BLANK_OCTETS_HELD + 1];
	struct buffer details = {0};
	buffer_printf(&details, format, order->trsr, hex_text(hex, imsi.held, imsi.size), tce_addresses[order->tce],
		      link->iu->rnc->id % 4096 << 16 | SERVING_CELL);
	// The announcement is the subscriber's, but no message of the connection.
	struct link *aside = flow_link(link->flow, link->mobile, link->iu->rnc, link->iu->domain);
	announce(link->flow, link->iu, aside, order->reference, activated, &details);
}

void send_announcement_response(struct flow *flow, struct iu_interface *iu) {
	carry_unconnected(flow, iu, NULL, DIRECTION_DOWNLINK,
			  FILL(flow, SUCCESSFUL(33, IES(EXCHANGE_ID(ignore) "," DOMAIN_IE(ignore))), domain_blank(iu)));
}

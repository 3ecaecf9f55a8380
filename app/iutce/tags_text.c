// Each line is a heading and a list of facts, and is left out if it has none.
#include "tags_text.h"

#include "base/clock.h"
#include "codec/causes.h"
#include "codec/nas.h"
#include "codec/render.h"

#include <stdarg.h>

struct facts {
	FILE *stream;
	const char *heading;
	unsigned count;
};

PRINTF_LIKE(3) static void fact(struct facts *facts, bool known, const char *format, ...) {
	if (!known)
		return;
	if (facts->count++ == 0)
		fprintf(facts->stream, "%-12s", facts->heading);
	else
		fputs(", ", facts->stream);
	va_list arguments;
	va_start(arguments, format);
	vfprintf(facts->stream, format, arguments);
	va_end(arguments);
}

static void text_fact(struct facts *facts, const char *before, const char *text) {
	fact(facts, text != NULL && text[0] != '\0', "%s%s", before, text ?: "");
}

static void octets_fact(struct facts *facts, const char *before, const uint8_t *bytes, size_t length) {
	char text[2 * sizeof(struct short_octets)];
	text_fact(facts, before, hex_text(text, bytes, length));
}

static void identity(struct facts *facts, const struct record_tags *tags) {
	char id[RECORD_ID_TEXT_SIZE];
	text_fact(facts, "", record_id_text(id, tags->id));
	text_fact(facts, "from probe ", tags->probe);
	fact(facts, tags->continues != 0, "part %u, after %s", tags->part,
	     record_id_text(id, (struct record_id){tags->id.boot, tags->continues}));
}

static void subscriber(struct facts *facts, const struct record_tags *tags) {
	const struct trace_subject *subject = &tags->subject;
	char text[DIGITS_TEXT_SIZE];
	fact(facts, subject->ue.imsi != 0, "IMSI %s%s", digits_text(text, subject->ue.imsi),
	     subject->imsi_inferred ? " (inferred)" : "");
	text_fact(facts, "IMEI ", digits_text(text, subject->ue.imei));
	text_fact(facts, "IMEISV ", digits_text(text, subject->ue.imeisv));
	fact(facts, subject->anonymised, "anonymised");
	fact(facts, facts->count == 0, "not identified");
}

static void trace(struct facts *facts, const struct record_tags *tags) {
	const struct trace_order *order = &tags->order;
	char address[TRANSPORT_ADDRESS_TEXT_SIZE];
	text_fact(facts, "", activation_name(tags->activation));
	octets_fact(facts, "reference ", order->reference.bytes, order->reference.length);
	fact(facts, order->has_trsr, "TRSR %u", order->trsr);
	text_fact(facts, "depth ", depth_name(order->depth));
	octets_fact(facts, "type ", &order->trace_type, order->has_trace_type);
	octets_fact(facts, "trigger ", order->trigger_id.bytes, order->trigger_id.length);
	octets_fact(facts, "OMC ", order->omc_id.bytes, order->omc_id.length);
	fact(facts, order->mdt.length > 0, "MDT");
	fact(facts, order->qoe.length > 0, "QoE");
	if (order->tce_address.length > 0)
		text_fact(facts, "TCE ",
			  transport_address_text(address, order->tce_address.bytes, order->tce_address.length));
}

static void place(struct facts *facts, const struct record_tags *tags) {
	const struct trace_summary *summary = &tags->summary;
	const struct rnc_identity *rnc = &tags->subject.rnc;
	char network[PLMN_TEXT_SIZE];
	if (rnc->plmn != 0)
		fact(facts, true, "RNC %s/%u", plmn_text(network, rnc->plmn), rnc->id);
	fact(facts, summary->area.plmn != 0, "LAC %u", summary->area.lac);
	fact(facts, summary->area.has_rac, "RAC %u", summary->area.rac);
	fact(facts, summary->has_service_area_code, "SAC %u", summary->service_area_code);
	fact(facts, summary->has_csg, "CSG %u", summary->csg);
}

static void relocation(struct facts *facts, const struct record_tags *tags) {
	static const char *const kinds[] = {
		[TARGET_NONE] = "", [TARGET_RNC] = "RNC", [TARGET_CELL] = "GSM cell", [TARGET_ENB] = "eNB"};
	const struct session_link *previous = &tags->subject.previous;
	const struct relocation_target *target = &tags->subject.target;
	octets_fact(facts, "from reference ", previous->reference.bytes, previous->reference.length);
	fact(facts, previous->reference.length > 0 && previous->has_trsr, "TRSR %u", previous->trsr);
	fact(facts, target->kind != TARGET_NONE, "to %s %u", kinds[target->kind], target->id);
}

static void times(struct facts *facts, const struct record_tags *tags) {
	char start[TIME_TEXT_SIZE];
	time_text(start, tags->start);
	fact(facts, tags->message_count > 0, "%.10s %.12s UTC, %.3f s", start, start + strlen("2026-01-01T"),
	     (double)(MAX(tags->start, tags->end) - tags->start) / SECOND);
	fact(facts, true, "%u message%s", tags->message_count, plural(tags->message_count));
	fact(facts, tags->omitted > 0, "%u omitted", tags->omitted);
}

static void result(struct facts *facts, const struct record_tags *tags) {
	const struct trace_summary *summary = &tags->summary;
	fact(facts, summary->emergency, "emergency");
	text_fact(facts, "", activity_name(summary->activity));
	text_fact(facts, "", outcome_name(summary->outcome));
	text_fact(facts, "", end_reason_name(tags->end_reason) ?: "still open");
	text_fact(facts, "rerouting ", rerouting_name(summary->rerouting));
}

static void causes(struct facts *facts, const struct record_tags *tags) {
	const struct trace_summary *summary = &tags->summary;
	fact(facts, summary->nas_protocol != 0, "NAS %s (%u)",
	     nas_cause_name(summary->nas_protocol, summary->nas_cause) ?: "cause", summary->nas_cause);
	fact(facts, summary->release_cause != 0, "RANAP %s (%u)", ranap_cause_name(summary->release_cause) ?: "cause",
	     summary->release_cause);
}

static void gaps(struct facts *facts, const struct record_tags *tags) {
	fact(facts, tags->subject.partial, "its beginning was not seen");
	fact(facts, tags->subject.tap_loss, "the tap lost frames meanwhile");
	fact(facts, tags->delivery_loss, "events were lost between probe and collector");
}

void tags_print(const struct record_tags *tags, FILE *stream) {
	static const struct {
		const char *heading;
		void (*list)(struct facts *facts, const struct record_tags *tags);
	} lines[] = {
		{"Record", identity}, {"Subscriber", subscriber}, {"Trace", trace},
		{"Place", place},     {"Relocation", relocation}, {"Time", times},
		{"Result", result},   {"Causes", causes},         {"Gaps", gaps},
	};
	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		struct facts facts = {stream, lines[i].heading};
		lines[i].list(&facts, tags);
		if (facts.count > 0)
			fputc('\n', stream);
	}
}

// The keys of docs/records.md and docs/schema/record.schema.json.
#include "record/json.h"

#include "codec/causes.h"
#include "codec/nas.h"
#include "codec/render.h"
#include "record/json_writer.h"
#include "record/label.h"

#include <endian.h>

enum {
	IE_MDT_CONFIGURATION = 244,
	IE_QOE_CONFIGURATION = 292,
};

static void put_id(struct buffer *out, const char *before, struct record_id id) {
	char text[RECORD_ID_TEXT_SIZE];
	put_name(out, before, id.number != 0 ? record_id_text(text, id) : NULL);
}

static void put_digits(struct buffer *out, const char *before, digits value) {
	char text[DIGITS_TEXT_SIZE];
	put_name(out, before, digits_text(text, value));
}

static void put_plmn(struct buffer *out, const char *before, plmn value) {
	char text[PLMN_TEXT_SIZE];
	put_name(out, before, value != 0 ? plmn_text(text, value) : NULL);
}

static void put_octets(struct buffer *out, const char *before, const uint8_t *bytes, size_t length) {
	if (put_known(out, before, length > 0))
		put_hex(out, "", bytes, length);
}

static void put_ie(struct buffer *out, const char *before, unsigned id, struct bytes value) {
	put_value(out, before, value.length > 0 ? ranap_ie_json(id, value) : NULL);
}

// Leaves the object open.
static void put_area(struct buffer *out, const struct area *area) {
	put_plmn(out, "{\"plmn\":", area->plmn);
	put_optional_number(out, ",\"lac\":", area->plmn != 0, area->lac);
	put_optional_number(out, ",\"rac\":", area->has_rac, area->rac);
}

static void put_interfaces(struct buffer *out, const struct trace_order *order) {
	if (!put_known(out, ",\"interfaces\":", order->depth != DEPTH_NONE))
		return;
	put(out, "[");
	for (unsigned i = 0; i < order->interfaces.count; i++)
		put_name(out, i > 0 ? "," : "", interface_name(order->interfaces.items[i]));
	put(out, "]");
}

static void put_order(struct buffer *out, const struct trace_order *order) {
	put_octets(out, ",\"trace_reference\":", order->reference.bytes, order->reference.length);
	put_optional_number(out, ",\"trsr\":", order->has_trsr, order->trsr);
	put_octets(out, ",\"trace_type\":", &order->trace_type, order->has_trace_type);
	put_octets(out, ",\"trigger_id\":", order->trigger_id.bytes, order->trigger_id.length);
	put_octets(out, ",\"omc_id\":", order->omc_id.bytes, order->omc_id.length);
	put_name(out, ",\"depth\":", depth_name(order->depth));
	put_interfaces(out, order);
	put_ie(out, ",\"mdt\":", IE_MDT_CONFIGURATION, order->mdt);
	put_ie(out, ",\"qoe\":", IE_QOE_CONFIGURATION, order->qoe);

	char text[TRANSPORT_ADDRESS_TEXT_SIZE];
	const struct short_octets *tce = &order->tce_address;
	put_name(out,
		 ",\"tce_address\":", tce->length > 0 ? transport_address_text(text, tce->bytes, tce->length) : NULL);
	if (put_known(out, ",\"serving_cell\":", order->serving_cell.plmn != 0)) {
		put_plmn(out, "{\"plmn\":", order->serving_cell.plmn);
		put_number(out, ",\"rnc\":", order->serving_cell.cell_id >> 16);
		put_number(out, ",\"cell\":", order->serving_cell.cell_id & 0xffff);
		put(out, "}");
	}
}

static void put_target(struct buffer *out, const struct relocation_target *target) {
	if (!put_known(out, ",\"target\":", target->kind != TARGET_NONE))
		return;
	if (target->kind == TARGET_RNC) {
		put_number(out, "{\"rnc\":", target->id);
	} else if (target->kind == TARGET_CELL) {
		put_area(out, &target->area);
		put_number(out, ",\"ci\":", target->id);
	} else {
		// Left-aligned, as X.697 writes a bit string.
		unsigned bits = MIN(target->enb_bits, 32U);
		uint32_t aligned = htobe32((uint32_t)((uint64_t)target->id << (32 - bits)));
		put_hex(out, "{\"enb\":", (const uint8_t *)&aligned, (bits + 7) / 8);
		put_number(out, ",\"bits\":", bits);
	}
	put(out, "}");
}

static void put_subject(struct buffer *out, const struct trace_subject *subject) {
	put_digits(out, ",\"imsi\":", subject->ue.imsi);
	put_boolean(out, ",\"imsi_inferred\":", subject->imsi_inferred);
	put_digits(out, ",\"imei\":", subject->ue.imei);
	put_digits(out, ",\"imeisv\":", subject->ue.imeisv);
	put_boolean(out, ",\"anonymised\":", subject->anonymised);
	if (put_known(out, ",\"rnc\":", subject->rnc.plmn != 0)) {
		put_plmn(out, "{\"plmn\":", subject->rnc.plmn);
		put_number(out, ",\"id\":", subject->rnc.id);
		put(out, "}");
	}
	const struct session_link *previous = &subject->previous;
	if (put_known(out, ",\"previous\":", previous->reference.length > 0)) {
		put_hex(out, "{\"trace_reference\":", previous->reference.bytes, previous->reference.length);
		put_optional_number(out, ",\"trsr\":", previous->has_trsr, previous->trsr);
		put(out, "}");
	}
	put_target(out, &subject->target);
	put_boolean(out, ",\"partial\":", subject->partial);
	put_boolean(out, ",\"tap_loss\":", subject->tap_loss);
}

static const char *nas_protocol_name(unsigned discriminator) {
	static const char *const names[] = {
		[3] = "CC", [5] = "MM", [6] = "RR", [8] = "GMM", [9] = "SMS", [10] = "SM", [11] = "SS"};
	return discriminator < ARRAY_SIZE(names) ? names[discriminator] : NULL;
}

static void put_summary(struct buffer *out, const struct trace_summary *summary) {
	put_name(out, ",\"activity\":", activity_name(summary->activity));
	put_name(out, ",\"outcome\":", outcome_name(summary->outcome));
	put_boolean(out, ",\"emergency\":", summary->emergency);
	put_name(out, ",\"rerouting\":", rerouting_name(summary->rerouting));
	if (put_known(out, ",\"location\":", summary->area.plmn != 0 || summary->has_service_area_code)) {
		put_area(out, &summary->area);
		put_optional_number(out, ",\"sac\":", summary->has_service_area_code, summary->service_area_code);
		put(out, "}");
	}
	put_optional_number(out, ",\"csg\":", summary->has_csg, summary->csg);
	if (put_known(out, ",\"release_cause\":", summary->release_cause != 0)) {
		put_number(out, "{\"code\":", summary->release_cause);
		put_name(out, ",\"name\":", ranap_cause_name(summary->release_cause));
		put(out, "}");
	}
	if (put_known(out, ",\"nas_cause\":", summary->nas_protocol != 0)) {
		put_name(out, "{\"protocol\":", nas_protocol_name(summary->nas_protocol));
		put_number(out, ",\"code\":", summary->nas_cause);
		put_name(out, ",\"name\":", nas_cause_name(summary->nas_protocol, summary->nas_cause));
		put(out, "}");
	}
}

// Leaves the object open.
static void put_tags(struct buffer *out, const struct record_tags *tags) {
	put_id(out, "{\"id\":", tags->id);
	put_value(out, ",\"probe\":", json_string(tags->probe));
	put_name(out, ",\"activation\":", activation_name(tags->activation));
	put_name(out, ",\"end_reason\":", end_reason_name(tags->end_reason));
	// A capture may begin at time 0.
	if (put_known(out, ",\"start\":", tags->message_count > 0 || tags->start != 0))
		put_time(out, "", tags->start);
	if (put_known(out, ",\"end\":", tags->message_count > 0 || tags->end != 0))
		put_time(out, "", tags->end);
	put_order(out, &tags->order);
	put_subject(out, &tags->subject);
	put_summary(out, &tags->summary);
	put_boolean(out, ",\"delivery_loss\":", tags->delivery_loss);
	put_number(out, ",\"part\":", tags->part);
	put_id(out, ",\"continues\":", (struct record_id){tags->id.boot, tags->continues});
	put_number(out, ",\"omitted\":", tags->omitted);
	put_number(out, ",\"message_count\":", tags->message_count);
}

void record_tags_json(const struct record_tags *tags, struct buffer *out) {
	put_tags(out, tags);
	put(out, "}");
}

void record_json(const struct record *record, struct buffer *out) {
	put_tags(out, &record->tags);
	put(out, ",\"messages\":[");
	for (size_t i = 0; i < record->count; i++) {
		if (i > 0)
			put(out, ",");
		message_json(&record->messages[i], out);
	}
	put(out, "]}");
}

static void put_endpoint(struct buffer *out, const char *before, const struct trace_endpoint *endpoint) {
	put(out, before);
	put_optional_number(out, "{\"point_code\":", !(endpoint->node & NODE_IS_ASSOCIATION), endpoint->node);
	put_address(out, ",\"address\":", &endpoint->address);
	put(out, "}");
}

void message_json(const struct trace_message *message, struct buffer *out) {
	struct message_label label = message_label(message->pdu);
	put_number(out, "{\"frame\":", message->frame);
	put_time(out, ",\"time\":", message->time);
	put_name(out, ",\"domain\":", domain_name(message->domain));
	put_name(out, ",\"direction\":", direction_name(message->direction));
	put_name(out, ",\"name\":", label.name);
	put_name(out, ",\"nas\":", label.nas);
	put_name(out, ",\"malformed\":", label.malformed);
	put_endpoint(out, ",\"source\":", &message->source);
	put_endpoint(out, ",\"destination\":", &message->destination);
	put_hex(out, ",\"pdu\":", message->pdu.data, message->pdu.length);
	put(out, "}");
}

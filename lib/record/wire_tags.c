// One table says where each tag goes on the wire and what values it may have; both directions follow it.
#include "record/wire_tags.h"

#include "codec/procedures.h"

enum form {
	FORM_NUMBER, // up to `limit`, or if that is 0, to what the member holds
	FORM_DIGITS,
	FORM_PLMN,
	FORM_OCTETS, // a length octet, then that many octets, each up to `limit` unless that is 0
};

struct field {
	size_t offset, size;
	size_t wire_offset, wire_size;
	enum form form;
	uint64_t limit;
};

#define PLACE(type, member) offsetof(type, member), sizeof(((type *)0)->member)
#define PLACES(member, wire_member) PLACE(struct record_tags, member), PLACE(Wire__Tags, wire_member)

static const struct field fields[] = {
	{PLACES(activation, activation), .limit = ACTIVATIONS - 1},
	{PLACES(end_reason, end_reason), .limit = END_REASONS - 1},
	{PLACES(delivery_loss, delivery_loss), .limit = true},
	{PLACES(part, part)},
	{PLACES(continues, continues)},
	{PLACES(omitted, omitted)},
	{PLACES(message_count, message_count)},
	{PLACES(start, start)},
	{PLACES(end, end)},

	{PLACES(order.reference, reference), FORM_OCTETS},
	{PLACES(order.depth, depth), .limit = DEPTH_MAXIMUM},
	{PLACES(order.interfaces, interfaces), FORM_OCTETS, INTERFACES - 1},
	{PLACES(order.has_trace_type, has_trace_type), .limit = true},
	{PLACES(order.trace_type, trace_type)},
	{PLACES(order.has_trsr, has_trsr), .limit = true},
	{PLACES(order.trsr, trsr)},
	{PLACES(order.trigger_id, trigger_id), FORM_OCTETS},
	{PLACES(order.omc_id, omc_id), FORM_OCTETS},
	{PLACES(order.tce_address, tce_address), FORM_OCTETS},
	{PLACES(order.serving_cell.plmn, serving_cell_plmn), FORM_PLMN},
	{PLACES(order.serving_cell.cell_id, serving_cell_id)},

	{PLACES(subject.ue.imsi, imsi), FORM_DIGITS},
	{PLACES(subject.ue.imei, imei), FORM_DIGITS},
	{PLACES(subject.ue.imeisv, imeisv), FORM_DIGITS},
	{PLACES(subject.rnc.plmn, rnc_plmn), FORM_PLMN},
	{PLACES(subject.rnc.id, rnc_id)},
	{PLACES(subject.previous.reference, previous_reference), FORM_OCTETS},
	{PLACES(subject.previous.has_trsr, has_previous_trsr), .limit = true},
	{PLACES(subject.previous.trsr, previous_trsr)},
	{PLACES(subject.target.kind, target_kind), .limit = TARGET_ENB},
	{PLACES(subject.target.id, target_id)},
	{PLACES(subject.target.enb_bits, target_enb_bits), .limit = 32},
	{PLACES(subject.target.area.plmn, target_plmn), FORM_PLMN},
	{PLACES(subject.target.area.lac, target_lac)},
	{PLACES(subject.target.area.has_rac, has_target_rac), .limit = true},
	{PLACES(subject.target.area.rac, target_rac)},
	{PLACES(subject.imsi_inferred, imsi_inferred), .limit = true},
	{PLACES(subject.partial, partial), .limit = true},
	{PLACES(subject.tap_loss, tap_loss), .limit = true},
	{PLACES(subject.anonymised, anonymised), .limit = true},

	{PLACES(summary.activity, activity), .limit = ACTIVITIES - 1},
	{PLACES(summary.outcome, outcome), .limit = OUTCOMES - 1},
	{PLACES(summary.rerouting, rerouting), .limit = REROUTINGS - 1},
	{PLACES(summary.emergency, emergency), .limit = true},
	{PLACES(summary.area.plmn, area_plmn), FORM_PLMN},
	{PLACES(summary.area.lac, area_lac)},
	{PLACES(summary.area.has_rac, has_area_rac), .limit = true},
	{PLACES(summary.area.rac, area_rac)},
	{PLACES(summary.has_service_area_code, has_service_area_code), .limit = true},
	{PLACES(summary.service_area_code, service_area_code)},
	{PLACES(summary.has_csg, has_csg), .limit = true},
	{PLACES(summary.csg, csg)},
	{PLACES(summary.release_cause, release_cause)},
	{PLACES(summary.nas_protocol, nas_protocol)},
	{PLACES(summary.nas_cause, nas_cause)},
};

// A value that is added to one of these must be added to wire.proto too.
_Static_assert(ACTIVATIONS - 1 == WIRE__TAGS__ACTIVATION__ALL, "activations");
_Static_assert(END_REASONS - 1 == WIRE__TAGS__END_REASON__CONTINUED, "end reasons");
_Static_assert(ACTIVITIES - 1 == WIRE__TAGS__ACTIVITY__CALL, "activities");

static uint64_t load(const void *at, size_t size) {
	switch (size) {
	case 1:
		return *(const uint8_t *)at;
	case 2:
		return *(const uint16_t *)at;
	case 4:
		return *(const uint32_t *)at;
	default:
		return *(const uint64_t *)at;
	}
}

static void save(void *at, size_t size, uint64_t value) {
	if (size == 1)
		*(uint8_t *)at = value;
	else if (size == 2)
		*(uint16_t *)at = value;
	else if (size == 4)
		*(uint32_t *)at = value;
	else
		*(uint64_t *)at = value;
}

void tags_to_wire(const struct record_tags *tags, Wire__Tags *out) {
	*out = (Wire__Tags)WIRE__TAGS__INIT;
	for (const struct field *field = fields; field < fields + ARRAY_SIZE(fields); field++) {
		uint8_t *member = (uint8_t *)tags + field->offset;
		void *wire_member = (uint8_t *)out + field->wire_offset;
		if (field->form == FORM_OCTETS)
			*(ProtobufCBinaryData *)wire_member = (ProtobufCBinaryData){member[0], member + 1};
		else
			save(wire_member, field->wire_size, load(member, field->size));
	}
	out->mdt = (ProtobufCBinaryData){tags->order.mdt.length, (uint8_t *)tags->order.mdt.data};
	out->qoe = (ProtobufCBinaryData){tags->order.qoe.length, (uint8_t *)tags->order.qoe.data};
}

bool digits_are_valid(digits value) {
	for (; value != 0; value <<= 4)
		if (value >> 60 < 1 || value >> 60 > 10)
			return false;
	return true;
}

static bool read_octets(const struct field *field, const ProtobufCBinaryData *in, uint8_t *member) {
	if (in->len >= field->size)
		return false;
	member[0] = in->len;
	for (size_t i = 0; i < in->len; i++) {
		if (field->limit != 0 && in->data[i] > field->limit)
			return false;
		member[1 + i] = in->data[i];
	}
	return true;
}

static bool read_number(const struct field *field, uint64_t value, uint8_t *member) {
	if (field->form == FORM_DIGITS && !digits_are_valid(value))
		return false;
	if (field->form == FORM_PLMN && value != 0 && value >> 24 != 1)
		return false;
	if (value > (field->limit != 0 ? field->limit : UINT64_MAX >> (64 - 8 * field->size)))
		return false;
	save(member, field->size, value);
	return true;
}

bool tags_from_wire(const Wire__Tags *in, struct record_tags *out) {
	*out = (struct record_tags){.order = {.mdt = {in->mdt.data, in->mdt.len}, .qoe = {in->qoe.data, in->qoe.len}}};
	for (const struct field *field = fields; field < fields + ARRAY_SIZE(fields); field++) {
		uint8_t *member = (uint8_t *)out + field->offset;
		const void *wire_member = (const uint8_t *)in + field->wire_offset;
		if (field->form == FORM_OCTETS ? !read_octets(field, wire_member, member)
					       : !read_number(field, load(wire_member, field->wire_size), member))
			return false;
	}
	return in->mdt.len <= RANAP_MAX_PDU && in->qoe.len <= RANAP_MAX_PDU;
}

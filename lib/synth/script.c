// Packs a planned flow into one allocation.
#include "synth/script.h"

#include "base/memory.h"

#include <stdalign.h>
#include <string.h>

struct released_reference {
	struct signalling_point *point;
	uint32_t reference;
};

static size_t cue_size(size_t sccp_length) {
	return roundup(offsetof(struct cue, sccp) + sccp_length, alignof(struct cue));
}

// The frame and time are added when it is sent.
static json_t *describe_message(const struct flow *flow, const struct step *step) {
	const uint8_t *pdu = flow->octets.data + step->pdu_offset;
	struct buffer hex = {0};
	buffer_append_hex(&hex, pdu, step->pdu_length);
	enum direction direction = step->path == &step->iu->uplink ? DIRECTION_UPLINK : DIRECTION_DOWNLINK;
	char imsi[DIGITS_TEXT_SIZE];
	json_t *message = json_pack("{ss ss ss ss ss?}", "domain", domain_name(step->iu->domain), "direction",
				    direction_name(direction), "name", ranap_message_name(pdu[0] >> 5, pdu[1]), "pdu",
				    buffer_text(&hex), "subscriber",
				    step->link ? digits_text(imsi, step->link->mobile->imsi) : NULL);
	buffer_free(&hex);
	for (unsigned i = 0; i < flow->record_count; i++)
		if (step->records & 1U << i)
			json_array_append(json_object_get(flow->records[i].keys, "messages"), message);
	return message;
}

static uint8_t *pack_step(uint8_t *at, const struct flow *flow, const struct step *step) {
	struct cue *cue = (struct cue *)at;
	bool described = step->records != 0 || (step->pdu_length > 0 && flow->settings->messages);
	cue->time = step->time;
	cue->path = step->path;
	cue->message = described ? describe_message(flow, step) : NULL;
	cue->shown_rnc = step->shows_rnc ? step->iu->rnc : NULL;
	cue->length = (uint16_t)step->sccp_length;
	cue->selector = step->link ? (uint8_t)step->link->rnc_reference : 0;
	memcpy(cue->sccp, flow->octets.data + step->sccp_offset, step->sccp_length);
	return at + cue_size(step->sccp_length);
}

static void pack_references(struct script *script, const struct flow *flow) {
	for (const struct link *link = flow->links; link < flow->links + flow->link_count; link++) {
		if (link->state != LINK_RELEASED)
			continue;
		script->references[script->reference_count++] =
			(struct released_reference){&link->iu->rnc->point, link->rnc_reference};
		script->references[script->reference_count++] =
			(struct released_reference){link->iu->core, link->core_reference};
	}
}

struct script *script_pack(const struct flow *flow) {
	size_t references = flow->network->reuse_references ? 2 * flow->link_count : 0;
	size_t size = sizeof(struct script) + flow->record_count * sizeof(struct script_record) +
		      references * sizeof(struct released_reference);
	for (unsigned i = 0; i < flow->step_count; i++)
		size += cue_size(flow->steps[i].sccp_length);

	struct script *script = allocate(1, size);
	script->mobile = flow->mobile;
	script->reserved = flow->reserved;
	script->records = (struct script_record *)(script + 1);
	script->record_count = flow->record_count;
	for (unsigned i = 0; i < flow->record_count; i++)
		script->records[i] = (struct script_record){flow->records[i].keys, flow->records[i].rnc};
	script->references = (struct released_reference *)(script->records + flow->record_count);
	if (references > 0)
		pack_references(script, flow);
	script->next = (struct cue *)(script->references + references);
	script->end = (uint8_t *)script->next;
	for (unsigned i = 0; i < flow->step_count; i++)
		script->end = pack_step(script->end, flow, &flow->steps[i]);
	return script;
}

void script_advance(struct script *script) {
	uint8_t *next = (uint8_t *)script->next + cue_size(script->next->length);
	script->next = next < script->end ? (struct cue *)next : NULL;
}

void script_vacate(const struct script *script, struct network *network) {
	network_return_mobile(network, script->mobile);
	if (script->reserved)
		script->reserved->reserved = false;
	for (unsigned i = 0; i < script->reference_count; i++)
		point_return_reference(script->references[i].point, script->references[i].reference);
}

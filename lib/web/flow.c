// Writes a ladder as JSON.
#include "web/flow.h"

#include "record/json.h"
#include "record/json_writer.h"
#include "web/http.h"

#include <inttypes.h>

static void put_text(struct buffer *out, const char *before, const char *text) {
	put_value(out, before, text[0] != '\0' ? printable_json(text) : NULL);
}

static void put_step(struct buffer *out, const struct ladder_step *step) {
	struct message_meaning meaning;
	message_meaning(step->message->pdu, &meaning);
	buffer_printf(out, "{\"record\":%zu,\"key\":\"%" PRIu64 "\",\"from\":%zu,\"to\":%zu", step->record,
		      step->message->order, step->lanes.from, step->lanes.to);
	put_text(out, ",\"cause\":", meaning.cause);
	put_name(out, ",\"nas_protocol\":", meaning.nas.protocol);
	put_text(out, ",\"nas_cause\":", meaning.nas.cause);
	put_text(out, ",\"dialled\":", meaning.nas.dialled);
	put_text(out, ",\"apn\":", meaning.nas.apn);
	put_number(out, ",\"rabs_failed\":", meaning.rabs_failed);
	put_boolean(out, ",\"failure\":", meaning.failure);
	put(out, ",\"message\":");
	message_json(step->message, out);
	put(out, "}");
}

static void put_lane(struct buffer *out, const struct lane *lane) {
	uint32_t node = lane->endpoint.node;
	put_name(out, "{\"role\":", role_name(lane->role));
	put_optional_number(out, ",\"rnc_id\":", lane->rnc.plmn != 0, lane->rnc.id);
	put_optional_number(out, ",\"point_code\":", !(node & NODE_IS_ASSOCIATION), node);
	put_address(out, ",\"address\":", &lane->endpoint.address);
	put(out, "}");
}

void flow_json(const struct ladder *ladder, struct buffer *out) {
	put(out, "\"records\":[");
	for (size_t i = 0; i < ladder->count; i++) {
		put(out, i > 0 ? "," : "");
		record_tags_json(&ladder->records[i].tags, out);
	}
	put(out, "],\"steps\":[");
	for (size_t i = 0; i < ladder->step_count; i++) {
		put(out, i > 0 ? "," : "");
		put_step(out, &ladder->steps[i]);
	}
	put(out, "],\"lanes\":[");
	for (size_t i = 0; i < ladder->lanes.count; i++) {
		put(out, i > 0 ? "," : "");
		put_lane(out, &ladder->lanes.items[i]);
	}
	put(out, "]");
}

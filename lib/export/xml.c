// TS 32.423 trace files, within what Wireshark's reader accepts.
#include "base/clock.h"
#include "codec/render.h"
#include "export/formats.h"
#include "record/label.h"

#include <ctype.h>
#include <inttypes.h>
#include <time.h>

enum {
	SENDER_NAME_MAX = 64, // Wireshark looks for the begin time in the first 1,024 bytes only
	MINIMUM_IE_LEVELS = 2,
	MEDIUM_IE_LEVELS = 5,
};

static const char sender_type[] = "IuProbe";

// Anything but printable ASCII becomes a question mark, so that no text can make the document ill-formed.
static void append_escaped(struct buffer *out, const char *text, size_t limit) {
	for (size_t i = 0; i < limit && text[i] != '\0'; i++) {
		if (strchr("<>&\"", text[i]) != NULL)
			buffer_printf(out, "&#%d;", text[i]);
		else
			buffer_append(out, text[i] >= ' ' && text[i] <= '~' ? &text[i] : "?", 1);
	}
}

static void append_time(struct buffer *out, const char *format, uint64_t time) {
	struct tm fields;
	char text[TIME_TEXT_SIZE];
	gmtime_r(&(time_t){(time_t)(time / SECOND)}, &fields);
	buffer_append(out, text, strftime(text, sizeof(text), format, &fields));
}

// Offsets cannot be negative, and a capture's times may step backwards.
static uint64_t earliest_second(const struct record *records, size_t count) {
	uint64_t earliest = UINT64_MAX;
	for (const struct record *record = records; record < records + count; record++) {
		for (size_t i = 0; i < record->count; i++)
			earliest = MIN(earliest, record->messages[i].time);
	}
	if (earliest == UINT64_MAX)
		earliest = count > 0 ? records->tags.start : 0;
	return earliest - earliest % SECOND;
}

// Zeros for a record that no order opened.
static void append_reference(struct buffer *out, const struct trace_reference *reference) {
	for (unsigned i = 0; i < reference->length; i++)
		buffer_printf(out, "%02X", reference->bytes[i]);
	if (reference->length == 0)
		buffer_append_text(out, "000000");
}

static unsigned session_reference(const struct trace_order *order) {
	return order->has_trsr ? order->trsr : 0;
}

static void append_node(struct buffer *out, const char *element, const struct trace_message *message, bool is_source) {
	const struct trace_endpoint *endpoint = is_source ? &message->source : &message->destination;
	const char *core = message->domain == DOMAIN_CS ? "MSC" : message->domain == DOMAIN_PS ? "SGSN" : "CN";
	const char *type = (message->direction == DIRECTION_UPLINK) == is_source ? "RNC" : core;
	buffer_printf(out, "      <%s type=\"%s\">", element,
		      message->direction == DIRECTION_UNKNOWN ? "unknown" : type);
	char address[IP_TEXT_SIZE];
	if (ip_is_set(&endpoint->address)) // Wireshark reads it up to a comma
		buffer_printf(out, "Address=%s,", ip_text(address, &endpoint->address));
	if (endpoint->node & NODE_IS_ASSOCIATION)
		buffer_append_text(out, "PointCode=none");
	else
		buffer_printf(out, "PointCode=%" PRIu32, endpoint->node);
	buffer_printf(out, "</%s>\n", element);
}

// The values of a node's children, each named by its path. Bare octets are in the raw message already.
static void append_ies(struct buffer *out, const json_t *parent, struct buffer *path, unsigned levels) {
	size_t index, path_length = path->length;
	const json_t *node;
	json_array_foreach(levels > 0 ? json_object_get(parent, "children") : NULL, index, node) {
		const char *name = json_string_value(json_object_get(node, "name"));
		const char *value = json_string_value(json_object_get(node, "value"));
		path->length = path_length;
		buffer_printf(path, "%s%s", path_length > 0 ? "." : "", name);
		if (value != NULL && strcmp(name, "octets") != 0) {
			buffer_append_text(out, "      <ie name=\"");
			append_escaped(out, buffer_text(path), SIZE_MAX);
			buffer_append_text(out, "\">");
			append_escaped(out, value, SIZE_MAX);
			buffer_append_text(out, "</ie>\n");
		}
		append_ies(out, node, path, levels - 1);
	}
}

static void append_decoded(struct buffer *out, struct bytes pdu, enum trace_depth depth) {
	if (depth != DEPTH_MINIMUM && depth != DEPTH_MEDIUM)
		return;
	struct buffer path = {0};
	json_t *tree = ranap_tree(pdu, &(struct error){0});
	append_ies(out, tree, &path, depth == DEPTH_MINIMUM ? MINIMUM_IE_LEVELS : MEDIUM_IE_LEVELS);
	json_decref(tree);
	buffer_free(&path);
}

static void append_message(struct buffer *out, const struct trace_message *message, enum trace_depth depth,
			   uint64_t begin) {
	const char *function = message->domain == DOMAIN_CS ? "Iu-CS" : message->domain == DOMAIN_PS ? "Iu-PS" : "Iu";
	uint64_t offset = message->time - begin;
	buffer_printf(out,
		      "    <msg function=\"%s\" name=\"%s\" changeTime=\"%" PRIu64 ".%03" PRIu64
		      "\" vendorSpecific=\"false\">\n",
		      function, message_label(message->pdu).name ?: "unknown", offset / SECOND,
		      offset % SECOND / MILLISECOND);
	append_node(out, "initiator", message, true);
	append_node(out, "target", message, false);
	buffer_append_text(out, "      <rawMsg protocol=\"ranap\" version=\"16\">");
	buffer_append_hex(out, message->pdu.data, message->pdu.length);
	buffer_append_text(out, "</rawMsg>\n");
	append_decoded(out, message->pdu, depth);
	buffer_append_text(out, "    </msg>\n");
}

static void append_ue(struct buffer *out, const struct ue_identity *ue) {
	const char *type = ue->imsi != 0 ? "IMSI" : ue->imeisv != 0 ? "IMEISV" : "IMEI";
	digits identity = ue->imsi ?: ue->imeisv ?: ue->imei;
	char text[DIGITS_TEXT_SIZE];
	if (identity != 0)
		buffer_printf(out, "    <ue idType=\"%s\" idValue=\"%s\"/>\n", type, digits_text(text, identity));
}

static void append_trace_session(struct buffer *out, const struct record_tags *tags) {
	buffer_append_text(out, "    <traceSessionRef>");
	plmn network = tags->subject.rnc.plmn ?: tags->summary.area.plmn;
	char text[PLMN_TEXT_SIZE];
	if (network != 0) {
		plmn_text(text, network);
		buffer_printf(out, "<MCC>%.3s</MCC><MNC>%s</MNC>", text, text + strlen("001-"));
	}
	buffer_append_text(out, "<TRACE_ID>");
	append_reference(out, &tags->order.reference);
	buffer_append_text(out, "</TRACE_ID></traceSessionRef>\n");
}

static void append_session(struct buffer *out, const struct record *record, uint64_t begin) {
	const struct record_tags *tags = &record->tags;
	char id[RECORD_ID_TEXT_SIZE];
	buffer_printf(out, "  <!-- record %s, activation %s, end %s -->\n", record_id_text(id, tags->id),
		      activation_name(tags->activation) ?: "unknown", end_reason_name(tags->end_reason) ?: "not yet");
	buffer_printf(out, "  <traceRecSession traceRecSessionRef=\"%04X\">\n", session_reference(&tags->order));
	append_ue(out, &tags->subject.ue);
	for (size_t i = 0; i < record->count; i++)
		append_message(out, &record->messages[i], tags->order.depth, begin);
	append_trace_session(out, tags);
	buffer_append_text(out, "  </traceRecSession>\n");
}

void xml_document(const struct record *records, size_t count, struct buffer *out) {
	uint64_t begin = earliest_second(records, count);
	buffer_printf(out,
		      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
		      "<traceCollecFile xmlns=\"http://www.3gpp.org/ftp/specs/archive/32_series/32.423#traceData\">\n"
		      "  <fileHeader fileFormatVersion=\"32.423 V16.0\" vendorName=\"iuprobe\">\n"
		      "    <fileSender elementType=\"%s\" elementDn=\"",
		      sender_type);
	append_escaped(out, count > 0 ? records->tags.probe ?: "" : "", SENDER_NAME_MAX);
	buffer_append_text(out, "\"/>\n    <traceCollec beginTime=\"");
	append_time(out, "%Y-%m-%dT%H:%M:%S+00:00", begin);
	buffer_append_text(out, "\"/>\n  </fileHeader>\n");
	for (size_t i = 0; i < count; i++)
		append_session(out, &records[i], begin);
	buffer_append_text(out, "</traceCollecFile>\n");
}

// Dots and hyphens part the name's fields, and a slash would leave the folder.
static void append_name_part(struct buffer *out, const char *text) {
	for (size_t i = 0; i < SENDER_NAME_MAX && text[i] != '\0'; i++)
		buffer_append(out, isascii(text[i]) && isalnum(text[i]) ? &text[i] : "_", 1);
}

// Two records can share their second, reference and TRSR, so the sender's name ends with the record's id.
void xml_file_name(const struct record *record, struct buffer *out) {
	const struct record_tags *tags = &record->tags;
	char id[RECORD_ID_TEXT_SIZE];
	append_time(out, "A%Y%m%d.%H%M%S+0000-", earliest_second(record, 1));
	buffer_printf(out, "%s.", sender_type);
	append_name_part(out, tags->probe ?: "");
	buffer_append_text(out, "_");
	append_name_part(out, record_id_text(id, tags->id));
	buffer_append_text(out, ".");
	append_reference(out, &tags->order.reference);
	buffer_printf(out, ".%X", session_reference(&tags->order));
}

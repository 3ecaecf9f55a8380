// Exports records that are described on standard input, one JSON object a line.
// Usage: tools-export-records FORMAT [FOLDER]; with a folder, it writes one XML file a record.
#include "codec/render.h"
#include "export/export.h"
#include "support/hex_buffer.h"

#include <stdlib.h>

static json_int_t number(const json_t *object, const char *key) {
	return json_integer_value(json_object_get(object, key));
}

static const char *text(const json_t *object, const char *key) {
	return json_string_value(json_object_get(object, key)) ?: "";
}

static void add_message(struct record *record, const json_t *described) {
	struct buffer pdu = hex_buffer(text(described, "pdu"));
	struct trace_message message = {
		.order = record->count + 1,
		.frame = record->count + 1,
		.time = number(described, "time"),
		.source.node = number(described, "opc"),
		.destination.node = number(described, "dpc"),
		.domain = number(described, "domain"),
		.direction = number(described, "direction"),
		.pdu = {pdu.data, pdu.length},
	};
	ip_parse(text(described, "source"), &message.source.address);
	ip_parse(text(described, "destination"), &message.destination.address);
	record_add_message(record, &message);
	buffer_free(&pdu);
}

static void build_record(const json_t *described, uint64_t serial, struct record *record) {
	struct record_tags tags = {
		.id = {0x123456789e12, serial},
		.probe = text(described, "probe"),
		.end_reason = END_RELEASED,
		.order = {.reference = {3, {0x00, 0x1e, 0x10}},
			  .has_trsr = true,
			  .trsr = 171,
			  .depth = number(described, "depth")},
		.subject = {.ue.imsi = digits_parse(text(described, "imsi")), .rnc = {plmn_parse("001-01"), 17}},
	};
	record_set_tags(record, &tags);
	size_t index;
	const json_t *message;
	json_array_foreach(json_object_get(described, "messages"), index, message) add_message(record, message);
	record_settle(record);
}

int main(int count, char **arguments) {
	enum export_format format;
	if (count < 2 || !export_format_parse(arguments[1], &format))
		return EXIT_USAGE;
	ranap_init();
	struct error error;
	struct exporter *exporter = count > 2 ? NULL : exporter_open(format, stdout);
	bool written = true;
	json_t *described;
	for (uint64_t serial = 1; written && (described = json_loadf(stdin, JSON_DISABLE_EOF_CHECK, NULL)) != NULL;
	     serial++) {
		struct record record = {0};
		build_record(described, serial, &record);
		written = exporter != NULL ? exporter_add(exporter, &record, &error)
					   : export_xml_file(arguments[2], &record, &error);
		record_free(&record);
		json_decref(described);
	}
	if (exporter != NULL)
		written &= exporter_close(exporter, &error);
	if (!written)
		log_error("%s", error.text);
	return written ? EXIT_SUCCESS : EXIT_FAILURE;
}

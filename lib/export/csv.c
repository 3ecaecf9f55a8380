// CSV (RFC 4180), one row a record. The cells come from the record's JSON, so the two always agree.
#include "export/formats.h"
#include "record/json.h"

#include <jansson.h>

struct column {
	const char *heading;
	const char *member; // within the key's object, or NULL
	const char *key;    // if it is not the heading
	bool guarded;       // a spreadsheet could take it for a number, a date or a formula
};

static const struct column columns[] = {
	{"id", .guarded = true},
	{"probe", .guarded = true},
	{"start"},
	{"end"},
	{"activation"},
	{"end_reason"},
	{"trace_reference", .guarded = true},
	{"trsr"},
	{"imsi", .guarded = true},
	{"imsi_inferred"},
	{"imei", .guarded = true},
	{"imeisv", .guarded = true},
	{"rnc_plmn", "plmn", "rnc", .guarded = true},
	{"rnc_id", "id", "rnc"},
	{"activity"},
	{"outcome"},
	{"emergency"},
	{"plmn", "plmn", "location", .guarded = true},
	{"lac", "lac", "location"},
	{"rac", "rac", "location"},
	{"sac", "sac", "location"},
	{"csg"},
	{"rerouting"},
	{"release_cause_code", "code", "release_cause"},
	{"release_cause", "name", "release_cause"},
	{"nas_cause_protocol", "protocol", "nas_cause"},
	{"nas_cause_code", "code", "nas_cause"},
	{"nas_cause", "name", "nas_cause"},
	{"depth"},
	{"tce_address", .guarded = true},
	{"previous_trace_reference", "trace_reference", "previous", .guarded = true},
	{"previous_trsr", "trsr", "previous"},
	{"target_rnc", "rnc", "target"},
	{"partial"},
	{"anonymised"},
	{"tap_loss"},
	{"delivery_loss"},
	{"omitted"},
	{"message_count"},
};

// An apostrophe makes a cell text. Where the separator is a semicolon, one of those starts a cell too.
static void append_text(const char *text, bool guarded, struct buffer *out) {
	bool quoted = strpbrk(text, ",;\"") != NULL;
	buffer_append_text(out, quoted ? "\"" : "");
	buffer_append_text(out, guarded ? "'" : "");
	for (const char *at = text; *at != '\0'; at++) {
		bool is_control = (uint8_t)*at < ' ' || *at == '\x7f';
		buffer_append(out, is_control ? " " : at, 1);
		if (*at == '"' || *at == ';')
			buffer_append_text(out, *at == '"' ? "\"" : "'");
	}
	buffer_append_text(out, quoted ? "\"" : "");
}

static void end_cell(size_t column, struct buffer *out) {
	buffer_append_text(out, column + 1 < ARRAY_SIZE(columns) ? "," : "\r\n");
}

void csv_header(struct buffer *out) {
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		buffer_append_text(out, columns[i].heading);
		end_cell(i, out);
	}
}

void csv_record(const struct record *record, struct buffer *out) {
	struct buffer text = {0};
	record_tags_json(&record->tags, &text);
	json_t *tags = json_loads(buffer_text(&text), 0, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		const struct column *column = &columns[i];
		json_t *value = json_object_get(tags, column->key ?: column->heading);
		if (column->member != NULL)
			value = json_object_get(value, column->member);
		if (json_is_string(value))
			append_text(json_string_value(value), column->guarded, out);
		else if (json_is_integer(value))
			buffer_printf(out, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
		else if (json_is_boolean(value))
			buffer_append_text(out, json_is_true(value) ? "true" : "false");
		end_cell(i, out);
	}
	json_decref(tags);
	buffer_free(&text);
}

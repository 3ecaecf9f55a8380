// Gives a record's columns their values, and writes conditions on them.
#include "store/columns.h"

#include <inttypes.h>

struct record_columns record_columns(const struct record_tags *tags) {
	const struct trace_subject *subject = &tags->subject;
	struct record_columns columns = {
		.rnc_id = subject->rnc.plmn != 0 ? (int64_t)subject->rnc.id : NO_NUMBER,
		.trsr = tags->order.has_trsr ? tags->order.trsr : NO_NUMBER,
	};
	digits equipment = subject->ue.imei != 0 ? subject->ue.imei : subject->ue.imeisv;
	digits_text(columns.imsi, subject->ue.imsi);
	digits_text(columns.imei, digits_prefix(equipment, EQUIPMENT_DIGITS));
	hex_text(columns.reference, tags->order.reference.bytes, tags->order.reference.length);
	if (subject->rnc.plmn != 0)
		plmn_text(columns.rnc_plmn, subject->rnc.plmn);
	return columns;
}

static void append_match(struct buffer *sql, const char *column, const char *pattern, bool prefix) {
	size_t length = strspn(pattern, "0123456789abcdef");
	const char *rest = pattern + length;
	bool starred = strcmp(rest, "*") == 0;
	if ((*rest != '\0' && !starred) || length >= DIGITS_TEXT_SIZE) {
		buffer_printf(sql, "(%s != '' AND %s = '-')", column, column);
		return;
	}
	int used = (int)(strcmp(column, "imei") == 0 ? MIN(length, EQUIPMENT_DIGITS) : length);
	// SQLite uses an index that leaves out unknown values only if the query says so in these words.
	buffer_printf(sql, "(%s != '' AND ", column);
	if (prefix || starred)
		buffer_printf(sql, "%s >= '%.*s' AND %s < '%.*sg')", column, used, pattern, column, used, pattern);
	else
		buffer_printf(sql, "%s = '%.*s')", column, used, pattern);
}

void append_text_condition(struct buffer *sql, const char *column, const char *pattern) {
	append_match(sql, column, pattern, false);
}

void append_prefix_condition(struct buffer *sql, const char *column, const char *prefix) {
	append_match(sql, column, prefix, true);
}

static void append_identities(struct buffer *sql, const struct store_filter *filter) {
	const char *columns[] = {"imsi", "imei", "reference"};
	const char *patterns[] = {filter->imsi, filter->imei, filter->reference};
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		if (text_is_set(patterns[i])) {
			buffer_append_text(sql, " AND ");
			append_text_condition(sql, columns[i], patterns[i]);
		}
	}
	if (!text_is_set(filter->any))
		return;
	for (size_t i = 0; i < ARRAY_SIZE(columns); i++) {
		buffer_append_text(sql, i == 0 ? " AND (" : " OR ");
		append_prefix_condition(sql, columns[i], filter->any);
	}
	buffer_append_text(sql, ")");
}

static void append_position(struct buffer *sql, const struct store_filter *filter) {
	char beyond = filter->newest_first ? '<' : '>';
	int64_t start = time_column(filter->after_start), boot = (int64_t)filter->after_id.boot;
	buffer_printf(sql,
		      " AND start_ns %c= %" PRId64 " AND (start_ns != %" PRId64 " OR boot %c %" PRId64
		      " OR (boot = %" PRId64 " AND number %c %" PRId64 "))",
		      beyond, start, start, beyond, boot, boot, beyond, (int64_t)filter->after_id.number);
}

void append_conditions(struct buffer *sql, const struct store_filter *filter) {
	char network[PLMN_TEXT_SIZE];
	buffer_printf(sql, "end_ns >= %" PRId64, time_column(filter->since));
	if (filter->until != 0)
		buffer_printf(sql, " AND start_ns <= %" PRId64, time_column(filter->until));
	if (filter->only_open)
		buffer_append_text(sql, " AND end_ns = " STILL_OPEN_TEXT);
	append_identities(sql, filter);
	if (filter->has_trsr)
		buffer_printf(sql, " AND trsr = %u", filter->trsr);
	if (filter->has_rnc)
		buffer_printf(sql, " AND rnc_id = %u", filter->rnc.id);
	if (filter->has_rnc && filter->rnc.plmn != 0)
		buffer_printf(sql, " AND rnc_plmn = '%s'", plmn_text(network, filter->rnc.plmn));
	if (filter->activity != ACTIVITY_UNKNOWN)
		buffer_printf(sql, " AND activity = %u", filter->activity);
	if (filter->outcome != OUTCOME_UNKNOWN)
		buffer_printf(sql, " AND outcome = %u", filter->outcome);
	if (filter->after_start != 0 || filter->after_id.number != 0)
		append_position(sql, filter);
}

void append_page_order(struct buffer *sql, const struct store_filter *filter) {
	const char *way = filter->newest_first ? " DESC" : "";
	buffer_printf(sql, " ORDER BY start_ns%s, boot%s, number%s LIMIT %zu", way, way, way, filter->limit);
}

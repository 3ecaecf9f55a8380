// The columns by which both back ends find a record, and a filter as SQL conditions on them that both understand.
#pragma once

#include "base/buffer.h"
#include "store/store.h"

// The `end_ns` of an open record.
#define STILL_OPEN INT64_MAX
#define STILL_OPEN_TEXT "9223372036854775807"

enum {
	NO_NUMBER = -1,
	EQUIPMENT_DIGITS = 14, // what an IMEI and an IMEISV share
};

// Texts are empty, and numbers NO_NUMBER, where unknown.
struct record_columns {
	char imsi[DIGITS_TEXT_SIZE];
	char imei[DIGITS_TEXT_SIZE]; // or IMEISV, cut to EQUIPMENT_DIGITS
	char reference[2 * 3 + 1];
	char rnc_plmn[PLMN_TEXT_SIZE];
	int64_t rnc_id, trsr;
};

struct record_columns record_columns(const struct record_tags *tags);

static inline int64_t time_column(uint64_t time) {
	return (int64_t)MIN(time, STILL_OPEN - 1);
}

// Appends a condition on a text column. Only digits and hex digits reach the SQL: any other text matches nothing.
void append_text_condition(struct buffer *sql, const char *column, const char *pattern);
// Appends the condition for a filter's `any` on one of its columns.
void append_prefix_condition(struct buffer *sql, const char *column, const char *prefix);
// Appends the conditions of a whole filter.
void append_conditions(struct buffer *sql, const struct store_filter *filter);
// Appends ORDER BY and LIMIT.
void append_page_order(struct buffer *sql, const struct store_filter *filter);

static inline bool text_is_set(const char *pattern) {
	return pattern != NULL && pattern[0] != '\0';
}

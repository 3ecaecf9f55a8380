// One reader for each kind of value in a filter.
#include "store/filter_text.h"

#include "base/buffer.h"
#include "base/clock.h"
#include "store/time_text.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

static const char decimal[] = "0123456789", hexadecimal[] = "0123456789abcdef";

// The length of what people, or the pages they copy from, put between digits.
static size_t separator_length(const char *at) {
	static const char *const separators[] = {" ", "\t", "\r", "\n", "-", ".", ":", "/", "\u00a0", "\u202f"};
	for (size_t i = 0; i < ARRAY_SIZE(separators); i++)
		if (strncmp(at, separators[i], strlen(separators[i])) == 0)
			return strlen(separators[i]);
	return 0;
}

// Gives the number of digits, or 0 unless the text is at most `most` of them and perhaps a '*'.
static size_t read_pattern(const char *text, const char *alphabet, size_t most, char out[PATTERN_SIZE]) {
	size_t length = 0;
	text += strspn(text, " \t");
	if (alphabet == hexadecimal && strncasecmp(text, "0x", 2) == 0)
		text += 2;
	while (*text != '\0') {
		size_t skipped = separator_length(text);
		if (skipped == 0 && length == PATTERN_SIZE - 1)
			return 0;
		if (skipped == 0)
			out[length++] = (char)tolower((unsigned char)*text);
		text += MAX(skipped, 1);
	}
	out[length] = '\0';
	size_t count = strspn(out, alphabet);
	return count <= most && (count == length || strcmp(out + count, "*") == 0) ? count : 0;
}

static bool read_number(const char *text, uint32_t maximum, uint32_t *out) {
	char *end;
	text += strspn(text, " \t");
	unsigned long long value = strtoull(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
	*out = (uint32_t)value;
	return isdigit((unsigned char)text[0]) && end[strspn(end, " \t\r\n")] == '\0' && value <= maximum;
}

static bool set_imsi(struct typed_filter *typed, const char *text, struct error *error) {
	typed->filter.imsi = typed->imsi;
	return read_pattern(text, decimal, 16, typed->imsi) > 0 ||
	       fail(error, "give the digits of an IMSI, such as 001010000000001, or its first digits and a *");
}

static bool set_imei(struct typed_filter *typed, const char *text, struct error *error) {
	typed->filter.imei = typed->imei;
	return read_pattern(text, decimal, 16, typed->imei) > 0 ||
	       fail(error, "give the 14 to 16 digits of an IMEI or IMEISV, or its first digits and a *");
}

static bool set_reference(struct typed_filter *typed, const char *text, struct error *error) {
	size_t count = read_pattern(text, hexadecimal, 6, typed->reference);
	if (count % 2 == 1 && typed->reference[count] == '\0') {
		memmove(typed->reference + 1, typed->reference, count + 1);
		typed->reference[0] = '0';
	}
	typed->filter.reference = typed->reference;
	return count > 0 ||
	       fail(error, "give a Trace Reference of up to 6 hex digits, such as 0a0b0c, or its first digits and a *");
}

static bool set_any(struct typed_filter *typed, const char *text, struct error *error) {
	size_t count = read_pattern(text, hexadecimal, 16, typed->any);
	typed->any[count] = '\0';
	typed->filter.any = typed->any;
	return count > 0 || fail(error, "give an IMSI, an IMEI or a Trace Reference, or the first digits of one");
}

static bool set_trsr(struct typed_filter *typed, const char *text, struct error *error) {
	uint32_t value;
	typed->filter.has_trsr = read_number(text, UINT16_MAX, &value);
	typed->filter.trsr = (uint16_t)value;
	return typed->filter.has_trsr || fail(error, "give a number from 0 to 65535");
}

static bool set_rnc(struct typed_filter *typed, const char *text, struct error *error) {
	struct store_filter *filter = &typed->filter;
	char network[PLMN_TEXT_SIZE] = "";
	text += strspn(text, " \t");
	const char *slash = strrchr(text, '/');
	if (slash != NULL && slash - text < PLMN_TEXT_SIZE)
		memcpy(network, text, slash - text);
	filter->rnc.plmn = plmn_parse(network);
	filter->has_rnc = (slash == NULL || filter->rnc.plmn != 0) &&
			  read_number(slash != NULL ? slash + 1 : text, UINT16_MAX, &filter->rnc.id);
	return filter->has_rnc || fail(error, "give an RNC-ID such as 17, or with its PLMN 001-01/17");
}

static bool read_span(const char *text, struct time_span *span, struct error *error) {
	return time_span_parse(text, clock_now(), span) ||
	       fail(error, "give a time such as 2026-01-31, '2026-01-31 14:05' (UTC), 2026-01-31T14:05:00+01:00, "
			   "today, or an age such as 15m, 2h or 7d");
}

static bool set_since(struct typed_filter *typed, const char *text, struct error *error) {
	struct time_span span = {0};
	bool ok = read_span(text, &span, error);
	typed->filter.since = span.first;
	return ok;
}

static bool set_until(struct typed_filter *typed, const char *text, struct error *error) {
	struct time_span span = {0};
	bool ok = read_span(text, &span, error);
	typed->filter.until = MAX(span.last, 1);
	return ok;
}

// Whether the text is the name or its start, in any case and with spaces or underscores for hyphens.
static bool begins_name(const char *name, const char *text) {
	size_t i = 0;
	for (; text[i] != '\0'; i++)
		if (tolower((unsigned char)text[i]) != name[i] && !(name[i] == '-' && strchr(" _", text[i]) != NULL))
			return false;
	return i >= 2;
}

// `names` starts with the unknown value's. Gives 0 unless the text begins exactly one of the others.
static unsigned read_choice(const char *text, const char *const *names, unsigned count, struct error *error) {
	unsigned chosen = 0, matches = 0;
	struct buffer list = {0};
	for (unsigned i = 1; i < count; i++) {
		buffer_printf(&list, "%s%s", i == 1 ? "" : i + 1 < count ? ", " : " or ", names[i]);
		if (begins_name(names[i], text)) {
			chosen = i;
			matches++;
		}
	}
	if (matches != 1)
		fail(error, "give %s", buffer_text(&list));
	buffer_free(&list);
	return matches == 1 ? chosen : 0;
}

static bool set_activity(struct typed_filter *typed, const char *text, struct error *error) {
	const char *names[ACTIVITIES];
	for (enum activity activity = 0; activity < ACTIVITIES; activity++)
		names[activity] = activity_name(activity);
	typed->filter.activity = read_choice(text, names, ACTIVITIES, error);
	return typed->filter.activity != ACTIVITY_UNKNOWN;
}

static bool set_outcome(struct typed_filter *typed, const char *text, struct error *error) {
	const char *names[OUTCOMES];
	for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++)
		names[outcome] = outcome_name(outcome);
	typed->filter.outcome = read_choice(text, names, OUTCOMES, error);
	return typed->filter.outcome != OUTCOME_UNKNOWN;
}

bool typed_filter_set(struct typed_filter *typed, const char *name, const char *text, struct error *error) {
	static const struct {
		const char *name;
		bool (*set)(struct typed_filter *typed, const char *text, struct error *error);
	} setters[] = {
		{"imsi", set_imsi},       {"imei", set_imei},   {"reference", set_reference},
		{"any", set_any},         {"trsr", set_trsr},   {"rnc", set_rnc},
		{"since", set_since},     {"until", set_until}, {"activity", set_activity},
		{"outcome", set_outcome},
	};
	for (size_t i = 0; i < ARRAY_SIZE(setters); i++)
		if (strcmp(setters[i].name, name) == 0)
			return setters[i].set(typed, text, error);
	return fail(error, "there is no such filter");
}

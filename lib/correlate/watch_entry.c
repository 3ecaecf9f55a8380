#include "correlate/watch_entry.h"

#include "base/memory.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
	IMSI_DIGITS_MIN = 6,
	IMSI_DIGITS_MAX = 15,
	IMEISV_DIGITS = 16,
	EXPRESSION_MAX = 4096,
	QUOTED_MAX = 60,
};

static const char forms[] = "write imsi: or imei: and then digits, digits and *, or /regex/; or nas:/regex/";

enum watch_subject watch_label(const char *text, const char **rest) {
	static const struct {
		const char *name;
		enum watch_subject subject;
	} labels[] = {{"imsi", WATCH_IMSI}, {"imeisv", WATCH_EQUIPMENT}, {"imei", WATCH_EQUIPMENT}, {"nas", WATCH_NAS}};
	*rest = text;
	for (size_t i = 0; isalpha((uint8_t)text[0]) && i < ARRAY_SIZE(labels); i++) {
		size_t length = strlen(labels[i].name);
		if (strncasecmp(text, labels[i].name, length) != 0)
			continue;
		const char *after = text + length + strspn(text + length, " ");
		bool has_mark = *after == ':' || *after == '=';
		if (has_mark || (after > text + length && isdigit((uint8_t)*after))) {
			*rest = after + has_mark + strspn(after + has_mark, " ");
			return labels[i].subject;
		}
	}
	return WATCH_UNLABELLED;
}

bool has_scientific_number(const char *text) {
	for (const char *at = text; (at = strpbrk(at, "Ee")) != NULL; at++) {
		if (at > text && isdigit((uint8_t)at[-1]) && isdigit((uint8_t)at[1 + (at[1] == '+')]))
			return true;
	}
	return false;
}

bool watch_refuse(struct error *error, struct watch_origin origin, const char *text, const char *reason) {
	// The text is bound for a terminal, and the reason may be the error's own.
	char quoted[QUOTED_MAX + 1] = "";
	for (size_t i = 0; i < QUOTED_MAX && text[i] != '\0'; i++)
		quoted[i] = text[i] >= ' ' && text[i] <= '~' ? text[i] : '?';
	struct error cause;
	snprintf(cause.text, sizeof(cause.text), "\"%s%s\": %s", quoted, strlen(text) > QUOTED_MAX ? "..." : "",
		 reason);
	if (origin.file == NULL)
		return fail(error, "watch expression %s", cause.text);
	return fail(error, "%s:%zu: %s", origin.file, origin.line, cause.text);
}

static bool add_pattern(struct watch_entries *entries, enum watch_subject subject, struct watch_pattern pattern,
			struct error *error) {
	if (++entries->pattern_count > WATCH_PATTERNS_MAX)
		return fail(error, "more than %d prefixes and patterns; use exact identities or shorter prefixes",
			    WATCH_PATTERNS_MAX);
	pattern.expression = copy_text(pattern.expression);
	buffer_append(&entries->patterns[subject], &pattern, sizeof(pattern));
	return true;
}

static bool add_regex(struct watch_entries *entries, enum watch_subject subject, const char *text,
		      struct watch_origin origin, struct error *error) {
	const char *end = strrchr(text, '/');
	size_t length = (size_t)(end - text) - 1;
	if (end == text || (end[1] != '\0' && strcmp(end + 1, "i") != 0))
		return fail(error, "a regular expression ends with / or /i");
	if (length == 0 || length > EXPRESSION_MAX)
		return fail(error, "a regular expression has 1 to %d characters", EXPRESSION_MAX);
	char expression[EXPRESSION_MAX + 1];
	snprintf(expression, sizeof(expression), "%.*s", (int)length, text + 1);
	return add_pattern(entries, subject, (struct watch_pattern){expression, end[1] == 'i', origin}, error);
}

struct number {
	char digits[IMEISV_DIGITS + 1];
	size_t count; // may exceed what was kept
	bool is_prefix;
};

// People group digits with spaces and hyphens, and a program that took them for a number appends ".0".
static bool read_number(const char *text, struct number *out) {
	*out = (struct number){0};
	for (; isdigit((uint8_t)*text) || *text == ' ' || (*text == '-' && out->count > 0); text++) {
		if (isdigit((uint8_t)*text) && out->count++ < IMEISV_DIGITS)
			out->digits[out->count - 1] = *text;
	}
	out->is_prefix = strcmp(text, "*") == 0;
	return out->is_prefix ||
	       (out->count > 0 && (*text == '\0' || strcmp(text, ".0") == 0 || strcmp(text, ".00") == 0));
}

static bool add_prefix(struct watch_entries *entries, enum watch_subject subject, const struct number *number,
		       struct watch_origin origin, struct error *error) {
	if (number->count > (subject == WATCH_IMSI ? IMSI_DIGITS_MAX : IMEISV_DIGITS))
		return fail(error, "the prefix is longer than any such identity");
	char expression[sizeof(number->digits) + 1];
	snprintf(expression, sizeof(expression), "%.*s", subject == WATCH_IMSI ? IMSI_DIGITS_MAX : EQUIPMENT_DIGITS,
		 number->count > 0 ? number->digits : ".");
	return add_pattern(entries, subject, (struct watch_pattern){expression, false, origin, strlen(expression)},
			   error);
}

static bool add_identity(struct watch_entries *entries, enum watch_subject subject, const struct number *number,
			 struct error *error) {
	static const char lost_zeros[] = "a spreadsheet drops leading zeros unless the column is formatted as text";
	size_t count = number->count;
	bool is_imsi = subject != WATCH_EQUIPMENT && count >= IMSI_DIGITS_MIN && count <= IMSI_DIGITS_MAX;
	bool is_equipment = subject != WATCH_IMSI && count >= EQUIPMENT_DIGITS && count <= IMEISV_DIGITS;
	if (!is_imsi && !is_equipment && subject == WATCH_EQUIPMENT)
		return fail(error, "an IMEI(SV) has 14 to 16 digits, not %zu; end a prefix with *; %s", count,
			    lost_zeros);
	if (!is_imsi && !is_equipment)
		return fail(error, "an IMSI has 6 to 15 digits, not %zu; end a prefix with *", count);
	// No country code starts with 1, but that is what is left of 001.
	if (!is_equipment && count < IMSI_DIGITS_MAX && number->digits[0] == '1')
		return fail(error, "no IMSI starts with 1; %s", lost_zeros);

	digits identity = digits_parse(number->digits);
	digits equipment = digits_prefix(identity, EQUIPMENT_DIGITS);
	if (is_imsi)
		buffer_append(&entries->identities[WATCH_IMSI], &identity, sizeof(identity));
	if (is_equipment)
		buffer_append(&entries->identities[WATCH_EQUIPMENT], &equipment, sizeof(equipment));
	return true;
}

bool watch_entries_add(struct watch_entries *entries, const char *text, enum watch_subject subject,
		       struct watch_origin origin, struct error *error) {
	enum watch_subject labelled = watch_label(text, &text);
	if (labelled != WATCH_UNLABELLED)
		subject = labelled;
	entries->count++;

	enum watch_subject pattern_subject = subject == WATCH_UNLABELLED ? WATCH_IMSI : subject;
	if (text[0] == '/')
		return add_regex(entries, pattern_subject, text, origin, error);
	if (has_scientific_number(text))
		return fail(error,
			    "a spreadsheet turned this identity into a number in scientific notation and lost digits; "
			    "format the column as text and enter it again");
	struct number number;
	if (subject == WATCH_NAS || !read_number(text, &number))
		return fail(error, "not a watch entry; %s", forms);
	if (number.is_prefix)
		return add_prefix(entries, pattern_subject, &number, origin, error);
	return add_identity(entries, subject, &number, error);
}

void watch_entries_free(struct watch_entries *entries) {
	for (unsigned subject = 0; subject < WATCH_SUBJECTS; subject++) {
		struct watch_pattern *patterns = (struct watch_pattern *)entries->patterns[subject].data;
		for (size_t i = 0; i < entries->patterns[subject].length / sizeof(*patterns); i++)
			free(patterns[i].expression);
		buffer_free(&entries->patterns[subject]);
		buffer_free(&entries->identities[subject]);
	}
}

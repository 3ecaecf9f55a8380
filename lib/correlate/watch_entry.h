// One entry of a watch list, from its text. For the watch files only.
#pragma once

#include "base/buffer.h"
#include "base/log.h"
#include "codec/identity.h"

enum watch_subject {
	WATCH_IMSI,
	WATCH_EQUIPMENT,
	WATCH_NAS,
	WATCH_SUBJECTS,
	WATCH_UNLABELLED = WATCH_SUBJECTS, // digits with no word on what they are
};

enum {
	EQUIPMENT_DIGITS = 14, // an IMEI and its IMEISVs share these
	WATCH_PATTERNS_MAX = 100000,
};

// Where an entry stands. `file` is NULL for an option or a setting, and otherwise outlives the loading.
struct watch_origin {
	const char *file;
	size_t line;
};

struct watch_pattern {
	char *expression;
	bool ignores_case;
	struct watch_origin origin;
	unsigned prefix_length; // 0 for a regular expression
};

// What has been read so far. Starts as {0}.
struct watch_entries {
	struct buffer identities[WATCH_SUBJECTS]; // of digits
	struct buffer patterns[WATCH_SUBJECTS];   // of struct watch_pattern
	size_t count, pattern_count;
};

// The subject that the text's label names ("imsi:"), and what follows the label. WATCH_UNLABELLED if it has none.
enum watch_subject watch_label(const char *text, const char **rest);
// `subject` applies where the text has no label. The error says what is wrong, but not where.
bool watch_entries_add(struct watch_entries *entries, const char *text, enum watch_subject subject,
		       struct watch_origin origin, struct error *error);
// Adds every entry of a file.
bool watch_entries_read(struct watch_entries *entries, const char *path, struct error *error);
void watch_entries_free(struct watch_entries *entries);

// Whether the text holds a number such as 1.01E+12.
bool has_scientific_number(const char *text);
// Always false. Names the place, the entry and the reason.
bool watch_refuse(struct error *error, struct watch_origin origin, const char *text, const char *reason);

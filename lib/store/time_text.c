// Dates, times of day, ages and a few words.
#include "store/time_text.h"

#include "base/clock.h"
#include "base/config.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

#define MINUTE (60 * SECOND)
#define HOUR (60 * MINUTE)
#define DAY (24 * HOUR)

enum {
	LAST_YEAR = 2261, // the last that 63 bits of nanoseconds hold
};

static bool take(const char **at, const char *word) {
	bool found = strncmp(*at, word, strlen(word)) == 0;
	*at += found ? strlen(word) : 0;
	return found;
}

static bool take_number(const char **at, int fewest, int most, uint64_t maximum, uint64_t *out) {
	int count = 0;
	for (*out = 0; count < most && isdigit((unsigned char)(*at)[count]); count++)
		*out = *out * 10 + (uint64_t)((*at)[count] - '0');
	*at += count;
	return count >= fewest && *out <= maximum;
}

static bool take_date(const char **at, uint64_t *midnight) {
	uint64_t year, month, day;
	if (!take_number(at, 4, 4, LAST_YEAR, &year) || !(take(at, "-") || take(at, "/")) ||
	    !take_number(at, 1, 2, 12, &month) || !(take(at, "-") || take(at, "/")) || !take_number(at, 1, 2, 31, &day))
		return false;
	struct tm parts = {.tm_year = (int)year - 1900, .tm_mon = (int)month - 1, .tm_mday = (int)day};
	time_t seconds = timegm(&parts);
	*midnight = (uint64_t)seconds * SECOND;
	return seconds >= 0 && month > 0 && parts.tm_mday == (int)day;
}

// Gives the time since midnight, and the unit of its last digit.
static bool take_clock(const char **at, uint64_t *time, uint64_t *unit) {
	uint64_t hour, minute, second, digit;
	if (!take_number(at, 1, 2, 23, &hour) || !take(at, ":") || !take_number(at, 2, 2, 59, &minute))
		return false;
	*time = hour * HOUR + minute * MINUTE;
	*unit = MINUTE;
	if (!take(at, ":"))
		return true;
	if (!take_number(at, 2, 2, 60, &second))
		return false;
	*time += second * SECOND;
	*unit = SECOND;
	if (take(at, ".") || take(at, ",")) {
		while (*unit > 1 && take_number(at, 1, 1, 9, &digit)) {
			*unit /= 10;
			*time += digit * *unit;
		}
	}
	return true;
}

static bool take_offset(const char **at, int64_t *offset) {
	uint64_t hours, minutes = 0;
	*offset = 0;
	take(at, " ");
	if (take(at, "z"))
		return true;
	take(at, "utc");
	bool west = take(at, "-");
	if (!west && !take(at, "+"))
		return true;
	if (!take_number(at, 1, 2, 14, &hours))
		return false;
	if ((take(at, ":") || **at != '\0') && !take_number(at, 2, 2, 59, &minutes))
		return false;
	*offset = (west ? -1 : 1) * (int64_t)(hours * HOUR + minutes * MINUTE);
	return true;
}

static bool parse_calendar(const char *at, uint64_t now, struct time_span *out) {
	uint64_t midnight = now - now % DAY, time = 0, unit = DAY;
	int64_t offset;
	bool clock_alone = at[strspn(at, "0123456789")] == ':';
	if (take(&at, "yesterday"))
		midnight -= DAY;
	else if (!clock_alone && !take(&at, "today") && !take_date(&at, &midnight))
		return false;
	bool has_clock = clock_alone || ((at[0] == 't' || at[0] == ' ') && isdigit((unsigned char)at[1]));
	at += has_clock && !clock_alone;
	if ((has_clock && !take_clock(&at, &time, &unit)) || !take_offset(&at, &offset) || *at != '\0')
		return false;
	out->first = (uint64_t)MAX((int64_t)(midnight + time) - offset, 0);
	out->last = out->first + unit - 1;
	return true;
}

static bool parse_seconds(const char *at, struct time_span *out) {
	uint64_t seconds;
	// A shorter number is more likely a year, a date or an age without its unit.
	int fewest = take(&at, "@") ? 1 : 9;
	if (!take_number(&at, fewest, 10, INT64_MAX / SECOND - 1, &seconds) || *at != '\0')
		return false;
	*out = (struct time_span){seconds * SECOND, (seconds + 1) * SECOND - 1};
	return true;
}

static bool parse_age(char *text, uint64_t now, struct time_span *out) {
	uint64_t age = 0;
	size_t length = strlen(text);
	if (length > 4 && strcmp(text + length - 4, " ago") == 0)
		text[length -= 4] = '\0';
	bool has_unit = length > 0 && isalpha((unsigned char)text[length - 1]);
	if (strcmp(text, "now") != 0 && !(has_unit && config_parse_duration(text + (text[0] == '-'), &age)))
		return false;
	out->first = out->last = now - MIN(age, now);
	return true;
}

bool time_span_parse(const char *text, uint64_t now, struct time_span *out) {
	char tidy[64] = {0};
	size_t length = 0;
	for (; *text != '\0'; text++) {
		bool space = isspace((unsigned char)*text);
		if (length == sizeof(tidy) - 1)
			return false;
		if (!space || (length > 0 && tidy[length - 1] != ' '))
			tidy[length++] = (char)(space ? ' ' : tolower((unsigned char)*text));
	}
	tidy[length - (length > 0 && tidy[length - 1] == ' ')] = '\0';
	return parse_calendar(tidy, now, out) || parse_seconds(tidy, out) || parse_age(tidy, now, out);
}

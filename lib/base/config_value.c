// The written forms of numbers, sizes, durations, truth values and choices.
#include "base/config_value.h"

#include "base/clock.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

struct unit {
	const char *name;
	uint64_t factor;
};

// The first unit that divides a value is the one that writes it.
static const struct unit size_units[] = {
	{"TiB", UINT64_C(1) << 40},
	{"GiB", 1 << 30},
	{"MiB", 1 << 20},
	{"KiB", 1 << 10},
	{"", 1},
	{"B", 1},
	{"T", UINT64_C(1) << 40},
	{"G", 1 << 30},
	{"M", 1 << 20},
	{"K", 1 << 10},
	{"TB", 1000000000000},
	{"GB", 1000000000},
	{"MB", 1000000},
	{"kB", 1000},
	{NULL},
};
static const struct unit duration_units[] = {
	{"d", 86400 * SECOND},
	{"h", 3600 * SECOND},
	{"m", 60 * SECOND},
	{"min", 60 * SECOND},
	{"s", SECOND},
	{"ms", MILLISECOND},
	{"us", MICROSECOND},
	{"ns", 1},
	{NULL},
};
static const struct unit no_units[] = {{"", 1}, {NULL}};

static const struct quantity {
	const struct unit *units;
	const char *description;
} quantities[] = {
	[CONFIG_NUMBER] = {no_units, "a whole number"},
	[CONFIG_SIZE] = {size_units, "a size such as 4096, 64MiB or 2GB"},
	[CONFIG_DURATION] = {duration_units, "a duration with its unit, such as 500ms, 30s, 30m, 12h or 7d"},
};

// Always decimal, whatever zeros lead. A fraction needs a unit: 1.000 alone may mean one or a thousand.
static bool parse_quantity(const char *text, const struct unit *units, uint64_t *value) {
	__uint128_t number = 0, divisor = 0;
	if (!isdigit((unsigned char)*text))
		return false;
	for (; isdigit((unsigned char)*text) || *text == '_' || (*text == '.' && divisor == 0); text++) {
		if (*text == '.')
			divisor = 1;
		if (!isdigit((unsigned char)*text))
			continue;
		number = number * 10 + (unsigned)(*text - '0');
		divisor *= 10;
		if (number > UINT64_MAX || divisor > UINT64_MAX)
			return false;
	}
	text += strspn(text, " ");
	const struct unit *unit = units;
	while (unit->name != NULL && strcasecmp(unit->name, text) != 0)
		unit++;
	if ((unit->name == NULL && (number != 0 || *text != '\0')) || (divisor != 0 && unit->factor <= 1))
		return false;
	number = number * unit->factor / MAX(divisor, 1);
	*value = (uint64_t)number;
	return number <= UINT64_MAX;
}

bool config_parse_duration(const char *text, uint64_t *nanoseconds) {
	return parse_quantity(text, duration_units, nanoseconds);
}

void config_append_quantity(struct buffer *out, enum config_type type, uint64_t value) {
	const struct unit *unit = value == 0 ? no_units : quantities[type].units;
	while (value % unit->factor != 0)
		unit++;
	buffer_printf(out, "%" PRIu64 "%s", value / unit->factor, unit->name);
}

static bool set_quantity(const struct config_key *key, void *field, const char *text, struct error *error) {
	uint64_t value, most = key->type == CONFIG_NUMBER ? UINT32_MAX : UINT64_MAX;
	if (!parse_quantity(text, quantities[key->type].units, &value))
		return fail(error, "takes %s, not '%.80s'", quantities[key->type].description, text);
	if (key->maximum != 0)
		most = MIN(most, key->maximum);
	if (value < key->minimum || value > most) {
		struct buffer range = {0};
		buffer_append_text(&range, most == UINT64_MAX ? "at least " : "from ");
		config_append_quantity(&range, key->type, key->minimum);
		if (most != UINT64_MAX) {
			buffer_append_text(&range, " to ");
			config_append_quantity(&range, key->type, most);
		}
		fail(error, "must be %s, not %.80s", buffer_text(&range), text);
		buffer_free(&range);
		return false;
	}
	if (key->type == CONFIG_NUMBER)
		*(uint32_t *)field = (uint32_t)value;
	else
		*(uint64_t *)field = value;
	return true;
}

static bool set_truth(bool *field, const char *text, struct error *error) {
	static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1"};
	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (strcasecmp(text, words[i]) == 0) {
			*field = i % 2;
			return true;
		}
	}
	return fail(error, "takes true or false, not '%.80s'", text);
}

int config_choose(const struct config_key *key, const char *text, struct error *error) {
	for (int i = 0; key->choices[i] != NULL; i++)
		if (strcasecmp(text, key->choices[i]) == 0)
			return i;
	struct buffer choices = {0};
	for (int i = 0; key->choices[i] != NULL; i++)
		buffer_printf(&choices, "%s%s",
			      i == 0                        ? ""
			      : key->choices[i + 1] == NULL ? " or "
							    : ", ",
			      key->choices[i]);
	fail(error, "takes %s, not '%.80s'", buffer_text(&choices), text);
	buffer_free(&choices);
	return -1;
}

static bool set_choice(const struct config_key *key, int *field, const char *text, struct error *error) {
	int choice = config_choose(key, text, error);
	if (choice >= 0)
		*field = choice;
	return choice >= 0;
}

bool config_set(const struct config_key *key, void *settings, const char *text, struct error *error) {
	void *field = (char *)settings + key->offset;
	switch (key->type) {
	case CONFIG_BOOL:
		return set_truth(field, text, error);
	case CONFIG_NUMBER:
	case CONFIG_SIZE:
	case CONFIG_DURATION:
		return set_quantity(key, field, text, error);
	case CONFIG_TEXT:
		*(const char **)field = text;
		return true;
	case CONFIG_CHOICE:
		return set_choice(key, field, text, error);
	default:
		return fail(error, "takes a list, each entry after '- '");
	}
}

const struct config_key *config_find(const struct config_key *keys, const char *name) {
	for (const struct config_key *key = keys; key->name != NULL; key++)
		if (strcmp(key->name, name) == 0)
			return key;
	return NULL;
}

// Numbers, times and addresses as JSON, without printf.
#include "record/json_writer.h"

#include "base/clock.h"

enum {
	FRACTION_AT = sizeof("2026-01-01T00:00:00.") - 1,
	FRACTION_DIGITS = 9,
};

void put_number(struct buffer *out, const char *before, uint64_t value) {
	char text[20];
	size_t at = sizeof(text);
	do
		text[--at] = (char)('0' + value % 10);
	while ((value /= 10) != 0);
	put(out, before);
	put_bytes(out, text + at, sizeof(text) - at);
}

void put_optional_number(struct buffer *out, const char *before, bool known, uint64_t value) {
	if (put_known(out, before, known))
		put_number(out, "", value);
}

void put_hex(struct buffer *out, const char *before, const uint8_t *bytes, size_t length) {
	put(out, before);
	put(out, "\"");
	buffer_append_hex(out, bytes, length);
	put(out, "\"");
}

void put_time(struct buffer *out, const char *before, uint64_t time) {
	// The calendar is slow, and most times share their minute with the one before.
	static _Thread_local uint64_t minute = UINT64_MAX;
	static _Thread_local char text[TIME_TEXT_SIZE];
	if (time / (60 * SECOND) != minute) {
		minute = time / (60 * SECOND);
		time_text(text, time);
	}
	uint64_t rest = time % (60 * SECOND);
	for (int at = FRACTION_AT + FRACTION_DIGITS - 1; at >= FRACTION_AT - 3; at--) {
		if (text[at] == '.')
			continue;
		text[at] = (char)('0' + rest % 10);
		rest /= 10;
	}
	put_name(out, before, text);
}

void put_address(struct buffer *out, const char *before, const struct ip_address *address) {
	char text[IP_TEXT_SIZE];
	if (!ip_is_v4(address)) {
		put_name(out, before, ip_is_set(address) ? ip_text(text, address) : NULL);
		return;
	}
	put(out, before);
	for (int i = 12; i < 16; i++)
		put_number(out, i == 12 ? "\"" : ".", address->bytes[i]);
	put(out, "\"");
}

static int append_dumped(const char *text, size_t length, void *out) {
	buffer_append(out, text, length);
	return 0;
}

void put_value(struct buffer *out, const char *before, json_t *value) {
	if (put_known(out, before, value != NULL))
		json_dump_callback(value, append_dumped, out, JSON_COMPACT | JSON_ENCODE_ANY);
	json_decref(value);
}

// A NAS message in words.
#include "codec/nas/reader.h"

#include <stdio.h>

enum {
	NUMBER_TYPE_INTERNATIONAL = 1,
};

// A called party BCD number (TS 24.008 10.5.4.7).
static void describe_number(struct bytes value, char *out, size_t size) {
	size_t used = 0;
	if (value.length > 1 && (value.data[0] >> 4 & 7) == NUMBER_TYPE_INTERNATIONAL)
		out[used++] = '+';
	for (size_t nibble = 2; nibble < 2 * value.length && used + 1 < size; nibble++) {
		unsigned digit = value.data[nibble / 2] >> (nibble % 2 * 4) & 0xf;
		if (digit == 0xf)
			break;
		out[used++] = "0123456789*#abc"[digit];
	}
	out[used] = '\0';
}

// Labels, each behind its length (TS 23.003 9.1). Some handsets send plain text, whose first "length" overruns it.
static void describe_apn(struct bytes value, char *out, size_t size) {
	size_t used = 0;
	size_t next_label = value.length > 0 && value.data[0] < value.length ? 0 : SIZE_MAX;
	for (size_t i = 0; i < value.length && used + 1 < size; i++) {
		uint8_t octet = value.data[i];
		if (i == next_label) {
			next_label += 1U + octet;
			if (i > 0 && octet > 0)
				out[used++] = '.';
		} else {
			out[used++] = (char)(octet >= ' ' && octet <= '~' ? octet : '?');
		}
	}
	out[used] = '\0';
}

void nas_describe(const uint8_t *pdu, size_t length, struct nas_description *out) {
	struct nas_scan scan;
	nas_scan(pdu, length, &scan);
	struct nas_reader reader = nas_reader_open(pdu, length);
	*out = (struct nas_description){
		.protocol = reader.protocol->name,
		.name = reader.message != NULL ? reader.message->name : NULL,
		.failure = (scan.found & NAS_FOUND_FAILURE) != 0,
	};
	if (scan.found & NAS_FOUND_CAUSE) {
		const char *name = nas_cause_name(scan.protocol, scan.cause);
		snprintf(out->cause, sizeof(out->cause), "%s (%u)", name != NULL ? name : "unknown cause", scan.cause);
	}
	for (struct nas_element element; nas_reader_next(&reader, &element);) {
		if (element.role == ROLE_CALLED_NUMBER)
			describe_number(element.value, out->dialled, sizeof(out->dialled));
		else if (element.role == ROLE_APN)
			describe_apn(element.value, out->apn, sizeof(out->apn));
	}
}

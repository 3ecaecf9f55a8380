// Call control, session management (TS 24.008 9.3 and 9.5) and short messages (TS 24.011, 23.040).
#include "synth/layer3.h"

#include "synth/put.h"

// Interactive class, 384 kbit/s each way.
#define QUALITY_OF_SERVICE 11, 0x23, 0x92, 0x1f, 0x73, 0x96, 0x68, 0x68, 0x74, 0x03, 0x00, 0x00
#define SERVICE_CENTRE 7, INTERNATIONAL, 0x21, 0x20, 0x55, 0x05, 0x01, 0xf0

enum {
	CC = 0x03,
	SMS = 0x09,
	SM = 0x0a,
	INTERNATIONAL = 0x91,
	NUMBER_DIGITS = 11,
	MESSAGE_REFERENCE = 1,
	UCS2 = 0x08,
	APN_LABEL_MAX = 63,
};

// One of +1 202 555 0100 to 0199, which are kept for fiction.
static uint8_t *put_number(uint8_t *at, struct link *link) {
	uint8_t tens = (uint8_t)dice_below(link->flow->dice, 10), units = (uint8_t)dice_below(link->flow->dice, 10);
	return put_bytes(at, OCTETS(INTERNATIONAL, 0x21, 0x20, 0x55, 0x05, tens << 4 | 1, 0xf0 | units));
}

struct layer3 cc_setup(struct link *link, enum direction direction) {
	struct layer3 out;
	uint8_t party = direction == DIRECTION_UPLINK ? 0x5e : 0x5c;                  // called, or calling
	uint8_t *at = put_bytes(out.data, OCTETS(CC, 0x05, 0x04, 1, 0xa0, party, 7)); // a speech bearer
	return *layer3_end(&out, put_number(at, link));
}

struct layer3 cc_disconnect(uint8_t cause) {
	struct layer3 out;
	return *layer3_end(&out, put_bytes(out.data, OCTETS(CC, 0x25, 2, 0xe0, 0x80 | cause)));
}

// SMS-SUBMIT or SMS-DELIVER.
static uint8_t *put_transfer_unit(uint8_t *at, struct link *link, enum direction direction) {
	static const char *const texts[] = {"On my way", "Call me back", "Your code is 4711", "See you at eight"};
	const char *text = texts[dice_below(link->flow->dice, ARRAY_SIZE(texts))];
	bool submit = direction == DIRECTION_UPLINK;
	at = put_bytes(at, submit ? OCTETS(0x01, MESSAGE_REFERENCE, NUMBER_DIGITS) : OCTETS(0x04, NUMBER_DIGITS));
	at = put_bytes(put_number(at, link), OCTETS(0, UCS2));
	if (!submit)
		at = put_bytes(at, OCTETS(0x62, 0x10, 0x10, 0, 0, 0, 0)); // the service centre's time stamp
	*at++ = (uint8_t)(2 * strlen(text));
	for (; *text; text++)
		at = put_big_endian(at, (uint8_t)*text, 2);
	return at;
}

// CP-DATA holding RP-DATA.
struct layer3 sms_text(struct link *link, enum direction direction) {
	struct layer3 out;
	uint8_t *relay_length = put_bytes(out.data, OCTETS(SMS, 0x01));
	uint8_t *unit_length = put_bytes(relay_length + 1, direction == DIRECTION_UPLINK
								   ? OCTETS(0, MESSAGE_REFERENCE, 0, SERVICE_CENTRE)
								   : OCTETS(1, MESSAGE_REFERENCE, SERVICE_CENTRE, 0));
	uint8_t *end = put_transfer_unit(unit_length + 1, link, direction);
	*relay_length = (uint8_t)(end - relay_length - 1);
	*unit_length = (uint8_t)(end - unit_length - 1);
	return *layer3_end(&out, end);
}

// CP-DATA holding RP-ACK.
struct layer3 sms_report(enum direction direction) {
	struct layer3 out;
	uint8_t type = direction == DIRECTION_UPLINK ? 2 : 3;
	return *layer3_end(&out, put_bytes(out.data, OCTETS(SMS, 0x01, 2, type, MESSAGE_REFERENCE)));
}

bool layer3_check_apn(const char *apn, struct error *error) {
	if (strlen(apn) > SYNTH_APN_MAX)
		return fail(error, "the APN is longer than %d bytes; shorten it", SYNTH_APN_MAX);
	for (const char *label = apn;; label++) {
		size_t length = strcspn(label, ".");
		if (length == 0 || length > APN_LABEL_MAX)
			return fail(error, "each part of the APN between dots must have 1 to %d bytes", APN_LABEL_MAX);
		label += length;
		if (*label == '\0')
			return true;
	}
}

struct layer3 sm_activate_request(struct link *link) {
	struct layer3 out;
	const char *apn = link->flow->settings->apn;
	// NSAPI 5, LLC SAPI 3, a dynamic IPv4 address.
	uint8_t *at = put_bytes(out.data, OCTETS(SM, 0x41, 5, 3, QUALITY_OF_SERVICE, 2, 0x01, 0x21, 0x28));
	*at++ = (uint8_t)(strlen(apn) + 1);
	do {
		size_t length = strcspn(apn, ".");
		at = put_counted(at, (struct bytes){(const uint8_t *)apn, length});
		apn += length;
	} while (*apn++ == '.');
	return *layer3_end(&out, at);
}

struct layer3 sm_activate_accept(struct link *link) {
	struct layer3 out;
	uint8_t *at = put_bytes(out.data, OCTETS(SM, 0x42, 3, QUALITY_OF_SERVICE, 4, 0x2b, 6, 0x01, 0x21, 10, 45));
	return *layer3_end(&out, put_big_endian(at, dice_between(link->flow->dice, 1, UINT16_MAX - 1), 2));
}

// Masks the BER components of a Facility (TS 24.080 3.6).
#include "codec/nas/privacy.h"

enum {
	TAG_INTEGER = 0x02,
	TAG_SEQUENCE = 0x30,
	TAG_LINKED_ID = 0x80,
	TAG_INVOKE = 0xa1,
	TAG_RETURN_RESULT = 0xa2,
	TAG_RETURN_ERROR = 0xa3,
	TAG_REJECT = 0xa4,
	INDEFINITE_LENGTH = 0x80,
	NESTING_MAX = 8,
};

enum operation {
	REGISTER_PASSWORD = 17,
	GET_PASSWORD = 18,
	PROCESS_USSD_DATA = 19, // of phase 1
	PROCESS_USSD_REQUEST = 59,
	USSD_REQUEST = 60,
	USSD_NOTIFY = 61,
};

struct element {
	uint8_t tag; // its first octet
	struct cursor content;
};

static struct element read_nested(struct cursor *in, unsigned depth) {
	uint8_t tag = cursor_u8(in);
	for (bool more = (tag & 0x1f) == 0x1f; more;)
		more = cursor_u8(in) >= 0x80;
	size_t length = cursor_u8(in);
	if (length > 0x82 || depth > NESTING_MAX)
		cursor_fail(in);
	if (length != INDEFINITE_LENGTH) {
		length = length == 0x81 ? cursor_u8(in) : length == 0x82 ? cursor_be16(in) : length;
		return (struct element){tag, cursor_take(in, length)};
	}
	const uint8_t *start = in->at;
	while (cursor_left(in) >= 2 && load_be16(in->at) != 0)
		read_nested(in, depth + 1);
	struct element element = {tag, cursor_over(start, in->at - start)};
	cursor_skip(in, 2); // the end of contents
	return element;
}

static struct element read_element(struct cursor *in) {
	return read_nested(in, 0);
}

static bool is_spent(const struct cursor *in) {
	return cursor_ok(in) && cursor_left(in) == 0;
}

// A coding scheme of one octet, the string, and perhaps an alerting pattern and an MSISDN.
static bool mask_ussd(struct element argument) {
	struct cursor *in = &argument.content;
	struct element coding = read_element(in);
	struct element string = read_element(in);
	wipe(cursor_rest(&string.content));
	while (cursor_left(in) > 0)
		read_element(in);
	return argument.tag == TAG_SEQUENCE && cursor_left(&coding.content) == 1 && cursor_ok(in);
}

// An operation code and its argument or result.
static bool mask_operation(struct cursor *in, bool is_result) {
	struct element code = read_element(in);
	if (code.tag == TAG_LINKED_ID)
		code = read_element(in);
	if (code.tag != TAG_INTEGER || cursor_left(&code.content) != 1)
		return false;
	if (cursor_left(in) == 0)
		return true;
	struct element argument = read_element(in);
	uint8_t operation = cursor_u8(&code.content);
	if (operation >= PROCESS_USSD_REQUEST && operation <= USSD_NOTIFY)
		return mask_ussd(argument) && is_spent(in);
	bool is_password = is_result && (operation == REGISTER_PASSWORD || operation == GET_PASSWORD);
	if (is_password || operation == PROCESS_USSD_DATA)
		wipe(cursor_rest(&argument.content));
	return is_spent(in);
}

static bool mask_component(struct element component) {
	struct cursor *in = &component.content;
	if (component.tag == TAG_RETURN_ERROR || component.tag == TAG_REJECT)
		return true;
	struct element invoke_id = read_element(in);
	if (invoke_id.tag != TAG_INTEGER || cursor_left(&invoke_id.content) != 1)
		return false;
	if (component.tag == TAG_INVOKE)
		return mask_operation(in, false);
	if (component.tag != TAG_RETURN_RESULT)
		return false;
	if (cursor_left(in) == 0)
		return true;
	struct element result = read_element(in);
	return result.tag == TAG_SEQUENCE && mask_operation(&result.content, true) && is_spent(in);
}

bool facility_mask(struct bytes facility) {
	struct cursor in = cursor_over(facility.data, facility.length);
	while (cursor_left(&in) > 0) {
		if (!mask_component(read_element(&in)))
			return false;
	}
	return cursor_ok(&in);
}

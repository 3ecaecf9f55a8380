// What correlation reads from a NAS message.
#include "codec/nas/reader.h"

#define NO_TEMPORARY_IDENTITY UINT32_MAX

// The first digit shares its octet with the type, so the digits are shifted down a nibble to give plain TBCD.
static digits identity_digits(struct bytes value) {
	if (value.length < 3 || value.length > 9)
		return 0;
	uint64_t rest = UINT64_MAX;
	if (LIKELY(value.length >= 8))
		memcpy(&rest, value.data + value.length - 8, 8);
	else
		memcpy(&rest, value.data, value.length);
	rest = le64toh(rest);
	bool odd = (value.data[0] & 0x08) != 0;
	if (value.length == 9 && odd)
		return 0;
	uint64_t tbcd = value.length == 9 ? rest << 4 | value.data[0] >> 4 : rest >> 4 | UINT64_C(0xf) << 60;
	tbcd = htole64(tbcd);
	return digits_from_tbcd((const uint8_t *)&tbcd, 8);
}

static void scan_temporary_identity(const struct nas_element *element, struct nas_scan *out) {
	if (element->value.length < 5)
		return;
	uint32_t identity = load_be32(element->value.data + 1);
	if (identity == NO_TEMPORARY_IDENTITY)
		return;
	if (element->role == ROLE_COMBINED_IDENTITY) {
		out->combined_tmsi = identity;
		out->found |= out->direction == DIRECTION_DOWNLINK ? NAS_FOUND_COMBINED_TMSI : 0;
	} else {
		out->temporary_identity = identity;
		out->found |= out->direction == DIRECTION_DOWNLINK ? NAS_FOUND_ASSIGNED : NAS_FOUND_PRESENTED;
	}
}

static void keep_digits(struct bytes value, digits *field, enum nas_found bit, struct nas_scan *out) {
	digits identity = identity_digits(value);
	if (identity != 0) {
		*field = identity;
		out->found |= bit;
	}
}

static void scan_identity(const struct nas_element *element, struct nas_scan *out) {
	switch (element->value.length > 0 ? element->value.data[0] & IDENTITY_TYPE_MASK : 0) {
	case IDENTITY_IMSI:
		keep_digits(element->value, &out->imsi, NAS_FOUND_IMSI, out);
		break;
	case IDENTITY_IMEI:
		keep_digits(element->value, &out->imei, NAS_FOUND_IMEI, out);
		break;
	case IDENTITY_IMEISV:
		keep_digits(element->value, &out->imeisv, NAS_FOUND_IMEISV, out);
		break;
	case IDENTITY_TEMPORARY:
		scan_temporary_identity(element, out);
		break;
	default:
		break;
	}
}

static void scan_area(const struct nas_element *element, struct nas_scan *out) {
	const uint8_t *value = element->value.data;
	bool has_rac = element->role == ROLE_RAI;
	if (element->value.length < 5)
		return;
	out->area = (struct area){plmn_from_nas(value), load_be16(value + 3), has_rac ? value[5] : 0, has_rac};
	out->found |= NAS_FOUND_AREA;
}

// TS 24.008 10.5.3.3 and 10.5.5.20.
static enum nas_event requested_service(uint8_t protocol, uint8_t octet) {
	static const uint8_t cm_services[16] = {
		[1] = NAS_CALL, [2] = NAS_EMERGENCY_CALL, [4] = NAS_SMS, [8] = NAS_SUPPLEMENTARY_SERVICE};
	static const uint8_t gmm_services[8] = {
		[1] = NAS_DATA, [2] = NAS_PAGING_RESPONSE, [3] = NAS_DATA, [4] = NAS_DATA};
	return protocol == NAS_MM ? cm_services[octet & 0xf] : gmm_services[octet >> 4 & 7];
}

static void keep_cause(uint8_t cause, struct nas_scan *out) {
	if (out->found & NAS_FOUND_CAUSE)
		return;
	out->cause = cause;
	out->found |= NAS_FOUND_CAUSE;
}

// The value follows the coding standard and location, and a recommendation if their top bit is clear (10.5.4.11).
static void scan_clearing_cause(struct bytes value, struct nas_scan *out) {
	size_t position = value.length > 0 && value.data[0] < 0x80 ? 2 : 1;
	if (position < value.length)
		keep_cause(value.data[position] & 0x7f, out);
}

// A call that the other party does not take has not failed in the network.
static bool is_normal_clearing(uint8_t cause) {
	const uint32_t normal = 1U << 16 | 1U << 17 | 1U << 18 | 1U << 19 | 1U << 21 | 1U << 26 | 1U << 31;
	return cause < 32 && (normal >> cause & 1) != 0;
}

static bool is_failure(const struct nas_scan *scan) {
	const uint32_t rejects = 1U << NAS_LOCATION_UPDATE_REJECT | 1U << NAS_ATTACH_REJECT |
				 1U << NAS_ROUTING_UPDATE_REJECT | 1U << NAS_REJECT;
	if (scan->event == NAS_CLEARING)
		return (scan->found & NAS_FOUND_CAUSE) && !is_normal_clearing(scan->cause);
	return (rejects >> scan->event & 1) != 0;
}

static inline void scan_element(const struct nas_reader *reader, const struct nas_element *element,
				struct nas_scan *out) {
	switch (element->role) {
	case ROLE_SERVICE_TYPE:
		out->event = requested_service(out->protocol, element->value.data[0]);
		break;
	case ROLE_CAUSE:
		if (element->value.length > 0)
			keep_cause(element->value.data[0], out);
		break;
	case ROLE_CLEARING_CAUSE:
		scan_clearing_cause(element->value, out);
		break;
	case ROLE_LAI:
	case ROLE_RAI:
		scan_area(element, out);
		break;
	case ROLE_IDENTITY:
	case ROLE_COMBINED_IDENTITY:
		scan_identity(element, out);
		break;
	case ROLE_FACILITY:
	case ROLE_KEYPAD:
	case ROLE_CONFIGURATION_OPTIONS:
	case ROLE_RELAY_MESSAGE:
		out->found |= NAS_FOUND_SECRET;
		break;
	case ROLE_UNPARSED:
		out->found |= nas_may_hold_secrets(reader) ? NAS_FOUND_SECRET : 0;
		break;
	default:
		break;
	}
}

void nas_scan(const uint8_t *pdu, size_t length, struct nas_scan *out) {
	struct nas_reader reader = nas_reader_open(pdu, length);
	out->protocol = reader.discriminator;
	out->type = reader.type;
	out->domain = reader.protocol->domain;
	out->direction = reader.message != NULL ? reader.message->direction : DIRECTION_UNKNOWN;
	out->event = reader.message != NULL ? reader.message->event : NAS_OTHER;
	out->found = 0;
	for (struct nas_element element; nas_reader_next(&reader, &element);)
		scan_element(&reader, &element, out);
	if (is_failure(out))
		out->found |= NAS_FOUND_FAILURE;
}

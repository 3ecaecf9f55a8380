// Identities, addresses, causes and the other simple values, as people write them.
#include "codec/value_text.h"

#include "codec/causes.h"
#include "codec/ranap.h"

#include <arpa/inet.h>
#include <inttypes.h>

enum {
	IPV4_SIZE = 4,
	IPV6_SIZE = 16,
	// An NSAP that holds an IP address (RFC 4548): 0x35, then 0001 for IPv4 or 0000 for IPv6.
	NSAP_IANA = 0x35,
	NSAP_HEADER_SIZE = 3,
	NSAP_SIZE = 20,
};

static bool is_nsap(const uint8_t *bytes, size_t length) {
	if (length == NSAP_SIZE)
		return bytes[0] == NSAP_IANA && bytes[1] == 0 && bytes[2] <= 1;
	return length == NSAP_HEADER_SIZE + IPV4_SIZE && bytes[0] == NSAP_IANA;
}

char *transport_address_text(char out[TRANSPORT_ADDRESS_TEXT_SIZE], const uint8_t *bytes, size_t length) {
	if (is_nsap(bytes, length)) {
		length = length == NSAP_SIZE && bytes[2] == 0 ? IPV6_SIZE : IPV4_SIZE;
		bytes += NSAP_HEADER_SIZE;
	}
	if (length != IPV4_SIZE && length != IPV6_SIZE && length != IPV4_SIZE + IPV6_SIZE)
		return hex_text(out, bytes, MIN(length, (TRANSPORT_ADDRESS_TEXT_SIZE - 1) / 2));
	inet_ntop(length == IPV6_SIZE ? AF_INET6 : AF_INET, bytes, out, TRANSPORT_ADDRESS_TEXT_SIZE);
	return out;
}

// Arcs of seven bits an octet, the first two in one number (X.690 8.19).
bool append_object_id(struct buffer *out, struct bytes encoding) {
	size_t start = out->length;
	uint64_t arc = 0;
	for (size_t i = 0; i < encoding.length && arc >> 57 == 0; i++) {
		arc = arc << 7 | (encoding.data[i] & 0x7f);
		if (encoding.data[i] & 0x80)
			continue;
		if (out->length == start) {
			buffer_printf(out, "%" PRIu64, MIN(arc / 40, 2));
			arc -= 40 * MIN(arc / 40, 2);
		}
		buffer_printf(out, ".%" PRIu64, arc);
		if (i + 1 == encoding.length)
			return true;
		arc = 0;
	}
	out->length = start;
	return false;
}

static void append_hex(struct buffer *out, const void *string) {
	struct bytes bytes = value_bytes(string);
	buffer_append_hex(out, bytes.data, bytes.length);
}

// Whatever is not a digit stays visible as hex, but for the filler at the end.
static void append_tbcd(struct buffer *out, const void *string) {
	struct bytes bytes = value_bytes(string);
	size_t start = out->length;
	for (size_t i = 0; i < bytes.length; i++)
		buffer_printf(out, "%x%x", bytes.data[i] & 0xf, bytes.data[i] >> 4);
	while (out->length > start + 1 && out->data[out->length - 1] == 'f')
		out->length--;
}

// With or without the octet for the type of number, so the octets are shown too.
static void append_msisdn(struct buffer *out, const void *string) {
	struct value_string digits_only = *(const struct value_string *)string;
	if (digits_only.data[0] == 0x91) {
		buffer_append_text(out, "+");
		digits_only = (struct value_string){digits_only.data + 1, digits_only.length - 1};
	}
	append_tbcd(out, &digits_only);
	buffer_append_text(out, " (0x");
	append_hex(out, string);
	buffer_append_text(out, ")");
}

static void append_plmn(struct buffer *out, const void *string) {
	char text[PLMN_TEXT_SIZE];
	buffer_append_text(out, plmn_text(text, plmn_from_ranap(value_bytes(string).data)));
}

static void append_code(struct buffer *out, const void *string) {
	buffer_printf(out, "%" PRIu64 " (0x", value_number(string));
	append_hex(out, string);
	buffer_append_text(out, ")");
}

static void append_bits_number(struct buffer *out, const void *bits) {
	buffer_printf(out, "%" PRIu64, value_bits_number(bits));
}

static void append_cell(struct buffer *out, const void *number) {
	long cell = *(const long *)number;
	buffer_printf(out, "%ld (RNC %ld, cell %ld)", cell, cell >> 16, cell & 0xffff);
}

static void append_address(struct buffer *out, const void *string) {
	char text[TRANSPORT_ADDRESS_TEXT_SIZE];
	struct bytes bytes = value_bytes(string);
	if (bytes.length > NSAP_SIZE)
		return append_hex(out, string);
	buffer_append_text(out, transport_address_text(text, bytes.data, bytes.length));
	if (is_nsap(bytes.data, bytes.length))
		buffer_append_text(out, " (NSAP)");
	else if (bytes.length == IPV4_SIZE + IPV6_SIZE)
		buffer_printf(out, " and %s", transport_address_text(text, bytes.data + IPV4_SIZE, IPV6_SIZE));
}

// Labels, each after its length (TS 23.003 9.1).
static void append_apn(struct buffer *out, const void *string) {
	struct bytes bytes = value_bytes(string);
	size_t start = out->length, next_label = 0;
	bool printable = true;
	for (size_t i = 0; i < bytes.length; i++) {
		bool starts_label = i == next_label;
		if (starts_label)
			next_label += 1 + bytes.data[i];
		else
			printable &= bytes.data[i] > ' ' && bytes.data[i] <= '~';
		if (i > 0)
			buffer_append(out, starts_label ? (const uint8_t *)"." : &bytes.data[i], 1);
	}
	if (printable && next_label == bytes.length && bytes.length > 1)
		return;
	out->length = start;
	append_hex(out, string);
}

static void append_named(struct buffer *out, const char *name, long number) {
	if (name)
		buffer_printf(out, "%s (%ld)", name, number);
	else
		buffer_printf(out, "%ld", number);
}

static void append_cause(struct buffer *out, const void *number) {
	append_named(out, ranap_cause_name(*(const long *)number), *(const long *)number);
}

static void append_encryption(struct buffer *out, const void *number) {
	static const char *const names[16] = {"no encryption", "UEA1", "UEA2"};
	append_named(out, names[*(const long *)number & 15], *(const long *)number);
}

static void append_integrity(struct buffer *out, const void *number) {
	static const char *const names[16] = {"UIA1", "UIA2", [15] = "no value"};
	append_named(out, names[*(const long *)number & 15], *(const long *)number);
}

static void append_priority(struct buffer *out, const void *number) {
	static const char *const names[16] = {"spare", "highest", [14] = "lowest", "no priority"};
	append_named(out, names[*(const long *)number & 15], *(const long *)number);
}

static void append_procedure(struct buffer *out, const void *number) {
	append_named(out, ranap_procedure_name(*(const long *)number), *(const long *)number);
}

typedef void append_function(struct buffer *out, const void *value);

static append_function *special_form(const struct schema_type *type) {
	static const struct {
		append_function *append;
		const asn_TYPE_descriptor_t *types[8];
	} forms[] = {
		{append_tbcd, {&asn_DEF_IMSI, &asn_DEF_IMEI, &asn_DEF_IMEISV}},
		{append_msisdn, {&asn_DEF_MSISDN}},
		{append_plmn, {&asn_DEF_PLMNidentity}},
		{append_code,
		 {&asn_DEF_LAC, &asn_DEF_RAC, &asn_DEF_SAC, &asn_DEF_TAC, &asn_DEF_CI, &asn_DEF_Port_Number}},
		{append_bits_number,
		 {&asn_DEF_RAB_ID, &asn_DEF_MBMS_PTP_RAB_ID, &asn_DEF_CSG_Id,
		  &asn_DEF_IuSignallingConnectionIdentifier}},
		{append_cell, {&asn_DEF_Cell_Id, &asn_DEF_TargetCellId}},
		{append_address, {&asn_DEF_TransportLayerAddress, &asn_DEF_IPMulticastAddress}},
		{append_apn, {&asn_DEF_APN, &asn_DEF_Offload_RAB_Parameters_APN}},
		{append_cause,
		 {&asn_DEF_CauseRadioNetwork, &asn_DEF_CauseTransmissionNetwork, &asn_DEF_CauseNAS,
		  &asn_DEF_CauseProtocol, &asn_DEF_CauseMisc, &asn_DEF_CauseRadioNetworkExtension}},
		{append_encryption, {&asn_DEF_EncryptionAlgorithm, &asn_DEF_ChosenEncryptionAlgorithm}},
		{append_integrity,
		 {&asn_DEF_IntegrityProtectionAlgorithm, &asn_DEF_ChosenIntegrityProtectionAlgorithm}},
		{append_priority, {&asn_DEF_PriorityLevel, &asn_DEF_TrafficHandlingPriority}},
		{append_procedure, {&asn_DEF_ProcedureCode}},
	};
	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		for (const asn_TYPE_descriptor_t *const *listed = forms[i].types; *listed; listed++) {
			if (*listed == type->descriptor)
				return forms[i].append;
		}
	}
	return NULL;
}

static void append_integer(struct buffer *out, const struct schema_type *type, long number) {
	// Criticality Diagnostics points at IEs by their ids.
	bool is_id = strcmp(type->name, "iE-ID") == 0;
	append_named(out, is_id ? schema_ie(number, ANY_PROCEDURE)->name : NULL, number);
}

static void append_bits(struct buffer *out, const BIT_STRING_t *bits) {
	size_t count = value_bit_count(bits);
	if (count <= 16) {
		for (size_t i = 0; i < count; i++)
			buffer_printf(out, "%d", bits->buf[i / 8] >> (7 - i % 8) & 1);
		buffer_append_text(out, " (binary)");
	} else if (count < 32) {
		buffer_printf(out, "%" PRIu64 " (%zu bits)", value_bits_number(bits), count);
	} else {
		append_hex(out, bits);
		buffer_printf(out, " (%zu bits)", count);
	}
}

bool value_is_simple(const struct schema_type *type) {
	return type->kind < TYPE_OPEN;
}

static void append_plain(struct buffer *out, const struct schema_type *type, const void *value) {
	switch (type->kind) {
	case TYPE_NULL:
		return buffer_append_text(out, "present");
	case TYPE_BOOLEAN:
		return buffer_append_text(out, *(const BOOLEAN_t *)value ? "true" : "false");
	case TYPE_INTEGER:
		return append_integer(out, type, *(const long *)value);
	case TYPE_ENUMERATED:
		if (*(const long *)value >= type->count)
			return buffer_printf(out, "unknown value %ld", *(const long *)value);
		return buffer_append_text(out, schema_enumerated_name(type, *(const long *)value));
	case TYPE_BITS:
		return append_bits(out, value);
	default:
		if (type->kind != TYPE_OBJECT_ID || !append_object_id(out, value_bytes(value)))
			append_hex(out, value);
	}
}

void append_value_text(struct buffer *out, const struct schema_type *type, const void *value) {
	append_function *special = special_form(type);
	if (special)
		special(out, value);
	else
		append_plain(out, type, value);
	if (type->kind == TYPE_INTEGER && !type->extensible && *(const long *)value > type->range.upper)
		buffer_printf(out, " (outside %ld..%ld)", type->range.lower, type->range.upper);
}

// Reads one PDU a line in hex, and prints what the scanners find in it and its masked and anonymised forms, as JSON.
#include "base/buffer.h"
#include "base/memory.h"
#include "codec/mask.h"
#include "codec/nas.h"
#include "codec/scan.h"
#include "support/hex_buffer.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

static json_t *digits_json(bool present, digits value) {
	char text[DIGITS_TEXT_SIZE];
	return present ? json_string(digits_text(text, value)) : NULL;
}

static json_t *number_json(bool present, json_int_t value) {
	return present ? json_integer(value) : NULL;
}

static json_t *area_json(bool present, const struct area *area) {
	char text[PLMN_TEXT_SIZE];
	if (!present)
		return NULL;
	return json_pack("[sio*]", plmn_text(text, area->plmn), area->lac, number_json(area->has_rac, area->rac));
}

static json_t *hex_json(const uint8_t *bytes, size_t length) {
	char *text = allocate(2 * length + 1, 1);
	json_t *value = json_string(hex_text(text, bytes, length));
	free(text);
	return value;
}

static void put(json_t *object, const char *key, json_t *value) {
	if (value != NULL)
		json_object_set_new(object, key, value);
}

static json_t *text_json(const char *text) {
	return text != NULL && text[0] != '\0' ? json_string(text) : NULL;
}

static json_t *nas_json(struct bytes nas) {
	struct nas_scan scan;
	struct nas_description words;
	nas_scan(nas.data, nas.length, &scan);
	nas_describe(nas.data, nas.length, &words);
	json_t *out = json_pack("{sosisisbsb}", "hex", hex_json(nas.data, nas.length), "type", scan.type, "event",
				scan.event, "secret", scan.found & NAS_FOUND_SECRET, "failure", words.failure);
	put(out, "protocol", text_json(words.protocol));
	put(out, "name", text_json(words.name));
	put(out, "direction", text_json(direction_name(scan.direction)));
	put(out, "cause", text_json(words.cause));
	put(out, "dialled", text_json(words.dialled));
	put(out, "apn", text_json(words.apn));
	put(out, "imsi", digits_json(scan.found & NAS_FOUND_IMSI, scan.imsi));
	put(out, "imei", digits_json(scan.found & NAS_FOUND_IMEI, scan.imei));
	put(out, "imeisv", digits_json(scan.found & NAS_FOUND_IMEISV, scan.imeisv));
	put(out, "presented", number_json(scan.found & NAS_FOUND_PRESENTED, scan.temporary_identity));
	put(out, "assigned", number_json(scan.found & NAS_FOUND_ASSIGNED, scan.temporary_identity));
	put(out, "combined", number_json(scan.found & NAS_FOUND_COMBINED_TMSI, scan.combined_tmsi));
	put(out, "area", area_json(scan.found & NAS_FOUND_AREA, &scan.area));
	return out;
}

static json_t *scan_json(const uint8_t *pdu, size_t length) {
	struct ranap_scan scan = {0};
	char text[PLMN_TEXT_SIZE];
	ranap_scan(pdu, length, &scan);
	json_t *out = json_object();
	put(out, "name", text_json(ranap_message_name(scan.kind, scan.procedure)));
	put(out, "fault", text_json(ranap_fault_text(scan.fault)));
	put(out, "evident", json_boolean(ranap_is_evident(pdu, length, &scan)));
	put(out, "domain", text_json(domain_name(scan.domain)));
	put(out, "direction", text_json(direction_name(scan.direction)));
	put(out, "cause", number_json(scan.found & FOUND_CAUSE, scan.cause));
	put(out, "imsi", digits_json(scan.found & FOUND_IMSI, scan.imsi));
	put(out, "temporary_identity", number_json(scan.found & FOUND_TEMPORARY_IDENTITY, scan.temporary_identity));
	put(out, "area", area_json(scan.found & FOUND_AREA, &scan.area));
	put(out, "service_area", area_json(scan.found & FOUND_SERVICE_AREA, &scan.service_area));
	put(out, "service_area_code", number_json(scan.found & FOUND_SERVICE_AREA, scan.service_area_code));
	put(out, "csg", number_json(scan.found & FOUND_CSG, scan.csg));
	put(out, "connection_id", number_json(scan.found & FOUND_CONNECTION_ID, scan.connection_id));
	put(out, "rabs_set_up", number_json(scan.found & FOUND_RABS_SET_UP, scan.rabs_set_up));
	put(out, "rabs_failed", number_json(scan.found & FOUND_RABS_FAILED, scan.rabs_failed));
	put(out, "emergency", json_boolean(scan.found & FOUND_EMERGENCY));
	put(out, "redirection", json_boolean(scan.found & FOUND_REDIRECTION));
	put(out, "secret", json_boolean(scan.found & FOUND_SECRET));
	if (scan.found & FOUND_RNC)
		put(out, "rnc", json_pack("[si]", plmn_text(text, scan.rnc.plmn), scan.rnc.id));
	if (scan.found & FOUND_NAS)
		put(out, "nas", nas_json(scan.nas));
	return out;
}

// Masked, for ANONYMITY_OFF.
static json_t *edited_json(const struct buffer *pdu, enum anonymity level) {
	uint8_t *copy = copy_bytes(pdu->data, pdu->length);
	if (level == ANONYMITY_OFF)
		ranap_mask(copy, pdu->length);
	else
		ranap_anonymise(copy, pdu->length, level);
	json_t *value = hex_json(copy, pdu->length);
	free(copy);
	return value;
}

int main(void) {
	char *line = NULL;
	size_t size = 0;
	while (getline(&line, &size, stdin) > 0) {
		struct buffer pdu = hex_buffer(line);
		json_t *out = scan_json(pdu.data, pdu.length);
		put(out, "masked", edited_json(&pdu, ANONYMITY_OFF));
		put(out, "tac_only", edited_json(&pdu, ANONYMITY_TAC));
		put(out, "anonymous", edited_json(&pdu, ANONYMITY_FULL));
		json_dumpf(out, stdout, JSON_COMPACT);
		putchar('\n');
		json_decref(out);
		buffer_free(&pdu);
	}
	free(line);
	return 0;
}

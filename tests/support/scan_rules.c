#include "scan_rules.h"

#include "base/memory.h"
#include "codec/nas.h"
#include "codec/nas/privacy.h"
#include "codec/ranap.h"
#include "codec/scan.h"

#include <stdlib.h>

static bool decodes(struct bytes pdu) {
	struct arena arena = {.size = ranap_arena_size(pdu.length)};
	arena.memory = reallocate(NULL, arena.size, 1);
	struct ranap_pdu decoded;
	bool sound = ranap_decode(pdu, &arena, &decoded, NULL);
	free(arena.memory);
	return sound;
}

static bool nas_has_secret(struct bytes nas) {
	struct nas_scan scan;
	nas_scan(nas.data, nas.length, &scan);
	return (scan.found & NAS_FOUND_SECRET) != 0;
}

static bool scans_alike(const struct ranap_scan *before, const uint8_t *pdu, size_t length) {
	struct ranap_scan after;
	ranap_scan(pdu, length, &after);
	return after.fault == before->fault && after.kind == before->kind && after.procedure == before->procedure;
}

const char *broken_pdu_rule(struct bytes pdu) {
	struct ranap_scan scan;
	ranap_scan(pdu.data, pdu.length, &scan);
	if ((scan.fault == RANAP_WELL_FORMED) != decodes(pdu))
		return "the scanner and the decoder agree on what is well formed";
	bool has_nas = (scan.found & FOUND_NAS) != 0;
	if (has_nas && (scan.nas.data < pdu.data || scan.nas.data + scan.nas.length > pdu.data + pdu.length))
		return "the NAS message lies within the PDU";
	bool flagged =
		scan.fault != RANAP_WELL_FORMED || (scan.found & FOUND_SECRET) || (has_nas && nas_has_secret(scan.nas));

	const char *broken = NULL;
	uint8_t *edited = copy_bytes(pdu.data, pdu.length);
	ranap_mask(edited, pdu.length);
	if (!flagged && memcmp(edited, pdu.data, pdu.length) != 0)
		broken = "masking changes nothing that the scanners did not flag";
	if (!scans_alike(&scan, edited, pdu.length))
		broken = "masking keeps the scanner's verdict";
	ranap_anonymise(edited, pdu.length, pdu.length % 2 ? ANONYMITY_TAC : ANONYMITY_FULL);
	if (broken == NULL && !scans_alike(&scan, edited, pdu.length))
		broken = "anonymising keeps the scanner's verdict";
	for (size_t i = 0; i < pdu.length; i++) {
		if ((edited[i] & ~pdu.data[i]) != 0)
			broken = "masking and anonymising only clear bits";
	}
	free(edited);
	return broken;
}

static bool is_printable(const char *text) {
	while (*text >= ' ' && *text <= '~')
		text++;
	return *text == '\0';
}

static bool shows_identity(const uint8_t *nas, size_t length) {
	struct nas_scan scan = {0};
	nas_scan(nas, length, &scan);
	const digits above_zero = UINT64_C(0xeeeeeeeeeeeeeeee);
	return ((scan.imsi | scan.imei | scan.imeisv) & above_zero) || scan.temporary_identity || scan.combined_tmsi;
}

const char *broken_nas_rule(struct bytes nas) {
	struct nas_description words;
	nas_describe(nas.data, nas.length, &words);
	if (!is_printable(words.cause) || !is_printable(words.dialled) || !is_printable(words.apn))
		return "a description is printable";

	const char *broken = NULL;
	uint8_t *edited = copy_bytes(nas.data, nas.length);
	nas_mask((struct bytes){edited, nas.length});
	if (!nas_has_secret(nas) && memcmp(edited, nas.data, nas.length) != 0)
		broken = "masking changes nothing that the scanner did not flag";
	nas_anonymise((struct bytes){edited, nas.length}, ANONYMITY_FULL);
	if (shows_identity(edited, nas.length))
		broken = "no identity survives anonymising";
	free(edited);
	return broken;
}

// Where a subscriber's identities stand in RANAP.
#include "codec/mask/bits.h"
#include "codec/mask/walk.h"
#include "codec/nas/privacy.h"
#include "codec/scan/ie_ids.h"

enum {
	IMSI_SIZE_MIN = 3,
	EQUIPMENT_SIZE = 8,
	TEMPORARY_IDENTITY_SIZE = 4,
};

static void wipe_imsi(struct bits *bits) {
	wipe_digits(bits_octets(bits, IMSI_SIZE_MIN + bits_read(bits, 3)), 0);
}

static void wipe_equipment(const struct walk *walk, struct bits *bits) {
	wipe_digits(bits_octets(bits, EQUIPMENT_SIZE), equipment_digits_kept(walk->rules->level));
}

// Reads the extension bit of a choice or sequence. What a later release added is unknown, so the value fails.
static void refuse_extension(struct bits *bits) {
	if (bits_read(bits, 1))
		cursor_fail(&bits->in);
}

static void wipe_permanent_identity(struct bits *bits) {
	refuse_extension(bits);
	wipe_imsi(bits);
}

// A choice of IMSI and IMEI, whose first extension is the IMEISV.
static void wipe_ue_identity(const struct walk *walk, struct bits *bits) {
	if (bits_read(bits, 1)) {
		if (bits_read(bits, 7) != 0 || cursor_u8(bits_align(bits)) != EQUIPMENT_SIZE)
			cursor_fail(&bits->in);
		wipe_equipment(walk, bits);
	} else if (bits_read(bits, 1)) {
		wipe_equipment(walk, bits);
	} else {
		wipe_imsi(bits);
	}
}

// A choice of two lists and two groups.
static void wipe_traced_equipment(struct walk *walk, struct bits *bits) {
	refuse_extension(bits);
	bool is_list = bits_read(bits, 2) < 2;
	if (is_list) {
		for (unsigned count = bits_read(bits, 6) + 1; count > 0; count--)
			wipe_equipment(walk, bits);
		return;
	}
	bool extensions = bits_read(bits, 1);
	wipe_equipment(walk, bits);
	bits_read(bits, 7); // the group's mask
	if (extensions)
		walk_extensions(walk, bits_align(bits));
}

// RNC Trace Information, whose extensions may name an IMSI.
static void wipe_trace_information(struct walk *walk, struct bits *bits) {
	refuse_extension(bits);
	bool has_equipment = bits_read(bits, 1);
	bool extensions = bits_read(bits, 1);
	bits_octets(bits, 2 + bits_read(bits, 1)); // trace reference
	bits_read(bits, 1);                        // activation
	if (has_equipment)
		wipe_traced_equipment(walk, bits);
	if (extensions)
		walk_extensions(walk, bits_align(bits));
}

static void wipe_registration_result(struct walk *walk, struct bits *bits) {
	bool is_served = bits_read(bits, 1) == 0;
	refuse_extension(bits);
	bool extensions = bits_read(bits, 1);
	wipe_permanent_identity(bits);
	bits_octets(bits, is_served ? 3 : 0); // PLMN
	if (extensions)
		walk_extensions(walk, bits_align(bits));
}

static bool anonymise_ie(struct walk *walk, unsigned id, struct bytes value) {
	struct bits bits = {cursor_over(value.data, value.length)};
	switch (id) {
	case ID_PERMANENT_IDENTITY:
		wipe_permanent_identity(&bits);
		break;
	case ID_IMSI:
		wipe_imsi(&bits);
		break;
	case ID_UE_IDENTITY:
		wipe_ue_identity(walk, &bits);
		break;
	case ID_TEMPORARY_IDENTITY:
		refuse_extension(&bits);
		wipe(bits_octets(&bits, TEMPORARY_IDENTITY_SIZE));
		break;
	case ID_MSISDN:
		wipe_digits(bits_octets(&bits, bits_read(&bits, 4) + 1), 0);
		break;
	case ID_INFORMATION_TRANSFER_TYPE:
		wipe_trace_information(walk, &bits);
		break;
	case ID_INFORMATION_REQUEST_TYPE:
		refuse_extension(&bits);
		if (bits_read(&bits, 1) == 0) // about MBMS
			return cursor_ok(&bits.in);
		wipe_permanent_identity(&bits);
		break;
	case ID_REGISTRATION_QUERY_RESULT:
		wipe_registration_result(walk, &bits);
		break;
	case ID_P_TMSI:
	case ID_RNSAP_RELOCATION_PARAMETERS: // for Iur only, with a UE identity deep inside
		wipe(value);
		return true;
	default:
		return true;
	}
	return bits_are_spent(&bits);
}

static void anonymise_nas(const struct walk *walk, struct bytes nas) {
	nas_anonymise(nas, walk->rules->level);
}

void ranap_anonymise(uint8_t *pdu, size_t length, enum anonymity level) {
	const struct walk_rules rules = {anonymise_ie, anonymise_nas, level};
	if (level != ANONYMITY_OFF)
		walk_pdu(&rules, (struct bytes){pdu, length});
}

// Where keys stand in RANAP.
#include "codec/mask/bits.h"
#include "codec/mask/walk.h"
#include "codec/nas/privacy.h"
#include "codec/scan/framing.h"
#include "codec/scan/ie_ids.h"

enum {
	KEY_SIZE = 16,
	DECIPHERING_KEYS_SIZE = 1 + 2 * 7, // a flag, the current key and the next
	ALGORITHM_BITS = 4,
};

// The optional members of the Source RNC to Target RNC Transparent Container (9.2.1.28), first to last.
enum {
	HAS_INTEGRITY_ALGORITHM = 1 << 9,
	HAS_INTEGRITY_KEY = 1 << 8,
	HAS_SIGNALLING_ALGORITHM = 1 << 7,
	HAS_CIPHERING_KEY = 1 << 6,
	HAS_CS_ALGORITHM = 1 << 5,
	HAS_PS_ALGORITHM = 1 << 4,
	HAS_D_RNTI = 1 << 3,
	HAS_TARGET_CELL = 1 << 2,
	HAS_CHANNEL_MAPPING = 1 << 1,
	HAS_EXTENSIONS = 1 << 0,
};

// Ends an extensible sequence. Its additions are unknown, and so could be keys.
static void end_sequence(struct walk *walk, struct bits *bits, bool extensions, bool additions) {
	if (extensions)
		walk_extensions(walk, bits_align(bits));
	unsigned count = 0;
	for (unsigned size = additions ? bits_read(bits, 7) + 1 : 0; size > 0; size--)
		count += bits_read(bits, 1);
	for (; count > 0; count--)
		wipe(framing_value(bits_align(bits)));
}

// Integrity Protection Information and Encryption Information: 1 to 16 algorithms, then the key.
static bool mask_algorithms_and_key(struct walk *walk, struct bytes value) {
	struct cursor in = cursor_over(value.data, value.length);
	uint8_t first = cursor_u8(&in);
	unsigned algorithms = (first >> 3 & 0xf) + 1U;
	cursor_skip(&in, (5 + algorithms * ALGORITHM_BITS - 1) / 8);
	const uint8_t *key = cursor_bytes(&in, KEY_SIZE);
	if (key == NULL)
		return false;
	wipe((struct bytes){key, KEY_SIZE});
	if (first >= 0x80)
		walk_extensions(walk, &in);
	return cursor_ok(&in) && cursor_left(&in) == 0;
}

// A D-RNTI or a cell id: the number of octets, then those.
static void skip_wide_integer(struct bits *bits) {
	bits_octets(bits, bits_read(bits, 2) + 1);
}

static void skip_transport_channel(struct walk *walk, struct bits *bits) {
	bool additions = bits_read(bits, 1);
	unsigned ids = (unsigned)__builtin_popcount(bits_read(bits, 3));
	bool extensions = bits_read(bits, 1);
	if (ids > 0)
		bits_octets(bits, ids);
	end_sequence(walk, bits, extensions, additions);
}

static void skip_channel_mapping(struct walk *walk, struct bits *bits) {
	for (unsigned rabs = cursor_u8(bits_align(bits)) + 1U; rabs > 0 && cursor_ok(&bits->in); rabs--) {
		bool additions = bits_read(bits, 1);
		bool extensions = bits_read(bits, 1);
		bits_read(bits, 8); // RAB id
		for (unsigned channels = bits_read(bits, 3) + 1; channels > 0; channels--)
			skip_transport_channel(walk, bits);
		end_sequence(walk, bits, extensions, additions);
	}
}

// The RRC container holds no key: TS 25.331 14.12.4.2 sends counters in it, and leaves the keys to RANAP.
static bool mask_source_container(struct walk *walk, struct bytes value) {
	struct bits bits = {cursor_over(value.data, value.length)};
	bool additions = bits_read(&bits, 1);
	unsigned present = bits_read(&bits, 10);
	framing_value(bits_align(&bits));
	bits_read(&bits, 1);                           // number of Iu instances
	bits_read(&bits, bits_read(&bits, 1) ? 7 : 1); // relocation type, perhaps of a later release
	bits_read(&bits, present & HAS_INTEGRITY_ALGORITHM ? ALGORITHM_BITS : 0);
	if (present & HAS_INTEGRITY_KEY)
		wipe(bits_octets(&bits, KEY_SIZE));
	bits_read(&bits, present & HAS_SIGNALLING_ALGORITHM ? ALGORITHM_BITS : 0);
	if (present & HAS_CIPHERING_KEY)
		wipe(bits_octets(&bits, KEY_SIZE));
	bits_read(&bits, present & HAS_CS_ALGORITHM ? ALGORITHM_BITS : 0);
	bits_read(&bits, present & HAS_PS_ALGORITHM ? ALGORITHM_BITS : 0);
	if (present & HAS_D_RNTI)
		skip_wide_integer(&bits);
	if (present & HAS_TARGET_CELL)
		skip_wide_integer(&bits);
	if (present & HAS_CHANNEL_MAPPING)
		skip_channel_mapping(walk, &bits);
	end_sequence(walk, &bits, present & HAS_EXTENSIONS, additions);
	return bits_are_spent(&bits);
}

// The target RNC's container (9.2.1.30) holds no key, but another system's may.
static bool is_target_rnc_container(struct walk *walk, struct bytes value) {
	struct bits bits = {cursor_over(value.data, value.length)};
	bool additions = bits_read(&bits, 1);
	bool has_d_rnti = bits_read(&bits, 1);
	bool extensions = bits_read(&bits, 1);
	framing_value(bits_align(&bits));
	if (has_d_rnti)
		skip_wide_integer(&bits);
	end_sequence(walk, &bits, extensions, additions);
	return bits_are_spent(&bits);
}

static bool mask_ie(struct walk *walk, unsigned id, struct bytes value) {
	switch (id) {
	case ID_ENCRYPTION_INFORMATION:
	case ID_INTEGRITY_INFORMATION:
		return mask_algorithms_and_key(walk, value);
	case ID_ENCRYPTION_KEY:
	case ID_INTEGRITY_KEY:
		wipe(value);
		return true;
	case ID_DECIPHERING_KEYS:
	case ID_GANSS_DECIPHERING_KEYS:
		wipe(bytes_after(value, 1));
		return value.length == DECIPHERING_KEYS_SIZE && value.data[0] < 0x80;
	case ID_TARGET: // an eNB, like any later kind of target, is an extension of the choice
		walk->towards_lte |= value.length > 0 && value.data[0] >= 0x80;
		return true;
	case ID_SOURCE_CONTAINER:
		return !walk->towards_lte && mask_source_container(walk, value);
	case ID_TARGET_CONTAINER:
		return is_target_rnc_container(walk, value);
	default:
		return true;
	}
}

static void mask_nas(const struct walk *walk, struct bytes nas) {
	(void)walk;
	nas_mask(nas);
}

void ranap_mask(uint8_t *pdu, size_t length) {
	static const struct walk_rules rules = {mask_ie, mask_nas, ANONYMITY_OFF};
	walk_pdu(&rules, (struct bytes){pdu, length});
}

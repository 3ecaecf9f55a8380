// Reads the few IE values that the scanner picks out, straight from their aligned PER. A value that is too short for
// its type is left out. Each reader returns the FOUND_ bit that it earned.
#pragma once

#include "codec/scan.h"
#include "codec/scan/framing.h"

enum {
	PLMN_AND_LAC_SIZE = 5,
	LAI_SIZE = 1 + PLMN_AND_LAC_SIZE, // after the octet that flags its extensions
	RNC_ID_MAX = 4095,
	EXTENDED_RNC_ID_MAX = 65535,
};

// An extensible choice of ranges, each counted from its base (9.2.1.4).
static inline uint32_t scan_cause(struct bytes value, struct ranap_scan *out) {
	static const struct { uint8_t base, bits; } groups[] = {{1, 6}, {65, 4}, {81, 4}, {97, 4}, {113, 4}, {129, 7}};
	if (value.length == 0)
		return 0;
	unsigned group = value.data[0] >> 4;
	if (UNLIKELY(group >= ARRAY_SIZE(groups))) {
		if (value.length < 3 || value.data[0] != 0x80 || value.data[1] == 0 || value.data[1] > value.length - 2)
			return 0;
		out->cause = 257 + value.data[2];
		return FOUND_CAUSE;
	}
	unsigned bits = groups[group].bits;
	if (bits > 4 && value.length < 2)
		return 0;
	unsigned field = (value.data[0] & 0xfU) << 8 | (bits > 4 ? value.data[1] : 0);
	out->cause = groups[group].base + (field >> (12 - bits));
	return FOUND_CAUSE;
}

static inline uint32_t scan_nas_pdu(struct bytes value, struct ranap_scan *out) {
	struct cursor in = cursor_over(value.data, value.length);
	out->nas = framing_value(&in);
	if (UNLIKELY(!cursor_ok(&in)))
		return value.length >= FRAGMENT_UNIT ? FOUND_NAS | FOUND_SECRET : FOUND_SECRET;
	return cursor_left(&in) == 0 ? FOUND_NAS : FOUND_NAS | FOUND_SECRET;
}

static inline uint32_t scan_imsi(struct bytes value, struct ranap_scan *out) {
	if (value.length == 0)
		return 0;
	size_t length = 3 + (value.data[0] >> 4);
	if (length > 8 || length >= value.length)
		return 0;
	out->imsi = digits_from_tbcd(value.data + 1, length);
	return out->imsi != 0 ? FOUND_IMSI : 0;
}

static inline uint32_t scan_temporary_identity(struct bytes value, struct ranap_scan *out) {
	if (value.length < 5 || value.data[0] >= 0x80)
		return 0;
	out->temporary_identity = load_be32(value.data + 1);
	return FOUND_TEMPORARY_IDENTITY;
}

static inline void scan_plmn_and_lac(struct bytes value, struct area *area) {
	*area = (struct area){.plmn = plmn_from_ranap(value.data + 1), .lac = load_be16(value.data + 4)};
}

static inline uint32_t scan_lai(struct bytes value, struct ranap_scan *out) {
	if (value.length < LAI_SIZE)
		return 0;
	scan_plmn_and_lac(value, &out->area);
	return FOUND_AREA;
}

static inline uint32_t scan_sai(struct bytes value, struct ranap_scan *out) {
	if (value.length < LAI_SIZE + 2)
		return 0;
	scan_plmn_and_lac(value, &out->service_area);
	out->service_area_code = load_be16(value.data + LAI_SIZE);
	return FOUND_SERVICE_AREA;
}

// A choice of LAI and RAI. The RAC of an RAI follows the extensions of its LAI.
static inline uint32_t scan_paging_area(struct bytes value, struct ranap_scan *out) {
	if (value.length < LAI_SIZE || value.data[0] >= 0x80)
		return 0;
	scan_plmn_and_lac(value, &out->area);
	if ((value.data[0] & 0x40) == 0)
		return FOUND_AREA;
	struct cursor in = cursor_over(value.data + LAI_SIZE, value.length - LAI_SIZE);
	for (unsigned count = value.data[0] & 0x08 ? cursor_be16(&in) + 1U : 0; count > 0 && cursor_ok(&in); count--) {
		cursor_skip(&in, FIELD_HEADER_SIZE);
		framing_value(&in);
	}
	out->area.rac = cursor_u8(&in);
	out->area.has_rac = true;
	return cursor_ok(&in) ? FOUND_AREA : 0;
}

static inline uint32_t scan_global_rnc(struct bytes value, struct ranap_scan *out) {
	if (value.length < 5)
		return 0;
	out->rnc = (struct rnc_identity){.plmn = plmn_from_ranap(value.data), .id = load_be16(value.data + 3)};
	return FOUND_RNC;
}

// 0 if there is none.
static inline uint32_t extended_rnc_id(struct bytes value) {
	uint32_t id = value.length < 2 ? 0 : RNC_ID_MAX + 1U + load_be16(value.data);
	return id <= EXTENDED_RNC_ID_MAX ? id : 0;
}

static inline uint32_t scan_connection_id(struct bytes value, struct ranap_scan *out) {
	if (value.length < 3)
		return 0;
	out->connection_id = load_be24(value.data);
	return FOUND_CONNECTION_ID;
}

static inline uint32_t scan_csg(struct bytes value, struct ranap_scan *out) {
	if (value.length < 4)
		return 0;
	out->csg = load_be32(value.data) >> 5; // 27 bits
	return FOUND_CSG;
}

// A list of 1 to 256 containers, each of which takes at least its count.
static inline unsigned rab_list_size(struct bytes value) {
	unsigned count = value.length > 0 ? value.data[0] + 1U : 0;
	return value.length > 2 * count ? count : 0;
}

// The scanner's walk over the envelope and the IE containers.
#include "codec/scan.h"

#include "codec/scan/ie_ids.h"
#include "codec/scan/traits.h"
#include "codec/scan/values.h"

// Kept beside the FOUND_ bits until the whole message has been seen, since IEs come in any order.
enum {
	SEEN_RAC = 1 << 24,
	SEEN_SAPI = 1 << 25,
	SEEN_GLOBAL_CN = 1 << 26,

	SEEN_ANY = SEEN_RAC | SEEN_SAPI | SEEN_GLOBAL_CN,
};

struct findings {
	uint32_t found;
	uint8_t rac;
	uint16_t extended_rnc;
};

static inline uint32_t count_failed_rabs(struct bytes value, uint32_t found, struct ranap_scan *out) {
	unsigned count = rab_list_size(value);
	if (count == 0 || out->procedure != RANAP_RAB_ASSIGNMENT)
		return 0;
	out->rabs_failed = count + (found & FOUND_RABS_FAILED ? out->rabs_failed : 0);
	return FOUND_RABS_FAILED;
}

// The IEs that most messages lack.
static uint32_t scan_rare_field(unsigned id, struct bytes value, uint32_t found, struct ranap_scan *out) {
	switch (id) {
	case ID_RAB_FAILED_LIST:
	case ID_GERAN_RAB_FAILED_LIST:
		return count_failed_rabs(value, found, out);
	case ID_PAGING_AREA:
		return found & FOUND_AREA ? 0 : scan_paging_area(value, out);
	case ID_TEMPORARY_IDENTITY:
		return found & FOUND_TEMPORARY_IDENTITY ? 0 : scan_temporary_identity(value, out);
	case ID_CSG: // Relocation Required names the target's
		return out->procedure == RANAP_RELOCATION_PREPARATION || (found & FOUND_CSG) ? 0 : scan_csg(value, out);
	case ID_TARGET_RNC:
		return out->procedure == RANAP_ENHANCED_RELOCATION_COMPLETE ? scan_global_rnc(value, out) : 0;
	case ID_GLOBAL_CN:
		return SEEN_GLOBAL_CN;
	case ID_EMERGENCY_CAUSE:
		return out->procedure == RANAP_INITIAL_UE_MESSAGE && value.length > 0 ? FOUND_EMERGENCY : 0;
	case ID_REDIRECT_ATTEMPT:
		return FOUND_REDIRECT_ATTEMPT;
	case ID_REDIRECTION_COMPLETED:
		return FOUND_REDIRECTION_COMPLETED;
	case ID_REDIRECTION_INDICATION:
	case ID_RANAP_MESSAGE:
		return FOUND_REDIRECTION | FOUND_SECRET;
	case ID_ENCRYPTION_KEY:
	case ID_INTEGRITY_KEY:
	case ID_SOURCE_CONTAINER:
	case ID_TARGET_CONTAINER:
	case ID_DECIPHERING_KEYS:
	case ID_GANSS_DECIPHERING_KEYS:
	case ID_DIRECT_TRANSFER_LIST:
	case ID_DIRECT_TRANSFER_ITEM:
		return FOUND_SECRET;
	default:
		return procedure_traits[out->procedure].cargo == CARRIES_KEYS && !ie_id_is_defined(id) ? FOUND_SECRET
												       : 0;
	}
}

// Of IEs that are repeated, the first that decodes counts.
static inline uint32_t scan_field(unsigned id, struct bytes value, struct findings *seen, struct ranap_scan *out) {
	// Direct Transfer is half of all messages, so its two IEs do not wait for the jump table.
	if (id == ID_NAS_PDU)
		return seen->found & FOUND_NAS ? FOUND_SECRET : scan_nas_pdu(value, out);
	if (id == ID_SAPI)
		return SEEN_SAPI;

	switch (id) {
	case ID_CN_DOMAIN:
		if (value.length > 0 && out->domain == DOMAIN_UNKNOWN)
			out->domain = DOMAIN_CS + (value.data[0] >> 7);
		return 0;
	case ID_CAUSE:
		return seen->found & FOUND_CAUSE ? 0 : scan_cause(value, out);
	case ID_ENCRYPTION_INFORMATION:
	case ID_INTEGRITY_INFORMATION:
		return FOUND_SECRET;
	case ID_LAI:
		return seen->found & FOUND_AREA ? 0 : scan_lai(value, out);
	case ID_PERMANENT_IDENTITY:
		return seen->found & FOUND_IMSI ? 0 : scan_imsi(value, out);
	case ID_RAB_SET_UP_LIST:
		if (seen->found & FOUND_RABS_SET_UP)
			return 0;
		out->rabs_set_up = rab_list_size(value);
		return out->rabs_set_up > 0 ? FOUND_RABS_SET_UP : 0;
	case ID_RAC:
		if (value.length == 0 || (seen->found & SEEN_RAC))
			return 0;
		seen->rac = value.data[0];
		return SEEN_RAC;
	case ID_SAI:
		return seen->found & FOUND_SERVICE_AREA ? 0 : scan_sai(value, out);
	case ID_CONNECTION:
		return seen->found & FOUND_CONNECTION_ID ? 0 : scan_connection_id(value, out);
	case ID_GLOBAL_RNC:
		return seen->found & FOUND_RNC ? 0 : scan_global_rnc(value, out);
	case ID_EXTENDED_RNC:
	case ID_TARGET_EXTENDED_RNC:
		if (seen->extended_rnc == 0)
			seen->extended_rnc = extended_rnc_id(value);
		return 0;
	default:
		return scan_rare_field(id, value, seen->found, out);
	}
}

// Walks protocolIEs and then, if the message has them, protocolExtensions.
static inline void scan_containers(struct cursor *in, bool extensions, struct findings *seen, struct ranap_scan *out) {
	for (unsigned count = cursor_be16(in);; count = cursor_be16(in) + 1U, extensions = false) {
		for (; count > 0; count--) {
			if (UNLIKELY(cursor_left(in) <= FIELD_HEADER_SIZE)) {
				cursor_fail(in);
				return;
			}
			unsigned id = load_be16(in->at);
			in->at += FIELD_HEADER_SIZE;
			seen->found |= scan_field(id, framing_value(in), seen, out);
		}
		if (!extensions)
			return;
	}
}

static struct cursor skip_private_ies(struct cursor in) {
	for (unsigned count = cursor_be16(&in) + 1U; count > 0 && cursor_ok(&in); count--) {
		if (!framing_skip_private_header(&in))
			cursor_fail(&in);
		framing_value(&in);
	}
	return in;
}

static struct cursor skip_additions(struct cursor in) {
	for (unsigned count = framing_addition_count(&in); count > 0; count--)
		framing_value(&in);
	return in;
}

// For a message that either side may send. Only the CN gives a SAPI, and only the RNC a location (8.23.2). A request
// names its sender; an acknowledgement proves nothing, since some nodes copy the identity from the request.
static inline enum direction direction_from_ies(uint32_t found, const struct ranap_scan *out) {
	if (out->procedure == RANAP_DIRECT_TRANSFER) {
		if (found & (FOUND_AREA | FOUND_SERVICE_AREA | SEEN_RAC))
			return DIRECTION_UPLINK;
		bool from_cn = (found & (SEEN_SAPI | FOUND_REDIRECTION | FOUND_REDIRECTION_COMPLETED)) != 0;
		return from_cn ? DIRECTION_DOWNLINK : DIRECTION_UNKNOWN;
	}
	uint32_t senders = out->kind == RANAP_INITIATING ? found & (FOUND_RNC | SEEN_GLOBAL_CN) : 0;
	return senders == FOUND_RNC        ? DIRECTION_UPLINK
	       : senders == SEEN_GLOBAL_CN ? DIRECTION_DOWNLINK
					   : DIRECTION_UNKNOWN;
}

static inline void conclude(const struct findings *seen, struct ranap_scan *out) {
	uint32_t found = seen->found;
	if (out->direction == DIRECTION_UNKNOWN)
		out->direction = direction_from_ies(found, out);
	if (found & SEEN_RAC) {
		out->area.rac = seen->rac;
		out->area.has_rac = true;
	}
	if (found & FOUND_RNC) {
		if (seen->extended_rnc != 0)
			out->rnc.id = seen->extended_rnc;
		if (out->direction != DIRECTION_UPLINK)
			found &= ~FOUND_RNC;
	}
	out->found |= found & ~SEEN_ANY;
}

static void set_fault(enum ranap_fault fault, struct ranap_scan *out) {
	out->fault = fault;
	out->domain = DOMAIN_UNKNOWN;
	out->found = 0;
}

static void scan_message(struct bytes message, struct ranap_scan *out) {
	struct cursor in = cursor_over(message.data, message.length);
	struct findings seen = {0};
	uint8_t flags = cursor_u8(&in);
	if (UNLIKELY(out->procedure == RANAP_PRIVATE_MESSAGE))
		in = skip_private_ies(in);
	else
		scan_containers(&in, (flags & MESSAGE_HAS_EXTENSIONS) != 0, &seen, out);
	if (UNLIKELY(flags & MESSAGE_HAS_ADDITIONS)) {
		in = skip_additions(in);
		seen.found |= FOUND_SECRET;
	}
	if (UNLIKELY(!cursor_ok(&in))) {
		set_fault(RANAP_BAD_CONTAINER, out);
		return;
	}
	if (UNLIKELY(cursor_left(&in) > 0))
		seen.found |= FOUND_SURPLUS | FOUND_SECRET;
	conclude(&seen, out);
}

// As much of a range of the joined value as lies in one piece.
static struct bytes locate_in_pieces(const struct pieces *pieces, size_t offset, size_t length) {
	const struct piece *piece = pieces->items;
	for (; offset >= piece->length && piece < pieces->items + pieces->count - 1; piece++)
		offset -= piece->length;
	return (struct bytes){piece->data + offset, MIN(length, piece->length - offset)};
}

// Not inlined, so that other PDUs do not pay for its stack.
__attribute__((noinline)) static void scan_fragmented_message(const uint8_t *pdu, size_t length,
							      struct ranap_scan *out) {
	struct cursor in = cursor_over(pdu + ENVELOPE_SIZE, length - ENVELOPE_SIZE);
	struct pieces pieces;
	pieces_read(&in, &pieces);
	uint8_t joined[RANAP_MAX_PDU];
	size_t used = 0;
	for (unsigned i = 0; i < pieces.count; used += pieces.items[i++].length)
		memcpy(joined + used, pieces.items[i].data, pieces.items[i].length);

	out->found |= FOUND_SECRET;
	scan_message((struct bytes){joined, used}, out);
	out->nas = out->found & FOUND_NAS ? locate_in_pieces(&pieces, out->nas.data - joined, out->nas.length)
					  : (struct bytes){0};
}

static void scan_unknown_envelope(const uint8_t *pdu, size_t length, struct ranap_scan *out) {
	out->kind = out->procedure = UINT8_MAX;
	out->fault = RANAP_BAD_ENVELOPE;
	if (length == 0 || length > RANAP_MAX_PDU || envelope_kind(pdu[0]) < RANAP_KINDS)
		return;
	struct cursor in = cursor_over(pdu, length);
	framing_skip_later_kind(&in);
	framing_value(&in);
	if (cursor_ok(&in)) {
		out->fault = RANAP_WELL_FORMED;
		out->found = FOUND_SECRET;
	}
}

void ranap_scan(const uint8_t *pdu, size_t length, struct ranap_scan *out) {
	out->fault = RANAP_WELL_FORMED;
	out->domain = DOMAIN_UNKNOWN;
	out->direction = DIRECTION_UNKNOWN;
	out->found = 0;
	if (UNLIKELY(length < ENVELOPE_SIZE || envelope_kind(pdu[0]) >= RANAP_KINDS)) {
		scan_unknown_envelope(pdu, length, out);
		return;
	}
	uint8_t kind = envelope_kind(pdu[0]), procedure = pdu[1];
	out->kind = kind;
	out->procedure = procedure;

	struct cursor in = cursor_over(pdu + ENVELOPE_SIZE, length - ENVELOPE_SIZE);
	struct bytes message = framing_value(&in);
	if (UNLIKELY(!cursor_ok(&in) || length > RANAP_MAX_PDU)) {
		out->fault = length > RANAP_MAX_PDU ? RANAP_TOO_LONG : RANAP_CUT_SHORT;
		return;
	}
	if (UNLIKELY(!message_is_defined(kind, procedure))) {
		out->found = FOUND_SECRET;
		return;
	}
	if (UNLIKELY(cursor_left(&in) > 0))
		out->found = FOUND_SURPLUS | FOUND_SECRET;

	static const uint8_t opposite[] = {
		[DIRECTION_UPLINK] = DIRECTION_DOWNLINK, [DIRECTION_DOWNLINK] = DIRECTION_UPLINK};
	uint8_t initiator = procedure_traits[procedure].initiator;
	out->direction = kind == RANAP_INITIATING ? initiator : opposite[initiator];
	if (UNLIKELY(message.length >= FRAGMENT_UNIT))
		scan_fragmented_message(pdu, length, out);
	else
		scan_message(message, out);
}

const char *ranap_fault_text(enum ranap_fault fault) {
	static const char *const texts[] = {
		[RANAP_BAD_ENVELOPE] = "the envelope is not RANAP's",
		[RANAP_CUT_SHORT] = "the PDU is shorter than its length says",
		[RANAP_BAD_CONTAINER] = "the IE container does not decode",
		[RANAP_TOO_LONG] = "the PDU is longer than 64 KiB",
	};
	return fault < ARRAY_SIZE(texts) ? texts[fault] : NULL;
}

bool ranap_is_evident(const uint8_t *pdu, size_t length, const struct ranap_scan *scan) {
	if (scan->fault != RANAP_WELL_FORMED || length < ENVELOPE_SIZE)
		return false;
	bool is_tidy = (pdu[0] & 0x1f) == 0 && (pdu[2] & 0x3f) == 0 && pdu[2] != 0xc0; // padding and criticality
	return is_tidy && message_is_defined(scan->kind, scan->procedure) && (scan->found & FOUND_SURPLUS) == 0;
}

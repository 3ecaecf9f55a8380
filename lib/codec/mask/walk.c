#include "codec/mask/walk.h"

#include "codec/scan/framing.h"
#include "codec/scan/ie_ids.h"

enum {
	NESTING_MAX = 6,
	SHORTEST_KEY = 7,      // a location deciphering key
	SHORTEST_SWALLOW = 16, // a known IE that has swallowed a secret is at least this long
	NO_ID = UINT16_MAX,
};

typedef void visitor(struct walk *walk, unsigned id, struct bytes value);

static visitor visit_ie;
static void walk_nested_pdu(const struct walk_rules *rules, struct bytes pdu, unsigned depth);

// Identities can stand in any message, secrets only in some.
static void wipe_unparsed(const struct walk *walk, struct bytes place) {
	if (place.length > 0 && (walk->cargo != CARRIES_NO_SECRET || walk->rules->level != ANONYMITY_OFF))
		wipe(place);
}

// Steps over a value and shows it to the visitor in one piece.
static inline void walk_value(struct walk *walk, struct cursor *in, unsigned id, visitor *visit) {
	if (LIKELY(cursor_left(in) > 0 && in->at[0] < 0x80 && in->at[0] < cursor_left(in))) {
		visit(walk, id, framing_value(in));
		return;
	}
	struct pieces pieces;
	pieces_read(in, &pieces);
	pieces_join(&pieces);
	struct bytes value = {pieces.items[0].data, pieces.length};
	visit(walk, id, value);
	if (!pieces.complete)
		wipe_unparsed(walk, value);
	pieces_split(&pieces);
}

static void walk_fields(struct walk *walk, struct cursor *in, unsigned count) {
	for (; count > 0 && cursor_ok(in); count--) {
		unsigned id = cursor_be16(in);
		cursor_skip(in, 1); // criticality
		walk_value(walk, in, id, visit_ie);
	}
}

static void walk_nested_fields(struct walk *walk, struct cursor *in, unsigned count) {
	if (walk->depth >= NESTING_MAX)
		cursor_fail(in);
	walk->depth++;
	walk_fields(walk, in, count);
	walk->depth--;
}

void walk_extensions(struct walk *walk, struct cursor *in) {
	walk_nested_fields(walk, in, cursor_be16(in) + 1U);
}

static void visit_opaque(struct walk *walk, unsigned id, struct bytes value) {
	(void)id;
	wipe_unparsed(walk, value);
}

static void visit_nas(struct walk *walk, unsigned id, struct bytes value) {
	(void)id;
	walk->rules->edit_nas(walk, value);
}

static void visit_pdu(struct walk *walk, unsigned id, struct bytes value) {
	(void)id;
	if (walk->depth < NESTING_MAX)
		walk_nested_pdu(walk->rules, value, walk->depth + 1);
	else
		wipe(value);
}

// The NAS PDU, then one octet for SAPI and domain, then any extensions.
static void walk_direct_transfer_item(struct walk *walk, struct cursor *in) {
	uint8_t flags = cursor_u8(in);
	walk_value(walk, in, NO_ID, visit_nas);
	cursor_skip(in, 1);
	if (flags & MESSAGE_HAS_EXTENSIONS)
		walk_extensions(walk, in);
}

// Walks an IE that holds NAS messages. False for any other.
static bool walk_carrier(struct walk *walk, unsigned id, struct cursor *in) {
	switch (id) {
	case ID_NAS_PDU:
		walk_value(walk, in, id, visit_nas);
		return true;
	case ID_RANAP_MESSAGE:
		walk_value(walk, in, id, visit_pdu);
		return true;
	case ID_REDIRECTION_INDICATION:
		walk_nested_fields(walk, in, cursor_be16(in));
		return true;
	case ID_DIRECT_TRANSFER_LIST:
		for (unsigned count = (cursor_u8(in) >> 4) + 1U; count > 0; count--)
			walk_nested_fields(walk, in, cursor_be16(in));
		return true;
	case ID_DIRECT_TRANSFER_ITEM:
		walk_direct_transfer_item(walk, in);
		return true;
	default:
		return false;
	}
}

static bool may_hide_something(const struct walk *walk, unsigned id, size_t length) {
	if (ie_id_is_defined(id))
		return walk->suspect && length >= SHORTEST_SWALLOW;
	return walk->suspect || walk->rules->level != ANONYMITY_OFF ||
	       (walk->cargo == CARRIES_KEYS && length >= SHORTEST_KEY);
}

static void visit_ie(struct walk *walk, unsigned id, struct bytes value) {
	struct cursor in = cursor_over(value.data, value.length);
	if (walk_carrier(walk, id, &in)) {
		if (!cursor_ok(&in) || cursor_left(&in) > 0)
			wipe(value);
	} else if (!walk->rules->edit_ie(walk, id, value)) {
		wipe(value);
	} else if (may_hide_something(walk, id, value.length)) {
		wipe_unparsed(walk, value);
	}
}

static void walk_private_ies(struct walk *walk, struct cursor *in) {
	for (unsigned count = cursor_be16(in) + 1U; count > 0 && cursor_ok(in); count--) {
		framing_skip_private_header(in);
		walk_value(walk, in, NO_ID, visit_opaque);
	}
}

// False if the message's lengths do not add up.
static bool walk_message(struct walk *walk, unsigned procedure, struct bytes message) {
	struct cursor in = cursor_over(message.data, message.length);
	uint8_t flags = cursor_u8(&in);
	if (procedure == RANAP_PRIVATE_MESSAGE) {
		walk_private_ies(walk, &in);
	} else {
		walk_fields(walk, &in, cursor_be16(&in));
		if (flags & MESSAGE_HAS_EXTENSIONS)
			walk_fields(walk, &in, cursor_be16(&in) + 1U);
	}
	for (unsigned count = flags & MESSAGE_HAS_ADDITIONS ? framing_addition_count(&in) : 0; count > 0; count--)
		walk_value(walk, &in, NO_ID, visit_opaque);
	wipe_unparsed(walk, cursor_rest(&in));
	return cursor_ok(&in) && cursor_left(&in) == 0;
}

// Most likely this is no RANAP at all, but a stray part of a PDU.
static void walk_later_kind(const struct walk_rules *rules, struct bytes pdu) {
	struct walk walk = {.rules = rules, .cargo = CARRIES_KEYS};
	struct cursor in = cursor_over(pdu.data, pdu.length);
	framing_skip_later_kind(&in);
	if (!cursor_ok(&in))
		wipe(bytes_after(pdu, 1));
	walk_value(&walk, &in, NO_ID, visit_opaque);
	wipe(cursor_rest(&in));
}

static void walk_nested_pdu(const struct walk_rules *rules, struct bytes pdu, unsigned depth) {
	if (pdu.length < ENVELOPE_SIZE)
		return;
	unsigned kind = envelope_kind(pdu.data[0]), procedure = pdu.data[1];
	if (kind >= RANAP_KINDS) {
		walk_later_kind(rules, pdu);
		return;
	}
	struct walk walk = {.rules = rules, .cargo = message_cargo(kind, procedure), .depth = depth};
	struct cursor in = cursor_over(pdu.data + ENVELOPE_SIZE, pdu.length - ENVELOPE_SIZE);
	struct pieces pieces;
	pieces_read(&in, &pieces);
	pieces_join(&pieces);
	struct bytes message = {pieces.items[0].data, pieces.length};

	bool adds_up = walk_message(&walk, procedure, message);
	walk.suspect = !adds_up && pieces.complete;
	if (!adds_up && !message_is_defined(kind, procedure))
		wipe(message);
	else if (walk.suspect || walk.towards_lte)
		walk_message(&walk, procedure, message);

	pieces_split(&pieces);
	wipe_unparsed(&walk, cursor_rest(&in));
}

void walk_pdu(const struct walk_rules *rules, struct bytes pdu) {
	walk_nested_pdu(rules, pdu, 0);
}

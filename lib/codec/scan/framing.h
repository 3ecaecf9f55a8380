// The byte-aligned framing of a PDU: length determinants, and the fragments of long values (X.691 11.9).
#pragma once

#include "base/common.h"
#include "base/cursor.h"

enum {
	ENVELOPE_SIZE = 3,     // kind, procedure code, criticality
	FIELD_HEADER_SIZE = 3, // id, criticality
	FRAGMENT_UNIT = 16384,
	PIECES_MAX = 5, // of a value in the longest PDU

	// In the first octet of a message.
	MESSAGE_HAS_ADDITIONS = 0x80,
	MESSAGE_HAS_EXTENSIONS = 0x40,
};

// Of the PDU's first octet. An alternative from a later release gives RANAP_KINDS or more.
static inline unsigned envelope_kind(uint8_t octet) {
	return octet >> 5;
}

// Where a value with a length determinant lies.
struct pieces {
	unsigned count;
	bool complete;
	size_t length; // of all the pieces
	struct piece {
		const uint8_t *data;
		uint32_t length;
		uint8_t determinant[2];
		uint8_t determinant_size;
	} items[PIECES_MAX];
};

// Steps over a value. If it is broken or cut short, the cursor fails and the last piece runs to the cursor's end.
// There is always a first piece.
void pieces_read(struct cursor *in, struct pieces *out);
// Moves the pieces together behind the first, and back again. The caller must own the bytes.
void pieces_join(const struct pieces *pieces);
void pieces_split(const struct pieces *pieces);

// Steps over a value and gives its first piece, which is all of it unless it has FRAGMENT_UNIT octets or more.
static inline struct bytes framing_value(struct cursor *in) {
	if (LIKELY(cursor_left(in) > 0 && in->at[0] < 0x80 && in->at[0] < cursor_left(in))) {
		struct bytes value = {in->at + 1, in->at[0]};
		in->at += 1 + value.length;
		return value;
	}
	// On a copy, so that the caller's cursor can stay in registers.
	struct cursor rest = *in;
	struct pieces pieces;
	pieces_read(&rest, &pieces);
	*in = rest;
	return (struct bytes){pieces.items[0].data, pieces.items[0].length};
}

// Reads the bitmap of a message's additions, and gives the number of values that follow it.
unsigned framing_addition_count(struct cursor *in);
// Steps over the index of a kind of PDU from a later release, up to its value.
void framing_skip_later_kind(struct cursor *in);
// Steps over the id and criticality of a private IE. False if the criticality is not defined.
bool framing_skip_private_header(struct cursor *in);

#include "codec/scan/framing.h"

// Reads one determinant and its piece. True if another follows.
static bool read_piece(struct cursor *in, struct piece *piece, bool may_continue) {
	const uint8_t *start = in->at;
	uint8_t first = cursor_u8(in);
	uint8_t second = first >> 6 == 2 ? cursor_u8(in) : 0;
	bool fragment = first >= 0xc0;
	size_t length = first < 0x80 ? first : (first & 0x3fU) << 8 | second;
	if (fragment)
		length = first > 0xc0 && first <= 0xc4 && may_continue ? (first & 7U) * FRAGMENT_UNIT : SIZE_MAX;

	*piece = (struct piece){
		.data = in->at,
		.length = MIN(length, cursor_left(in)),
		.determinant = {first, second},
		.determinant_size = in->at - start,
	};
	return cursor_skip(in, length) && fragment;
}

void pieces_read(struct cursor *in, struct pieces *out) {
	out->count = 0;
	out->length = 0;
	for (bool more = true; more;) {
		struct piece *piece = &out->items[out->count++];
		more = read_piece(in, piece, out->count < PIECES_MAX);
		out->length += piece->length;
	}
	out->complete = cursor_ok(in);
}

void pieces_join(const struct pieces *pieces) {
	uint8_t *end = (uint8_t *)pieces->items[0].data + pieces->items[0].length;
	for (unsigned i = 1; i < pieces->count; i++) {
		memmove(end, pieces->items[i].data, pieces->items[i].length);
		end += pieces->items[i].length;
	}
}

void pieces_split(const struct pieces *pieces) {
	const uint8_t *end = pieces->items[0].data + pieces->length;
	for (unsigned i = pieces->count - 1; i > 0; i--) {
		const struct piece *piece = &pieces->items[i];
		uint8_t *home = (uint8_t *)piece->data;
		end -= piece->length;
		memmove(home, end, piece->length);
		memcpy(home - piece->determinant_size, piece->determinant, piece->determinant_size);
	}
}

// The bitmap's size is a "normally small length": up to 64 in seven bits, else a flag and a determinant.
unsigned framing_addition_count(struct cursor *in) {
	uint8_t octet = cursor_u8(in);
	unsigned size = (octet >> 1) + 1U, position = 7;
	if (octet >= 0x80) {
		size = cursor_u8(in);
		if (size >= 0xc0)
			cursor_fail(in);
		else if (size >= 0x80)
			size = (size & 0x3f) << 8 | cursor_u8(in);
		position = 8;
	}
	unsigned count = 0;
	for (; size > 0 && cursor_ok(in); size--, position++) {
		if (position % 8 == 0)
			octet = cursor_u8(in);
		count += octet >> (7 - position % 8) & 1;
	}
	return count;
}

bool framing_skip_private_header(struct cursor *in) {
	bool global = cursor_u8(in) >= 0x80;
	if (global)
		framing_value(in);
	else
		cursor_skip(in, 2);
	return cursor_u8(in) < 0xc0;
}

void framing_skip_later_kind(struct cursor *in) {
	bool is_small = (cursor_u8(in) & 0x40) == 0;
	if (is_small)
		return;
	struct bytes index = framing_value(in);
	bool fits = index.length >= 1 && index.length <= sizeof(uint64_t);
	for (size_t i = 0; i + 2 < index.length; i++)
		fits &= index.data[i] == 0;
	if (!fits)
		cursor_fail(in);
}

// Tells a copy of an SCTP DATA chunk from another chunk with the same TSN.
#pragma once

#include "base/cursor.h"
#include "base/hash.h"

enum {
	CHUNK_HEADER = 4,
	// Most chunks take exactly two steps of this size, so that the loop's end is predicted.
	MARK_STEP = 48,
};

struct chunk_mark {
	uint32_t tsn;
	uint32_t print; // 0 only where there is no chunk
};

typedef uint64_t mark_block __attribute__((vector_size(16)));

// Fletcher's two sums suffice, since a print is only ever compared with others of the same direction.
static inline void mark_step(mark_block *sum, mark_block *weighted, const uint8_t bytes[MARK_STEP]) {
	for (size_t offset = 0; offset < MARK_STEP; offset += sizeof(mark_block)) {
		mark_block next;
		memcpy(&next, bytes + offset, sizeof(next));
		*sum += next;
		*weighted += *sum;
	}
}

// Covers all that a retransmission keeps, which is everything from the TSN on.
static inline struct chunk_mark mark_of(uint64_t seed, struct bytes chunk) {
	const uint8_t *kept = chunk.data + CHUNK_HEADER;
	size_t length = chunk.length - CHUNK_HEADER;
	mark_block sum = {seed, length}, weighted = {0};
	if (LIKELY(length >= MARK_STEP)) {
		size_t offset = 0;
		do
			mark_step(&sum, &weighted, kept + offset);
		while ((offset += MARK_STEP) + MARK_STEP < length);
		mark_step(&sum, &weighted, kept + length - MARK_STEP);
	} else {
		uint8_t padded[MARK_STEP] = {0};
		mark_step(&sum, &weighted, memcpy(padded, kept, length));
	}
	uint64_t print = fold_product(sum[0], sum[1] ^ seed) ^ fold_product(weighted[0] ^ ~seed, weighted[1] + seed);
	return (struct chunk_mark){load_be32(kept), (uint32_t)print | 1};
}

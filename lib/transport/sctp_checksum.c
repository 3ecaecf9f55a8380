// SCTP's checksums: CRC-32C (RFC 9260 appendix A), and the Adler-32 of RFC 2960 that old nodes still send.
#include "transport/layers.h"

enum {
	CHECKSUM_OFFSET = 8,
	ADLER_MODULUS = 65521,
};

#define CASTAGNOLI_REFLECTED UINT32_C(0x82f63b78)

static uint32_t crc_table[256];

__attribute__((constructor)) static void fill_crc_table(void) {
	for (uint32_t byte = 0; byte < ARRAY_SIZE(crc_table); byte++) {
		uint32_t crc = byte;
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? CASTAGNOLI_REFLECTED : 0);
		crc_table[byte] = crc;
	}
}

// The checksum is computed with its own field zero.
static uint8_t summed_byte(struct bytes packet, size_t offset) {
	return offset - CHECKSUM_OFFSET < 4 ? 0 : packet.data[offset];
}

static uint32_t crc32c(struct bytes packet) {
	uint32_t crc = UINT32_MAX;
	for (size_t i = 0; i < packet.length; i++)
		crc = crc >> 8 ^ crc_table[(crc ^ summed_byte(packet, i)) & 0xff];
	return ~crc;
}

static uint32_t adler32(struct bytes packet) {
	uint64_t low = 1, high = 0;
	for (size_t i = 0; i < packet.length; i++) {
		low += summed_byte(packet, i);
		high += low;
	}
	return high % ADLER_MODULUS << 16 | low % ADLER_MODULUS;
}

bool sctp_checksum_is_good(struct bytes sctp_packet) {
	const uint8_t *sent = sctp_packet.data + CHECKSUM_OFFSET;
	return load_be32(sent) == 0 || load_le32(sent) == crc32c(sctp_packet) ||
	       load_be32(sent) == adler32(sctp_packet);
}

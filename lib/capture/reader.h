// Turns the bytes of one capture file into frames, whatever its format.
#pragma once

#include "base/frame.h"
#include "capture/input.h"

#include <string.h>

enum {
	// A greater length is taken for damage. Wireshark stops at 256 KiB for most link types.
	LARGEST_FRAME = 16 << 20,
};

struct reader {
	// Gives frames that stay valid until the next call. With none, input->state says why, and INPUT_READY means
	// "call again". A frame's `number` is how far it moves the count on: 1, unless something that Wireshark numbers
	// came before it.
	size_t (*read)(struct reader *reader, struct frame frames[BURST_FRAMES]);
	void (*destroy)(struct reader *reader);
	struct input *input;
};

// Goes by the first bytes. NULL while the input is waiting, or if it has failed.
struct reader *reader_create(struct input *input);

// The formats. Each takes an input that holds at least FILE_HEADER_SIZE bytes, and gives NULL for another format.
enum {
	FILE_HEADER_SIZE = 24,
};

struct reader *pcap_reader_create(struct input *input);
struct reader *pcapng_reader_create(struct input *input);
struct reader *libpcap_reader_create(struct input *input);

// Files are in their writer's byte order.
static inline uint32_t load_32(const uint8_t *bytes, bool swapped) {
	uint32_t value;
	memcpy(&value, bytes, sizeof(value));
	return swapped ? __builtin_bswap32(value) : value;
}

static inline uint16_t load_16(const uint8_t *bytes, bool swapped) {
	uint16_t value;
	memcpy(&value, bytes, sizeof(value));
	return swapped ? __builtin_bswap16(value) : value;
}

// Each record's length leads to the next, so the processor cannot run ahead by itself. Two lines a record cover
// signalling, whose frames average 120 bytes.
static inline void prefetch_records(const uint8_t *at) {
	enum {
		DISTANCE = 1024
	};
	cache_prefetch((const void *)((uintptr_t)at + DISTANCE));
	cache_prefetch((const void *)((uintptr_t)at + DISTANCE + CACHE_LINE));
}

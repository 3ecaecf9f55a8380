// Reads pcapng in place: several sections, either byte order, and interfaces that differ in link type and clock.
#include "capture/reader.h"

#include "base/clock.h"
#include "base/cursor.h"
#include "base/memory.h"

#include <stdlib.h>

enum block_type {
	BLOCK_INTERFACE = 1,
	BLOCK_OLD_PACKET = 2,
	BLOCK_SIMPLE_PACKET = 3,
	BLOCK_ENHANCED_PACKET = 6,
	BLOCK_JOURNAL_ENTRY = 9,
	BLOCK_CUSTOM = 0xbad,
	BLOCK_CUSTOM_UNCOPIED = 0x40000bad,
	BLOCK_SECTION = 0x0a0d0d0a,
};

enum {
	BYTE_ORDER_MAGIC = 0x1a2b3c4d,
	BLOCK_FRAMING = 12, // type, length, and length again
	LARGEST_BLOCK = 2 * LARGEST_FRAME,
	MOST_INTERFACES = 65536,
	OPTION_END = 0,
	OPTION_TIME_RESOLUTION = 9,
	OPTION_TIME_OFFSET = 14,
};

struct interface {
	uint64_t ticks_per_second;
	uint64_t tick; // in nanoseconds; 0 unless whole
	int64_t offset_seconds;
	uint32_t snap_length;
	uint16_t link_type;
};

struct pcapng_reader {
	struct reader reader;
	bool swapped;
	struct buffer interfaces; // of this section
	uint64_t time;            // of the last frame
	uint64_t passed;          // numbered blocks since the last frame
};

static bool damaged(struct pcapng_reader *pcapng, const char *fault) {
	return input_fail(pcapng->reader.input, "is damaged: %s; the rest was not read (pcapfix may mend it)", fault);
}

static uint32_t take_32(const struct pcapng_reader *pcapng, struct cursor *in) {
	return cursor_skip(in, 4) ? load_32(in->at - 4, pcapng->swapped) : 0;
}

static uint16_t take_16(const struct pcapng_reader *pcapng, struct cursor *in) {
	return cursor_skip(in, 2) ? load_16(in->at - 2, pcapng->swapped) : 0;
}

static bool read_section(struct pcapng_reader *pcapng, struct cursor body) {
	uint32_t magic = take_32(pcapng, &body);
	uint16_t major = take_16(pcapng, &body);
	pcapng->interfaces.length = 0;
	if (magic != BYTE_ORDER_MAGIC)
		return damaged(pcapng, "a section has no byte-order mark");
	return major == 1 || input_fail(pcapng->reader.input, "is pcapng version %u; only version 1 is known", major);
}

// A power of ten or, with the top bit, of two. 0 if 64 bits cannot hold it.
static uint64_t ticks_per_second(uint8_t resolution) {
	uint64_t ticks = 1;
	for (unsigned i = 0; i < (resolution & 0x7fU); i++)
		if (__builtin_mul_overflow(ticks, resolution & 0x80 ? 2 : 10, &ticks))
			return 0;
	return ticks;
}

static void read_interface_options(const struct pcapng_reader *pcapng, struct cursor in, struct interface *out) {
	uint16_t code;
	while ((code = take_16(pcapng, &in)) != OPTION_END) {
		size_t length = take_16(pcapng, &in);
		const uint8_t *value = cursor_bytes(&in, length);
		cursor_skip(&in, -length % 4);
		if (value != NULL && code == OPTION_TIME_RESOLUTION && length == 1)
			out->ticks_per_second = ticks_per_second(*value);
		if (value != NULL && code == OPTION_TIME_OFFSET && length == 8) {
			uint64_t offset;
			memcpy(&offset, value, sizeof(offset));
			out->offset_seconds = (int64_t)(pcapng->swapped ? __builtin_bswap64(offset) : offset);
		}
	}
}

static bool read_interface(struct pcapng_reader *pcapng, struct cursor body) {
	struct interface interface = {.link_type = take_16(pcapng, &body), .ticks_per_second = SECOND / MICROSECOND};
	cursor_skip(&body, 2);
	interface.snap_length = take_32(pcapng, &body);
	read_interface_options(pcapng, body, &interface);
	if (!cursor_ok(&body) || interface.ticks_per_second == 0)
		return damaged(pcapng, "an interface is wrongly described");
	if (pcapng->interfaces.length == MOST_INTERFACES * sizeof(interface))
		return damaged(pcapng, "a section has more than 65536 interfaces");
	interface.tick = SECOND % interface.ticks_per_second == 0 ? SECOND / interface.ticks_per_second : 0;
	buffer_append(&pcapng->interfaces, &interface, sizeof(interface));
	return true;
}

static uint64_t time_of(const struct interface *interface, uint64_t ticks) {
	__int128_t time = LIKELY(interface->tick != 0) ? (__int128_t)ticks * interface->tick
						       : (__int128_t)ticks * SECOND / interface->ticks_per_second;
	time += (__int128_t)interface->offset_seconds * SECOND;
	return (uint64_t)MIN(MAX(time, 0), INT64_MAX);
}

static bool read_packet(struct pcapng_reader *pcapng, enum block_type type, struct cursor body, struct frame *out) {
	size_t position = type == BLOCK_ENHANCED_PACKET ? take_32(pcapng, &body) : 0;
	if (type == BLOCK_OLD_PACKET) {
		position = take_16(pcapng, &body);
		cursor_skip(&body, 2); // drops
	}
	if ((position + 1) * sizeof(struct interface) > pcapng->interfaces.length)
		return damaged(pcapng, "a frame names an interface that was not described");
	const struct interface *interface = (const struct interface *)pcapng->interfaces.data + position;

	uint32_t length, wire_length;
	if (type == BLOCK_SIMPLE_PACKET) { // it has no time, so it takes the last frame's
		wire_length = take_32(pcapng, &body);
		length = MIN(wire_length, cursor_left(&body));
		length = interface->snap_length != 0 ? MIN(length, interface->snap_length) : length;
	} else {
		uint64_t high = take_32(pcapng, &body);
		pcapng->time = time_of(interface, high << 32 | take_32(pcapng, &body));
		length = take_32(pcapng, &body);
		wire_length = take_32(pcapng, &body);
	}
	out->data = cursor_bytes(&body, length);
	out->time = pcapng->time;
	out->number = 1 + pcapng->passed;
	out->length = length;
	out->wire_length = MAX(wire_length, length);
	out->link_type = interface->link_type;
	pcapng->passed = 0;
	return cursor_ok(&body) || damaged(pcapng, "a frame is longer than its block");
}

// Of the block that the window starts with. 0 if it is impossible.
static uint32_t block_length(struct pcapng_reader *pcapng) {
	const uint8_t *block = pcapng->reader.input->at;
	if (UNLIKELY(load_32(block, false) == BLOCK_SECTION))
		pcapng->swapped = load_32(block + 8, false) != BYTE_ORDER_MAGIC;
	uint32_t length = load_32(block + 4, pcapng->swapped);
	if (length < BLOCK_FRAMING || length > LARGEST_BLOCK)
		return damaged(pcapng, "a block has an impossible length");
	return (length + 3) & ~3U; // some writers leave the padding out of it
}

static bool read_block(struct pcapng_reader *pcapng, uint32_t length, struct frame *frames, size_t *count) {
	const uint8_t *block = pcapng->reader.input->at;
	struct cursor body = cursor_over(block + 8, length - BLOCK_FRAMING);
	if (((load_32(body.end, pcapng->swapped) + 3) & ~3U) != length)
		return damaged(pcapng, "the two lengths of a block differ");
	prefetch_records(block);
	enum block_type type = load_32(block, pcapng->swapped);
	switch (type) {
	case BLOCK_ENHANCED_PACKET:
	case BLOCK_SIMPLE_PACKET:
	case BLOCK_OLD_PACKET:
		if (!read_packet(pcapng, type, body, &frames[*count]))
			return false;
		++*count;
		return true;
	case BLOCK_SECTION:
		return read_section(pcapng, body);
	case BLOCK_INTERFACE:
		return read_interface(pcapng, body);
	case BLOCK_JOURNAL_ENTRY:
	case BLOCK_CUSTOM:
	case BLOCK_CUSTOM_UNCOPIED:
		pcapng->passed++;
		return true;
	default:
		return true;
	}
}

static size_t read_frames(struct reader *reader, struct frame frames[BURST_FRAMES]) {
	struct pcapng_reader *pcapng = CONTAINER_OF(reader, struct pcapng_reader, reader);
	struct input *input = reader->input;
	if (!input_need(input, BLOCK_FRAMING) || !input_need(input, block_length(pcapng)))
		return 0;
	size_t count = 0;
	for (size_t blocks = 0; blocks < BURST_FRAMES && input_left(input) >= BLOCK_FRAMING; blocks++) {
		uint32_t length = block_length(pcapng);
		if (length == 0 || length > input_left(input) || !read_block(pcapng, length, frames, &count))
			break;
		input->at += length;
	}
	return count;
}

static void destroy(struct reader *reader) {
	struct pcapng_reader *pcapng = CONTAINER_OF(reader, struct pcapng_reader, reader);
	buffer_free(&pcapng->interfaces);
	free(pcapng);
}

struct reader *pcapng_reader_create(struct input *input) {
	if (load_32(input->at, false) != BLOCK_SECTION ||
	    (load_32(input->at + 8, false) != BYTE_ORDER_MAGIC && load_32(input->at + 8, true) != BYTE_ORDER_MAGIC))
		return NULL;
	struct pcapng_reader *pcapng = allocate(1, sizeof(*pcapng));
	pcapng->reader = (struct reader){read_frames, destroy, input};
	return &pcapng->reader;
}

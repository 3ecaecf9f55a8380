// Reads pcap 2.4 in place, in either byte order, with micro- or nanoseconds.
#include "capture/reader.h"

#include "base/clock.h"
#include "base/memory.h"

#include <stdlib.h>

#define MAGIC_MICROSECONDS UINT32_C(0xa1b2c3d4)
#define MAGIC_NANOSECONDS UINT32_C(0xa1b23c4d)

enum {
	RECORD_HEADER_SIZE = 16,
	USUAL_SNAP_LENGTH = 256 << 10,
};

struct pcap_format {
	bool swapped;
	uint16_t link_type;
	uint32_t tick; // in nanoseconds
	uint32_t largest_frame;
};

struct pcap_reader {
	struct reader reader;
	struct pcap_format format;
};

static bool read_file_header(const uint8_t *header, struct pcap_format *out) {
	uint32_t magic = load_32(header, false);
	bool swapped = magic != MAGIC_MICROSECONDS && magic != MAGIC_NANOSECONDS;
	magic = load_32(header, swapped);
	if ((magic != MAGIC_MICROSECONDS && magic != MAGIC_NANOSECONDS) || load_16(header + 4, swapped) != 2 ||
	    load_16(header + 6, swapped) != 4)
		return false;
	*out = (struct pcap_format){
		.swapped = swapped,
		.tick = magic == MAGIC_MICROSECONDS ? MICROSECOND : 1,
		// Some writers state a snap length that their frames exceed.
		.largest_frame = MIN(MAX(load_32(header + 16, swapped), USUAL_SNAP_LENGTH), LARGEST_FRAME),
		.link_type = (uint16_t)load_32(header + 20, swapped), // the upper bits describe the FCS
	};
	return true;
}

// Member by member: for a whole struct, GCC goes through the stack, which triples the cost of a frame.
static inline void read_record(const uint8_t *record, struct pcap_format format, uint32_t length, struct frame *out) {
	out->data = record + RECORD_HEADER_SIZE;
	out->time =
		load_32(record, format.swapped) * SECOND + (uint64_t)load_32(record + 4, format.swapped) * format.tick;
	out->number = 1;
	out->length = length;
	out->wire_length = MAX(load_32(record + 12, format.swapped), length);
	out->link_type = format.link_type;
}

// Takes the ordinary records that lie whole in the window.
static size_t read_window(struct input *input, struct pcap_format format, struct frame *frames) {
	const uint8_t *at = input->at, *end = input->end;
	size_t count = 0;
	while (count < BURST_FRAMES && end - at >= RECORD_HEADER_SIZE) {
		uint32_t length = load_32(at + 8, format.swapped);
		if (UNLIKELY(length == 0 || length > format.largest_frame || length > end - at - RECORD_HEADER_SIZE))
			break;
		prefetch_records(at);
		read_record(at, format, length, &frames[count++]);
		at += RECORD_HEADER_SIZE + length;
	}
	input->at = at;
	return count;
}

// A length of zero is an empty frame, or the header of a file joined on with cat.
static size_t read_empty_record(struct pcap_reader *pcap, struct frame *frame) {
	struct input *input = pcap->reader.input;
	if (!input_need(input, FILE_HEADER_SIZE) && input->state != INPUT_CUT)
		return 0;
	if (input->state == INPUT_READY && read_file_header(input->at, &pcap->format)) {
		input->at += FILE_HEADER_SIZE;
		return 0;
	}
	read_record(input->at, pcap->format, 0, frame);
	input->at += RECORD_HEADER_SIZE;
	return 1;
}

static size_t read_frames(struct reader *reader, struct frame frames[BURST_FRAMES]) {
	struct pcap_reader *pcap = CONTAINER_OF(reader, struct pcap_reader, reader);
	struct input *input = reader->input;
	if (!input_need(input, RECORD_HEADER_SIZE))
		return 0;
	uint32_t length = load_32(input->at + 8, pcap->format.swapped);
	if (length == 0)
		return read_empty_record(pcap, frames);
	if (length > pcap->format.largest_frame) {
		input_fail(input, "is damaged: a frame claims %u bytes; the rest was not read (pcapfix may mend it)",
			   length);
		return 0;
	}
	return input_need(input, RECORD_HEADER_SIZE + length) ? read_window(input, pcap->format, frames) : 0;
}

static void destroy(struct reader *reader) {
	free(CONTAINER_OF(reader, struct pcap_reader, reader));
}

struct reader *pcap_reader_create(struct input *input) {
	struct pcap_format format;
	if (!read_file_header(input->at, &format))
		return NULL;
	input->at += FILE_HEADER_SIZE;
	struct pcap_reader *pcap = allocate(1, sizeof(*pcap));
	*pcap = (struct pcap_reader){{read_frames, destroy, input}, format};
	return &pcap->reader;
}

// Leaves the rarer kinds of pcap to libpcap: versions before 2.4, and the patched format with longer record headers.
#include "capture/reader.h"

#include "base/clock.h"
#include "base/memory.h"

#include <pcap/pcap.h>
#include <stdio.h>
#include <stdlib.h>

enum {
	MAGIC_PREFIX = 0xa1b2,
	// libpcap cannot resume a record, so it is called only when the largest that it accepts would be there.
	LOOK_AHEAD = 257 << 10,
};

struct libpcap_reader {
	struct reader reader;
	pcap_t *handle;
	uint16_t link_type;
	bool starved;
};

static ssize_t take_from_window(void *context, char *out, size_t wanted) {
	struct libpcap_reader *libpcap = context;
	struct input *input = libpcap->reader.input;
	size_t length = MIN(wanted, input_left(input));
	memcpy(out, input->at, length);
	input->at += length;
	libpcap->starved = length < wanted;
	return (ssize_t)length;
}

static size_t read_frame(struct reader *reader, struct frame frames[BURST_FRAMES]) {
	struct libpcap_reader *libpcap = CONTAINER_OF(reader, struct libpcap_reader, reader);
	struct input *input = reader->input;
	if (!input_need(input, LOOK_AHEAD) && (input->state != INPUT_CUT || input_left(input) == 0))
		return 0;
	struct pcap_pkthdr *header;
	const uint8_t *data;
	if (pcap_next_ex(libpcap->handle, &header, &data) != 1) {
		if (!libpcap->starved || input->state != INPUT_CUT)
			input_fail(input, "is damaged: %s; the rest was not read", pcap_geterr(libpcap->handle));
		return 0;
	}
	frames[0] = (struct frame){
		.data = data,
		.time = (uint32_t)header->ts.tv_sec * SECOND + (uint32_t)header->ts.tv_usec,
		.number = 1,
		.length = header->caplen,
		.wire_length = MAX(header->len, header->caplen),
		.link_type = libpcap->link_type,
	};
	return 1;
}

static void destroy(struct reader *reader) {
	struct libpcap_reader *libpcap = CONTAINER_OF(reader, struct libpcap_reader, reader);
	pcap_close(libpcap->handle);
	free(libpcap);
}

struct reader *libpcap_reader_create(struct input *input) {
	bool swapped = load_32(input->at, false) >> 16 != MAGIC_PREFIX;
	if (load_32(input->at, swapped) >> 16 != MAGIC_PREFIX)
		return NULL;
	struct libpcap_reader *libpcap = allocate(1, sizeof(*libpcap));
	libpcap->reader = (struct reader){read_frame, destroy, input};
	// pcap_datalink would give this platform's number for it.
	libpcap->link_type = (uint16_t)load_32(input->at + 20, swapped);

	char cause[PCAP_ERRBUF_SIZE] = "out of memory";
	FILE *stream = fopencookie(libpcap, "r", (cookie_io_functions_t){.read = take_from_window});
	if (stream != NULL) {
		setvbuf(stream, NULL, _IONBF, 0);
		libpcap->handle = pcap_fopen_offline_with_tstamp_precision(stream, PCAP_TSTAMP_PRECISION_NANO, cause);
		if (libpcap->handle != NULL)
			return &libpcap->reader;
		fclose(stream);
	}
	free(libpcap);
	input_fail(input, "is not a capture that can be read: %s; if Wireshark opens it, save it as pcapng", cause);
	return NULL;
}

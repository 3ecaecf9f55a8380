// Picks the reader for a file by its content, or says what the file is instead.
#include "capture/reader.h"

static const struct {
	const char *magic;
	const char *format;
	const char *unpacker; // writes the capture to standard output
} foreign_formats[] = {
	{"\x28\xb5\x2f\xfd", "compressed with zstd", "zstdcat FILE"},
	{"\xfd\x37zXZ", "compressed with xz", "xzcat FILE"},
	{"BZh", "compressed with bzip2", "bzcat FILE"},
	{"\x04\x22\x4d\x18", "compressed with lz4", "lz4cat FILE"},
	{"\x1f\x8b", "compressed twice with gzip", "zcat FILE"},
	{"PK\x03\x04", "a zip archive", "unzip -p FILE"},
	{"snoop", "a snoop capture", "editcap FILE -"},
	{"GMBU", "a Network Monitor capture", "editcap FILE -"},
};

static void refuse(struct input *input) {
	if (input_left(input) == 0) {
		input_fail(input, "is empty, not a capture");
		return;
	}
	for (size_t i = 0; i < ARRAY_SIZE(foreign_formats); i++) {
		size_t length = strlen(foreign_formats[i].magic);
		if (input_left(input) >= length && memcmp(input->at, foreign_formats[i].magic, length) == 0) {
			input_fail(input, "is %s; read it with: %s | iuprobe -r -", foreign_formats[i].format,
				   foreign_formats[i].unpacker);
			return;
		}
	}
	input_fail(input,
		   "is not a capture: it does not start as pcap or pcapng; if Wireshark opens it, save it as pcapng");
}

struct reader *reader_create(struct input *input) {
	struct reader *reader = NULL;
	if (input_need(input, FILE_HEADER_SIZE)) {
		reader = pcap_reader_create(input);
		if (reader == NULL)
			reader = pcapng_reader_create(input);
		if (reader == NULL)
			reader = libpcap_reader_create(input);
	}
	if (reader == NULL && input->state != INPUT_WAITING && input->state != INPUT_FAILED)
		refuse(input);
	return reader;
}

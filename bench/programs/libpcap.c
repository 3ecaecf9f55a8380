// A peer: libpcap, only reading a file. Prints the number of frames.
#include "frames.h"

#include "base/log.h"

int main(int argc, char **argv) {
	if (argc != 2) {
		log_error("usage: bench-libpcap CAPTURE");
		return EXIT_USAGE;
	}
	pcap_t *file = frames_open(argv[1]);
	struct bytes frame;
	size_t count = 0;
	while (frames_next(file, &frame))
		count++;
	pcap_close(file);
	printf("%zu\n", count);
	return 0;
}

// Reads capture files through libpcap.
#include "frames.h"

#include "base/log.h"

#include <stdlib.h>

pcap_t *frames_open(const char *path) {
	char reason[PCAP_ERRBUF_SIZE];
	pcap_t *file = pcap_open_offline_with_tstamp_precision(path, PCAP_TSTAMP_PRECISION_NANO, reason);
	if (!file) {
		log_error("cannot read the capture: %s", reason);
		exit(EXIT_FAILURE);
	}
	return file;
}

bool frames_next(pcap_t *file, struct bytes *frame) {
	struct pcap_pkthdr *header;
	int result = pcap_next_ex(file, &header, &frame->data);
	if (result == PCAP_ERROR_BREAK)
		return false;
	if (result != 1) {
		log_error("cannot read the capture: %s", pcap_geterr(file));
		exit(EXIT_FAILURE);
	}
	frame->length = header->caplen;
	return true;
}

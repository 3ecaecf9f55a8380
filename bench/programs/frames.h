// Capture files for the benchmark programs, through libpcap. A failure ends the program with a message.
#pragma once

#include "base/common.h"

#include <pcap/pcap.h>

// "-" is standard input.
pcap_t *frames_open(const char *path);
// Valid until the next call; false at the end.
bool frames_next(pcap_t *file, struct bytes *frame);

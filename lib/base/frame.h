// A captured frame, as capture hands it to transport.
#pragma once

#include "base/common.h"

enum {
	BURST_FRAMES = 64,
};

struct frame {
	const uint8_t *data; // contiguous and read-only
	uint64_t time;
	uint64_t number;      // from 1, as Wireshark counts
	uint32_t length;      // captured
	uint32_t wire_length; // more than `length` if a snap length cut it
	uint16_t link_type;   // a LINKTYPE_ value; Ethernet is 1
	uint16_t port;        // which -i or -r it came from, from 0
};

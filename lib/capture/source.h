// A source of frames: one receive queue of a port, or capture files merged by time. One worker polls it.
#pragma once

#include "base/frame.h"

struct source {
	// Gives up to BURST_FRAMES frames, which stay valid until the next call. A port never blocks; a pipe may wait
	// briefly and give none.
	size_t (*receive)(struct source *source, struct frame frames[BURST_FRAMES]);
	// Set by receive: a port will give no frame older than this, so an idle one still moves time on.
	uint64_t time;
	bool live;
	bool ended; // set by receive
};

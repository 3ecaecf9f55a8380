// One line on a terminal that shows how far the files have been read.
#pragma once

#include "capture/files.h"

// Starts as {0}.
struct progress_line {
	uint64_t start;
	bool shown;
};

// Shows nothing in the first half second, or unless standard error is a terminal that this program is in front of.
void progress_show(struct progress_line *line, struct files_progress progress);
void progress_clear(struct progress_line *line);

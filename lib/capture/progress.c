// Draws the progress line. The cursor stays at its start, so that any other output writes over it.
#include "capture/progress.h"

#include "base/clock.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#define ERASE_REST "\033[K"

void progress_show(struct progress_line *line, struct files_progress progress) {
	uint64_t now = clock_monotonic();
	if (line->start == 0)
		line->start = now;
	if (now - line->start < SECOND / 2 || tcgetpgrp(STDERR_FILENO) != getpgrp())
		return;
	line->shown = true;
	if (progress.endless || progress.bytes_read == 0) {
		fprintf(stderr, "%" PRIu64 " frames" ERASE_REST "\r", progress.frames);
		return;
	}
	double done = MIN((double)progress.bytes_read / (double)progress.bytes_in_all, 1);
	double seconds_left = (double)(now - line->start) / SECOND * (1 - done) / done;
	fprintf(stderr, "%3.0f%%, %" PRIu64 " frames, %.0f s left" ERASE_REST "\r", 100 * done, progress.frames,
		seconds_left);
}

void progress_clear(struct progress_line *line) {
	if (line->shown)
		fputs(ERASE_REST, stderr);
	line->shown = false;
}

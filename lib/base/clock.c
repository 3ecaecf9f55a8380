#include "base/clock.h"

#include <stdio.h>
#include <time.h>

static uint64_t read_clock(clockid_t clock) {
	struct timespec now;
	clock_gettime(clock, &now);
	return (uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec;
}

uint64_t clock_now(void) {
	return read_clock(CLOCK_REALTIME);
}

uint64_t clock_monotonic(void) {
	return read_clock(CLOCK_MONOTONIC);
}

void clock_sleep(uint64_t duration) {
	nanosleep(&(struct timespec){.tv_sec = (time_t)(duration / SECOND), .tv_nsec = (long)(duration % SECOND)},
		  NULL);
}

char *time_text(char out[TIME_TEXT_SIZE], uint64_t time) {
	time_t seconds = (time_t)(time / SECOND);
	struct tm parts;
	size_t length = strftime(out, TIME_TEXT_SIZE, "%Y-%m-%dT%H:%M:%S", gmtime_r(&seconds, &parts));
	snprintf(out + length, TIME_TEXT_SIZE - length, ".%09uZ", (unsigned)(time % SECOND));
	return out;
}

// The bytes of one capture file, through a window that readers parse in place. Files are read, not mapped: a block that
// stays in cache costs less than mapping its pages, by a factor of ten under some hypervisors.
#pragma once

#include "base/buffer.h"
#include "base/counters.h"
#include "base/log.h"

enum input_state {
	INPUT_READY,
	INPUT_WAITING, // a pipe has nothing yet
	INPUT_ENDED,
	INPUT_CUT,    // it ended in the middle of something
	INPUT_FAILED, // see `error`
};

struct input {
	const uint8_t *at, *end; // the unread bytes; a reader moves `at`
	const char *name;
	enum input_state state;
	struct error error;

	bool is_pipe;
	uint64_t size;    // of the file; 0 for a pipe
	counter position; // in the file, for any thread to read

	// The rest is private.
	int descriptor;
	size_t read_size;
	struct gunzip *gunzip;
	struct buffer buffer;
	bool identified; // as gzip or not
	bool drained;
};

// "-" is standard input. It never waits. Close it even after a failure.
bool input_open(struct input *input, const char *path);
void input_close(struct input *input);

static inline size_t input_left(const struct input *input) {
	return (size_t)(input->end - input->at);
}

// Makes the window hold at least `length` bytes, which may move it, so call it only between bursts. If it cannot, even
// after a brief wait, `state` says why.
bool input_need(struct input *input, size_t length);
// Ends the input with an error that starts with its name. Always false.
bool input_fail(struct input *input, const char *format, ...) PRINTF_LIKE(2);

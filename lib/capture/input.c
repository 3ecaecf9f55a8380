// Opens a file or pipe, recognises gzip, and keeps the window filled.
#include "capture/input.h"

#include "capture/gunzip.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	// Reads start small, so that a thousand files waiting their turn in a merge hold little memory.
	FIRST_READ_SIZE = 16 << 10,
	READ_SIZE = 256 << 10,
	PIPE_WAIT_MILLISECONDS = 20,
	PIPE_SIZE = 1 << 20,
};

bool input_fail(struct input *input, const char *format, ...) {
	char text[sizeof(input->error.text)];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	input->state = INPUT_FAILED;
	return fail(&input->error, "%.400s %s", input->name, text);
}

static bool is_gzip(const uint8_t *start) {
	return start[0] == 0x1f && start[1] == 0x8b;
}

bool input_open(struct input *input, const char *path) {
	bool standard = strcmp(path, "-") == 0;
	*input = (struct input){.name = standard ? "standard input" : path, .read_size = FIRST_READ_SIZE};
	// Without O_NONBLOCK, opening a named pipe would wait for its writer.
	input->descriptor = standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	struct stat status;
	if (input->descriptor < 0 || fstat(input->descriptor, &status) != 0)
		return input_fail(input, "cannot be opened: %s", strerror(errno));
	if (S_ISDIR(status.st_mode))
		return input_fail(input, "is a folder; name each capture in it with -r");
	if (isatty(input->descriptor))
		return input_fail(input, "is a terminal; pipe a capture in, or name a file with -r");
	input->is_pipe = !S_ISREG(status.st_mode);
	if (input->is_pipe)
		fcntl(input->descriptor, F_SETPIPE_SZ, PIPE_SIZE);
	else
		input->size = (uint64_t)status.st_size;
	// Reserved now, so that the worker need not allocate; it takes memory only as it is read into.
	buffer_extend(&input->buffer, (size_t)2 * READ_SIZE);
	input->buffer.length = 0;
	return true;
}

void input_close(struct input *input) {
	gunzip_destroy(input->gunzip);
	buffer_free(&input->buffer);
	if (input->descriptor >= 0)
		close(input->descriptor);
	input->gunzip = NULL;
	input->descriptor = -1;
	input->at = input->end = NULL;
}

static bool has_shrunk(const struct input *input) {
	struct stat status;
	return !input->is_pipe && fstat(input->descriptor, &status) == 0 &&
	       (uint64_t)status.st_size < MAX(input->size, counter_get(&input->position));
}

// Appends what the descriptor has. False if it is waiting or has failed.
static bool read_more(struct input *input, struct buffer *out) {
	struct pollfd readable = {.fd = input->descriptor, .events = POLLIN};
	if (input->is_pipe && poll(&readable, 1, PIPE_WAIT_MILLISECONDS) <= 0) {
		input->state = INPUT_WAITING;
		return false;
	}
	ssize_t length = read(input->descriptor, buffer_extend(out, input->read_size), input->read_size);
	out->length -= input->read_size - (size_t)MAX(length, 0);
	input->read_size = MIN(2 * input->read_size, READ_SIZE);
	if (length < 0 && errno != EAGAIN && errno != EINTR)
		return input_fail(input, "cannot be read: %s", strerror(errno));
	if (length == 0 && has_shrunk(input))
		return input_fail(input, "shrank while it was being read; read a copy that nothing writes to");
	counter_add(&input->position, (uint64_t)MAX(length, 0));
	input->drained = length == 0;
	return true;
}

static bool inflate_more(struct input *input) {
	size_t before = input->buffer.length;
	const char *fault = gunzip_inflate(input->gunzip, &input->buffer, input->read_size);
	// What came before a fault is read first; the fault is still there on the next call.
	if (input->buffer.length > before)
		return true;
	if (fault != NULL)
		return input_fail(input, "is damaged (gzip: %s); the rest of it was not read", fault);
	return read_more(input, gunzip_compressed(input->gunzip));
}

static bool fill(struct input *input) {
	if (input->gunzip != NULL)
		return inflate_more(input);
	if (!read_more(input, &input->buffer))
		return false;
	if (!input->identified && input->buffer.length >= 2) {
		input->identified = true;
		if (is_gzip(input->buffer.data)) {
			input->gunzip = gunzip_create();
			buffer_append(gunzip_compressed(input->gunzip), input->buffer.data, input->buffer.length);
			input->buffer.length = 0;
		}
	}
	return true;
}

static void refill(struct input *input, size_t length) {
	input->buffer.length = input_left(input);
	if (input->buffer.length > 0)
		memmove(input->buffer.data, input->at, input->buffer.length);
	while (input->buffer.length < length && !input->drained && fill(input))
		continue;
	input->at = input->buffer.data;
	input->end = input->at + input->buffer.length;
}

bool input_need(struct input *input, size_t length) {
	if (input->state == INPUT_FAILED)
		return false;
	input->state = INPUT_READY;
	if (input_left(input) < length && !input->drained)
		refill(input, length);
	if (input_left(input) >= length)
		return true;
	if (input->state == INPUT_READY) {
		bool cut = input_left(input) > 0 || (input->gunzip != NULL && !gunzip_is_complete(input->gunzip));
		input->state = cut ? INPUT_CUT : INPUT_ENDED;
	}
	return false;
}

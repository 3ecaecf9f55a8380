#include "file_fuzzing.h"

#include "base/hash.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

typedef struct reader *reader_maker(struct input *input);

static uint64_t digest_frames(reader_maker *create, struct input *input) {
	struct reader *reader = input_need(input, FILE_HEADER_SIZE) ? create(input) : NULL;
	if (reader == NULL)
		return 0;
	uint64_t digest = 1;
	struct frame frames[BURST_FRAMES];
	for (size_t count; (count = reader->read(reader, frames)) > 0 || input->state == INPUT_READY;)
		for (const struct frame *frame = frames; frame < frames + count; frame++) {
			digest = hash_words(digest, frame->time, frame->number << 16 | frame->link_type);
			digest = hash_words(digest, frame->wire_length, frame->length);
			for (size_t i = 0; i < frame->length; i++)
				digest = digest * 31 + frame->data[i];
		}
	reader->destroy(reader);
	return digest + input->state;
}

static uint64_t digest_file(reader_maker *create, struct bytes content, const char *mode) {
	char path[32];
	int descriptor = memfd_create("capture", 0);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", descriptor);
	gzFile file = gzopen(path, mode);
	if (file == NULL || gzwrite(file, content.data, content.length) != (int)content.length || gzclose(file) != Z_OK)
		abort();
	struct input input;
	if (!input_open(&input, path))
		abort();
	input.read_size = 1; // so that the window moves often, even in a short file
	uint64_t digest = digest_frames(create, &input);
	input_close(&input);
	close(descriptor);
	return digest;
}

void fuzz_file_reader(reader_maker *create, struct bytes content) {
	struct input memory = {
		.at = content.data, .end = content.data + content.length, .name = "memory", .drained = true};
	uint64_t digest = digest_frames(create, &memory);
	// "T" writes without gzip. With no digest the content may itself be gzip, which only a file unpacks.
	if (digest_file(create, content, "wT") != digest && digest != 0)
		abort();
	if (digest != 0 && digest_file(create, content, "w0") != digest)
		abort();
}

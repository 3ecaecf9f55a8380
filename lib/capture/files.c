// Merges the files' frames by time, numbers them, and reports what is odd about a file once.
#include "capture/files.h"

#include "base/memory.h"
#include "capture/reader.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/resource.h>

enum file_counter {
	FILES_CUT_OFF,
	FILES_DAMAGED,
	TIME_STEPS_BACK,
	SNAPPED_FRAMES,
	FILE_COUNTERS,
};

static const struct counter_info counter_info[FILE_COUNTERS] = {
	[FILES_CUT_OFF] = {"files_cut_off", "Capture files that end in the middle of a frame"},
	[FILES_DAMAGED] = {"files_damaged", "Capture files that could not be read to their end"},
	[TIME_STEPS_BACK] = {"file_time_steps_back", "Frames with an earlier time than the one before in their file"},
	[SNAPPED_FRAMES] = {"file_snapped_frames", "Frames that a snap length cut short when they were captured"},
};

struct file {
	struct input input;
	struct reader *reader;
	uint16_t position;     // on the command line
	uint64_t number, time; // of the last frame read from it
	bool warned_of_time, warned_of_snap;
	size_t next, count;
	struct frame ahead[BURST_FRAMES];
};

struct files {
	struct source source;
	struct file *all;
	size_t count;
	size_t started; // how many have given their first frames, or ended
	// The unfinished files, earliest next frame first. Only the first can have run out of frames read ahead.
	struct file **heap;
	size_t heap_size;
	counter frames;
	counter counters[FILE_COUNTERS];
	const struct file *failed;
};

static void note_oddity(struct files *files, struct file *file, const struct frame *frame) {
	if (frame->time < file->time) {
		counter_step(&files->counters[TIME_STEPS_BACK]);
		if (!file->warned_of_time)
			log_warning("%s: time steps backwards at frame %" PRIu64
				    "; frames are taken in the file's order",
				    file->input.name, file->number);
		file->warned_of_time = true;
	}
	if (frame->length < frame->wire_length) {
		counter_step(&files->counters[SNAPPED_FRAMES]);
		if (!file->warned_of_snap)
			log_warning("%s: frame %" PRIu64
				    " has only %u of its %u bytes; capture with no snap length (-s 0)",
				    file->input.name, file->number, frame->length, frame->wire_length);
		file->warned_of_snap = true;
	}
}

static void finish_file(struct files *files, struct file *file) {
	if (file->input.state == INPUT_CUT) {
		counter_step(&files->counters[FILES_CUT_OFF]);
		log_warning("%s is cut off after frame %" PRIu64 "; everything before that was read", file->input.name,
			    file->number);
	} else if (file->input.state == INPUT_FAILED) {
		counter_step(&files->counters[FILES_DAMAGED]);
		if (files->failed != NULL)
			log_error("%s", files->failed->input.error.text);
		files->failed = file;
	}
	if (file->reader != NULL)
		file->reader->destroy(file->reader);
	file->reader = NULL;
	input_close(&file->input);
}

// With no frames, the file is either waiting or finished.
static size_t read_file(struct files *files, struct file *file, struct frame *frames) {
	size_t count = 0;
	if (file->reader == NULL)
		file->reader = reader_create(&file->input);
	while (file->reader != NULL && (count = file->reader->read(file->reader, frames)) == 0 &&
	       file->input.state == INPUT_READY)
		continue;
	if (count == 0 && file->input.state != INPUT_WAITING)
		finish_file(files, file);
	for (struct frame *frame = frames; frame < frames + count; frame++) {
		frame->port = file->position;
		file->number += frame->number;
		if (UNLIKELY(frame->time < file->time || frame->length < frame->wire_length))
			note_oddity(files, file, frame);
		file->time = frame->time;
	}
	return count;
}

static bool read_ahead(struct files *files, struct file *file) {
	file->next = 0;
	file->count = read_file(files, file, file->ahead);
	return file->count > 0;
}

static bool comes_before(const struct file *left, const struct file *right) {
	uint64_t left_time = left->ahead[left->next].time, right_time = right->ahead[right->next].time;
	return left_time != right_time ? left_time < right_time : left->position < right->position;
}

static void sift_down(struct files *files, size_t parent) {
	struct file **heap = files->heap;
	for (size_t child; (child = 2 * parent + 1) < files->heap_size; parent = child) {
		child += child + 1 < files->heap_size && comes_before(heap[child + 1], heap[child]);
		if (!comes_before(heap[child], heap[parent]))
			return;
		struct file *later = heap[parent];
		heap[parent] = heap[child];
		heap[child] = later;
	}
}

// False while a pipe keeps its first frame back.
static bool start_merging(struct files *files) {
	for (; files->started < files->count; files->started++) {
		struct file *file = &files->all[files->started];
		if (read_ahead(files, file))
			files->heap[files->heap_size++] = file;
		else if (file->input.state == INPUT_WAITING)
			return false;
	}
	for (size_t parent = files->heap_size / 2; parent-- > 0;)
		sift_down(files, parent);
	return true;
}

static size_t merge(struct files *files, struct frame *frames) {
	if (files->started < files->count && !start_merging(files))
		return 0;
	struct file **first = &files->heap[0];
	if (files->heap_size > 0 && (*first)->next == (*first)->count) {
		if (!read_ahead(files, *first)) {
			if ((*first)->input.state == INPUT_WAITING)
				return 0;
			*first = files->heap[--files->heap_size];
		}
		sift_down(files, 0);
	}
	files->source.ended = files->heap_size == 0;
	size_t count = 0;
	while (!files->source.ended && count < BURST_FRAMES) {
		frames[count++] = (*first)->ahead[(*first)->next++];
		if ((*first)->next == (*first)->count)
			break; // reading on would move the bytes of this burst
		sift_down(files, 0);
	}
	return count;
}

static size_t receive(struct source *source, struct frame frames[BURST_FRAMES]) {
	struct files *files = CONTAINER_OF(source, struct files, source);
	if (source->ended)
		return 0;
	size_t count;
	if (files->count == 1) {
		count = read_file(files, files->all, frames);
		source->ended = count == 0 && files->all->input.state != INPUT_WAITING;
	} else {
		count = merge(files, frames);
	}
	uint64_t number = counter_get(&files->frames);
	for (size_t i = 0; i < count; i++)
		frames[i].number = number += frames[i].number;
	counter_set(&files->frames, number);
	if (count > 0)
		source->time = MAX(source->time, frames[count - 1].time);
	return count;
}

// A day of rotated captures can be more files than the usual soft limit.
static void allow_descriptors(size_t count) {
	struct rlimit limit;
	if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && count > limit.rlim_cur / 2) {
		limit.rlim_cur = limit.rlim_max;
		setrlimit(RLIMIT_NOFILE, &limit);
	}
}

struct files *files_open(const struct config_texts *paths, struct counter_registry *registry, struct error *error) {
	struct files *files = allocate(1, sizeof(*files));
	files->source.receive = receive;
	files->all = allocate(paths->count, sizeof(*files->all));
	files->heap = allocate(paths->count, sizeof(*files->heap));
	allow_descriptors(paths->count);
	for (size_t i = 0; i < paths->count; i++) {
		struct file *file = &files->all[files->count++];
		file->position = (uint16_t)i;
		if (input_open(&file->input, paths->items[i]) && !file->input.is_pipe)
			file->reader = reader_create(&file->input);
		if (file->input.state == INPUT_FAILED) {
			files->failed = file;
			files_close(files, error);
			return NULL;
		}
	}
	counters_register(registry, counter_info, files->counters, FILE_COUNTERS);
	return files;
}

bool files_close(struct files *files, struct error *error) {
	const struct file *failed = files->failed;
	if (failed != NULL && failed->number > 0)
		fail(error, "after frame %" PRIu64 ", %s", failed->number, failed->input.error.text);
	else if (failed != NULL)
		*error = failed->input.error;
	for (struct file *file = files->all; file < files->all + files->count; file++) {
		if (file->reader != NULL)
			file->reader->destroy(file->reader);
		input_close(&file->input);
	}
	bool read = failed == NULL;
	free(files->heap);
	free(files->all);
	free(files);
	return read;
}

struct source *files_source(struct files *files) {
	return &files->source;
}

struct files_progress files_progress(const struct files *files) {
	struct files_progress progress = {.frames = counter_get(&files->frames)};
	for (const struct file *file = files->all; file < files->all + files->count; file++) {
		progress.bytes_read += counter_get(&file->input.position);
		progress.bytes_in_all += file->input.size;
		progress.endless |= file->input.is_pipe;
	}
	return progress;
}

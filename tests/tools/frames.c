// Prints what lib/capture gives, with no decoding: a line for each frame, then the counters as JSON.
// Usage: tools-frames [KEY=VALUE]..., with the keys of the `capture` section, or `quiet` for the counters alone.
#include "base/clock.h"
#include "base/memory.h"
#include "capture/capture.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static atomic_bool stopping;
static atomic_uint finished;
static bool quiet;
static struct capture_settings settings;

static void stop(int signal_number) {
	(void)signal_number;
	stopping = true;
}

static void print_frames(const struct frame *frames, size_t count) {
	for (const struct frame *frame = frames; frame < frames + count; frame++)
		printf("%" PRIu64 " %u %u %" PRIu64 " %u %u %lu\n", frame->number, frame->port, frame->link_type,
		       frame->time, frame->length, frame->wire_length, crc32(0, frame->data, frame->length));
	fflush(stdout);
}

static void work(void *context, unsigned worker) {
	struct capture *capture = context;
	for (bool open = true; open && !stopping;) {
		size_t received = 0;
		open = false;
		for (size_t i = worker; i < capture_source_count(capture); i += settings.workers) {
			struct source *source = capture_source(capture, i);
			struct frame frames[BURST_FRAMES];
			size_t count = source->receive(source, frames);
			if (!quiet)
				print_frames(frames, count);
			received += count;
			open |= !source->ended;
		}
		if (received == 0)
			clock_sleep(MILLISECOND);
	}
	finished++;
}

static bool apply(char *argument, struct error *error) {
	const char *name = strsep(&argument, "=");
	const struct config_key *key = config_find(capture_keys, name);
	if (key == NULL || argument == NULL)
		return (quiet = strcmp(name, "quiet") == 0) || fail(error, "%s is not KEY=VALUE", name);
	if (key->type != CONFIG_TEXTS)
		return config_set(key, &settings, argument, error);
	struct config_texts *texts = (struct config_texts *)((char *)&settings + key->offset);
	texts->items = reallocate(texts->items, texts->count + 1, sizeof(*texts->items));
	texts->items[texts->count++] = argument;
	return true;
}

static bool run(struct counter_registry *registry, struct error *error) {
	struct capture *capture = capture_open(&settings, registry, error);
	if (capture == NULL)
		return false;
	capture_serve_telemetry(capture, registry);
	capture_launch(capture, work, capture);
	for (; finished < settings.workers; clock_sleep(5 * MILLISECOND))
		capture_poll(capture);
	capture_join(capture);
	capture_stop(capture);
	json_t *counters = counters_json(registry);
	json_dumpf(counters, stdout, 0);
	json_decref(counters);
	putchar('\n');
	return capture_close(capture, error);
}

int main(int argc, char **argv) {
	struct counter_registry registry = {0};
	struct error error;
	bool well = true;
	settings = capture_defaults;
	signal(SIGINT, stop);
	for (int i = 1; well && i < argc; i++)
		well = apply(argv[i], &error);
	well = well && run(&registry, &error);
	if (!well)
		log_error("%s", error.text);
	counters_free(&registry);
	return well ? EXIT_SUCCESS : EXIT_FAILURE;
}

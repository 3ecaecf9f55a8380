// iugen: writes simulated Iu traffic as a pcap file.
#include "options.h"

#include "base/clock.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_NAP (100 * MILLISECOND)
// Frames that are due sooner are written with those before them, which saves a system call each.
#define SHORTEST_NAP MILLISECOND

static volatile sig_atomic_t interrupted;

static void note_interrupt(int number) {
	(void)number;
	interrupted = true;
}

// The first signal lets the flows under way end, unpaced, so that the files are whole. A second one is not caught.
static void catch_interrupts(void) {
	struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART};
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
}

static void give_up_on(const char *path) {
	log_error("cannot write %s: %s", strcmp(path, "-") == 0 ? "to standard output" : path, strerror(errno));
	exit(EXIT_FAILURE);
}

static FILE *open_output(const char *path) {
	if (!path)
		return NULL;
	FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "wb");
	if (!file)
		give_up_on(path);
	return file;
}

static void close_output(FILE *file, const char *path) {
	if (file && (ferror(file) || fclose(file) != 0))
		give_up_on(path);
}

static void write_file_header(FILE *capture) {
	const struct {
		uint32_t nanosecond_magic;
		uint16_t major_version, minor_version;
		uint32_t unused[2], snap_length, ethernet;
	} header = {0xa1b23c4d, 2, 4, {0}, 65535, 1};
	fwrite(&header, sizeof(header), 1, capture);
}

static void write_frame(FILE *capture, const struct synth_frame *frame) {
	const uint32_t header[] = {(uint32_t)(frame->time / SECOND), (uint32_t)(frame->time % SECOND),
				   (uint32_t)frame->length, (uint32_t)frame->length};
	fwrite_unlocked(header, sizeof(header), 1, capture);
	fwrite_unlocked(frame->data, frame->length, 1, capture);
}

static void wait_until(uint64_t time, FILE *capture) {
	for (uint64_t now; !interrupted && (now = clock_now()) + SHORTEST_NAP < time;) {
		fflush(capture);
		clock_sleep(MIN(time - now, LONGEST_NAP));
	}
}

static void write_capture(struct synth *synth, const struct options *options, FILE *capture) {
	static char buffer[1 << 18];
	struct synth_frame frame;
	setvbuf(capture, buffer, _IOFBF, sizeof(buffer));
	write_file_header(capture);
	while (!ferror_unlocked(capture) && synth_next(synth, &frame)) {
		if (interrupted ||
		    (options->duration != 0 && frame.time - options->settings.start >= options->duration))
			synth_wind_down(synth);
		if (options->real_time)
			wait_until(frame.time, capture);
		write_frame(capture, &frame);
	}
}

int main(int argc, char **argv) {
	struct options options;
	struct error error;
	options_read(&options, argc, argv);
	struct synth_settings *settings = &options.settings;
	if (!synth_check(settings, &error)) {
		log_error("%s", error.text);
		return EXIT_USAGE;
	}
	FILE *capture = open_output(options.output);
	settings->expectations = open_output(options.expectations);
	settings->messages = open_output(options.messages);
	if (options.real_time)
		settings->start = clock_now();
	catch_interrupts();

	struct synth *synth = synth_create(settings);
	write_capture(synth, &options, capture);
	close_output(capture, options.output);
	close_output(settings->expectations, options.expectations);
	close_output(settings->messages, options.messages);
	struct synth_totals totals = synth_totals(synth);
	log_info("wrote %" PRIu64 " frames: %" PRIu64 " RANAP messages, %" PRIu64 " connections, %" PRIu64
		 " trace records to find",
		 totals.frames, totals.ranap_messages, totals.connections, totals.records);
	synth_destroy(synth);
	options_free(&options);
	return EXIT_SUCCESS;
}

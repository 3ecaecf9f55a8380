// Puts the files or the ports, DPDK and the progress line behind one interface.
#include "capture/capture.h"

#include "base/memory.h"
#include "capture/eal.h"
#include "capture/ports.h"
#include "capture/progress.h"
#include "capture/telemetry.h"

#include <stdlib.h>

enum {
	LONG_INPUT = 16 << 20,
};

// Both halves always exist, one of them empty, so that every run has the same counters.
struct capture {
	const struct capture_settings *settings;
	struct files *files;
	struct ports *ports;
	struct progress_line progress;
};

static bool is_live(const struct capture *capture) {
	return capture->settings->ports.count > 0;
}

struct capture *capture_open(const struct capture_settings *settings, struct counter_registry *registry,
			     struct error *error) {
	struct files *files = capture_check(settings, error) ? files_open(&settings->files, registry, error) : NULL;
	if (files == NULL)
		return NULL;
	struct capture *capture = allocate(1, sizeof(*capture));
	*capture = (struct capture){.settings = settings, .files = files, .ports = ports_create(settings, registry)};
	struct eal_needs needs = {0};
	if (ports_plan(capture->ports, &needs, error) && eal_start(settings, &needs, error) &&
	    ports_start(capture->ports, error))
		return capture;
	capture_close(capture, &(struct error){0});
	return NULL;
}

size_t capture_source_count(const struct capture *capture) {
	return is_live(capture) ? ports_source_count(capture->ports) : 1;
}

struct source *capture_source(struct capture *capture, size_t position) {
	return is_live(capture) ? ports_source(capture->ports, position) : files_source(capture->files);
}

bool capture_is_long(const struct capture *capture) {
	struct files_progress progress = files_progress(capture->files);
	return is_live(capture) || progress.endless || progress.bytes_in_all > LONG_INPUT;
}

void capture_launch(struct capture *capture, void (*work)(void *context, unsigned worker), void *context) {
	eal_launch(capture->settings->workers, work, context);
}

void capture_join(struct capture *capture) {
	eal_join();
	progress_clear(&capture->progress);
}

void capture_poll(struct capture *capture) {
	if (is_live(capture))
		ports_poll(capture->ports);
	else
		progress_show(&capture->progress, files_progress(capture->files));
}

void capture_serve_telemetry(struct capture *capture, const struct counter_registry *registry) {
	if (is_live(capture))
		telemetry_serve(registry);
}

void capture_stop(struct capture *capture) {
	telemetry_serve(NULL);
	ports_stop(capture->ports);
	progress_clear(&capture->progress);
}

bool capture_close(struct capture *capture, struct error *error) {
	capture_stop(capture);
	bool files_read = files_close(capture->files, error);
	bool ports_read = ports_close(capture->ports, error);
	eal_stop();
	free(capture);
	return files_read && ports_read;
}

#include "probe.h"

#include "base/clock.h"
#include "base/hash.h"
#include "base/memory.h"
#include "base/service.h"
#include "delivery/catalogue.h"
#include "printer.h"
#include "report.h"
#include "supervisor.h"

#include <stdlib.h>
#include <sys/stat.h>

enum {
	BOOT_BITS = 48,
	MOST_SINKS = 3,
};

struct probe {
	const struct settings *settings;
	struct counter_registry counters;
	struct probe_view view;
	struct watch_list *watch;
	struct capture *capture;
	struct source **sources;
	struct pipeline *pipeline;
	struct event_sink *sinks[MOST_SINKS];
	size_t sink_count;
	struct web *metrics;
	FILE *stats;
};

static bool delivers(const struct settings *settings) {
	return delivery_has_link(&settings->delivery) || settings->delivery.feed != NULL;
}

static bool add_sink(struct probe *probe, struct event_sink *sink) {
	if (sink != NULL)
		probe->sinks[probe->sink_count++] = sink;
	return sink != NULL;
}

static void stop_for_closed_output(void *context) {
	pipeline_stop(((struct probe *)context)->pipeline);
}

static void open_pipeline(struct probe *probe) {
	const struct settings *settings = probe->settings;
	size_t source_count = capture_source_count(probe->capture);
	probe->sources = allocate(source_count, sizeof(*probe->sources));
	for (size_t i = 0; i < source_count; i++)
		probe->sources[i] = capture_source(probe->capture, i);
	if (settings->json || settings->messages || !delivers(settings))
		add_sink(probe, printer_open((struct printer_plan){
					.json = settings->json,
					.messages = settings->messages,
					.on_closed = delivers(settings) ? NULL : stop_for_closed_output,
					.context = probe}));

	struct pipeline_plan plan = {
		.probe = settings->name,
		.boot = random_u64() >> (64 - BOOT_BITS),
		.workers = settings->capture.workers,
		.sources = probe->sources,
		.source_count = source_count,
		.transport = &settings->transport,
		.correlate = &settings->correlate,
		.settings = &settings->pipeline,
		.watch = watch_list_size(probe->watch) > 0 ? probe->watch : NULL,
		.list_message = settings->messages ? printer_list_message : NULL,
		.context = probe->sinks[0],
	};
	table_use_huge_pages(capture_is_long(probe->capture));
	probe->pipeline = pipeline_create(&plan, &probe->counters);
	probe->view.boot = plan.boot;
	probe->view.reads_files = !probe->sources[0]->live;
	probe->view.context = probe->pipeline;
}

static bool open_outputs(struct probe *probe, struct error *error) {
	const struct settings *settings = probe->settings;
	bool is_live = probe->sources[0]->live;
	if (settings->stats != NULL && (probe->stats = stats_open(settings->stats, error)) == NULL)
		return false;
	if (delivery_has_link(&settings->delivery) &&
	    !add_sink(probe, link_open(&settings->delivery, &probe->view, is_live, &probe->counters, error)))
		return false;
	if (settings->delivery.feed != NULL &&
	    !add_sink(probe, feed_open(&settings->delivery, &probe->view, is_live, &probe->counters, error)))
		return false;
	// Last, since from here on other threads read the registry.
	capture_serve_telemetry(probe->capture, &probe->counters);
	return settings->metrics.listen == NULL ||
	       (probe->metrics = web_serve_probe(&settings->metrics, &probe->view, error)) != NULL;
}

static bool open_probe(struct probe *probe, struct error *error) {
	const struct settings *settings = probe->settings;
	probe->view = (struct probe_view){.name = settings->name,
					  .started = clock_monotonic(),
					  .counters = &probe->counters,
					  .indicators = pipeline_indicators};
	service_catch_reload();
	probe->watch = watch_list_load(&settings->watch, &settings->watch_files, settings->capture.workers, error);
	if (probe->watch == NULL ||
	    (probe->capture = capture_open(&settings->capture, &probe->counters, error)) == NULL)
		return false;
	service_catch_signals();
	open_pipeline(probe);
	return open_outputs(probe, error);
}

static bool succeeded(bool success, const struct error *error) {
	if (!success)
		log_error("%s", error->text);
	return success;
}

static bool close_probe(struct probe *probe) {
	struct error error;
	if (probe->metrics != NULL)
		web_stop(probe->metrics);
	bool success = probe->capture == NULL || succeeded(capture_close(probe->capture, &error), &error);
	for (size_t i = 0; i < probe->sink_count; i++)
		probe->sinks[i]->destroy(probe->sinks[i]);
	if (probe->pipeline != NULL)
		pipeline_destroy(probe->pipeline);
	if (probe->watch != NULL)
		watch_list_free(probe->watch);
	free(probe->sources);
	counters_free(&probe->counters);
	return success;
}

static void *publish(void *context) {
	struct probe *probe = context;
	pthread_setname_np(pthread_self(), "publisher");
	pipeline_publish(probe->pipeline, probe->sinks, probe->sink_count);
	return NULL;
}

// A port or a pipe is meant to be stopped; a file is meant to be read to its end.
static bool was_cut_short(const struct probe *probe) {
	const struct config_texts *files = &probe->settings->capture.files;
	struct stat file;
	for (size_t i = 0; i < files->count; i++)
		if (stat(files->items[i], &file) != 0 || !S_ISREG(file.st_mode))
			return false;
	return files->count > 0 && service_stopping() && !probe->sources[0]->ended;
}

static bool finish(struct probe *probe) {
	const struct settings *settings = probe->settings;
	struct error error;
	bool success = true;
	capture_stop(probe->capture);
	for (size_t i = 0; i < probe->sink_count; i++)
		if (probe->sinks[i]->finish != NULL)
			success &= succeeded(probe->sinks[i]->finish(probe->sinks[i], &error), &error);
	if (probe->stats != NULL)
		success &= succeeded(stats_write(probe->stats, settings->stats, &probe->counters, &error), &error);

	struct run_facts run = {
		.duration = clock_monotonic() - probe->view.started,
		.unsupported_link = pipeline_unsupported_link(probe->pipeline),
		.wanted_records = !settings->messages,
		.has_watch_list = watch_list_size(probe->watch) > 0,
	};
	report_summary(&probe->counters, &run);
	if (was_cut_short(probe)) {
		log_error("stopped before the end of the capture");
		return false;
	}
	return success;
}

static bool run(struct probe *probe) {
	pthread_t publisher;
	int failure = pthread_create(&publisher, NULL, publish, probe);
	if (failure != 0) {
		log_error("cannot start the publisher thread: %s", strerror(failure));
		return false;
	}
	capture_launch(probe->capture, pipeline_work, probe->pipeline);
	service_notify_ready();
	supervise(probe->settings, probe->capture, probe->pipeline, publisher, &probe->watch);
	capture_join(probe->capture);
	return finish(probe);
}

int probe_run(const struct settings *settings) {
	struct probe probe = {.settings = settings};
	struct error error;
	bool success = succeeded(open_probe(&probe, &error), &error) && run(&probe);
	success &= close_probe(&probe);
	return success ? EXIT_SUCCESS : EXIT_FAILURE;
}

// The counters are those that the parts declare as they are made, so this makes them, with no input.
int probe_list_counters(const struct settings *given) {
	struct settings settings;
	settings_init(&settings);
	settings.name = given->name != NULL ? given->name : "probe";
	struct probe probe = {.settings = &settings};
	struct error error;
	bool success = succeeded(open_probe(&probe, &error), &error);
	if (success) {
		delivery_declare_counters(&probe.counters);
		report_counter_list(&probe.counters);
	}
	success &= close_probe(&probe);
	return success ? EXIT_SUCCESS : EXIT_FAILURE;
}

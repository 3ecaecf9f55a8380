// Runs the probe's pipeline, with its default settings, on a DPDK port that is fed out of memory; with 0 workers, only
// polls that port. Prints, as JSON, the port's marks, the records, the counters and the memory that the pipeline took.
#include "memory_port.h"

#include "base/memory.h"
#include "capture/capture.h"
#include "codec/render.h"
#include "pipeline/pipeline.h"

#include <stdlib.h>
#include <sys/resource.h>

struct run {
	struct event_sink sink;
	uint64_t records;
	struct capture *capture;
	struct counter_registry counters;
	struct pipeline *pipeline;
	bool ended;
};

static void give_up(const struct error *error) {
	log_error("%s", error->text);
	exit(EXIT_FAILURE);
}

static json_int_t peak_memory(void) {
	struct rusage usage;
	getrusage(RUSAGE_SELF, &usage);
	return (json_int_t)usage.ru_maxrss * 1024;
}

static void count_record(struct event_sink *sink, const struct trace_event *event) {
	CONTAINER_OF(sink, struct run, sink)->records += event->kind == EVENT_END;
}

static void end_run(void *context) {
	struct run *run = context;
	run->ended = true;
	if (run->pipeline)
		pipeline_stop(run->pipeline);
}

static void only_poll(void *context, unsigned worker) {
	struct run *run = context;
	struct source *source = capture_source(run->capture, worker);
	struct frame frames[BURST_FRAMES];
	while (!run->ended)
		source->receive(source, frames);
}

static void run_pipeline(struct run *run, unsigned workers, const struct watch_list *watch) {
	struct source *source = capture_source(run->capture, 0);
	struct event_sink *sink = &run->sink;
	const struct pipeline_plan plan = {
		.probe = "bench",
		.boot = 1,
		.workers = workers,
		.sources = &source,
		.source_count = 1,
		.transport = &transport_defaults,
		.correlate = &correlate_defaults,
		.settings = &pipeline_defaults,
		.watch = watch,
	};
	ranap_init();
	table_use_huge_pages(capture_is_long(run->capture));
	run->pipeline = pipeline_create(&plan, &run->counters);
	capture_launch(run->capture, pipeline_work, run->pipeline);
	pipeline_publish(run->pipeline, &sink, 1);
	capture_join(run->capture);
}

int main(int argc, char **argv) {
	if (argc != 3 && argc != 4) {
		log_error("usage: bench-port CAPTURE WORKERS [WATCH_FILE]");
		return EXIT_USAGE;
	}
	unsigned workers = (unsigned)strtoul(argv[2], NULL, 10);
	struct run run = {.sink.event = count_record};
	struct error error;
	struct watch_list *watch = NULL;
	const struct config_texts none = {0}, watch_files = {(const char **)argv + 3, 1};
	if (argc == 4 && !(watch = watch_list_load(&none, &watch_files, workers, &error)))
		give_up(&error);

	struct memory_port *port = memory_port_create(argv[1]);
	json_int_t memory_before = peak_memory();
	const char *device = MEMORY_PORT_DEVICE;
	struct capture_settings settings = capture_defaults;
	settings.ports = (struct config_texts){&device, 1};
	settings.workers = MAX(workers, 1);
	settings.queues = 1;
	run.capture = capture_open(&settings, &run.counters, &error);
	if (!run.capture || !memory_port_attach(port, end_run, &run, &error))
		give_up(&error);

	if (workers > 0) {
		run_pipeline(&run, workers, watch);
	} else {
		capture_launch(run.capture, only_poll, &run);
		capture_join(run.capture);
	}
	capture_stop(run.capture);

	json_t *result =
		json_pack("{so sI so sI}", "marks", memory_port_marks(port), "records", (json_int_t)run.records,
			  "counters", counters_json(&run.counters), "memory", peak_memory() - memory_before);
	json_dumpf(result, stdout, JSON_COMPACT);
	json_decref(result);
	memory_port_destroy(port);
	return EXIT_SUCCESS;
}

// Runs the pipeline on a capture, with --all and a watch list, and counts the calls of the allocator by thread.
// Usage: count_allocations CAPTURE WORKERS
#include "capture/capture.h"
#include "codec/render.h"
#include "pipeline/pipeline.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>

void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *old, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

static _Thread_local bool is_worker;
static _Atomic uint64_t on_workers, elsewhere;

static void *counted(void *memory) {
	++*(is_worker ? &on_workers : &elsewhere);
	return memory;
}

// These take the C library's place, for the shared libraries too.
void *malloc(size_t size) {
	return counted(__libc_malloc(size));
}

void *calloc(size_t count, size_t size) {
	return counted(__libc_calloc(count, size));
}

void *realloc(void *old, size_t size) {
	return counted(__libc_realloc(old, size));
}

void *aligned_alloc(size_t alignment, size_t size) {
	return counted(__libc_memalign(alignment, size));
}

int posix_memalign(void **out, size_t alignment, size_t size) {
	*out = aligned_alloc(alignment, size);
	return *out == NULL;
}

static void work(void *pipeline, unsigned worker) {
	is_worker = true;
	pipeline_work(pipeline, worker);
	is_worker = false;
}

int main(int argc, char **argv) {
	if (argc != 3)
		return EXIT_USAGE;
	ranap_init();
	struct counter_registry counters = {0};
	struct error error;
	struct capture_settings settings = capture_defaults;
	settings.files = (struct config_texts){(const char **)&argv[1], 1};
	settings.workers = strtoul(argv[2], NULL, 10);
	const char *expressions[] = {"imsi:0010100000001*", "imsi:/7$/", "imei:00440001*", "nas:/\\x05\\x24/"};
	struct watch_list *watch = watch_list_load(&(struct config_texts){expressions, ARRAY_SIZE(expressions)},
						   &(struct config_texts){0}, settings.workers, &error);
	struct capture *capture = watch != NULL ? capture_open(&settings, &counters, &error) : NULL;
	if (capture == NULL) {
		log_error("%s", error.text);
		return EXIT_FAILURE;
	}

	struct correlate_settings correlate = correlate_defaults;
	correlate.all = true;
	correlate.anonymise_mdt = ANONYMITY_TAC;
	struct source *source = capture_source(capture, 0);
	struct pipeline_plan plan = {.probe = "test",
				     .workers = settings.workers,
				     .sources = &source,
				     .source_count = 1,
				     .transport = &transport_defaults,
				     .correlate = &correlate,
				     .settings = &pipeline_defaults,
				     .watch = watch};
	struct pipeline *pipeline = pipeline_create(&plan, &counters);
	capture_launch(capture, work, pipeline);
	pipeline_publish(pipeline, NULL, 0);
	capture_join(capture);
	printf("{\"records\":%" PRIu64 ",\"on_workers\":%" PRIu64 ",\"elsewhere\":%" PRIu64 "}\n",
	       counters_value(&counters, "records"), (uint64_t)on_workers, (uint64_t)elsewhere);
	return EXIT_SUCCESS;
}

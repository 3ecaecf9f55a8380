// Drives frames through transport, correlation and the publisher, with tables small enough for one input to fill.
// An input is a byte of options, then frames. Each follows FRAME_MARK, so a mutation that changes its length spoils
// no other, and begins with its link type (two bytes) and a byte of time step and snap length.
#include "../support/tap_rig.h"
#include "base/memory.h"
#include "codec/render.h"
#include "pipeline/pipeline.h"
#include "record/assembler.h"
#include "record/json.h"

#include <assert.h>
#include <stdlib.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

enum option {
	OPTION_ALL = 1 << 0,
	OPTION_WATCH = 1 << 1,
	OPTION_TINY_TABLES = 1 << 2,
	OPTION_ANONYMISE = 1 << 3,
	OPTION_CHECKSUMS = 1 << 4,
	OPTION_ONE_FRAME_A_BURST = 1 << 5,
};

enum {
	FRAME_HEADER = 3,
	STEP_MASK = 7,
	IS_CUT = 1 << 3,
};

// Either side of each timer, and backwards.
static const uint64_t time_steps[STEP_MASK + 1] = {
	MICROSECOND, 600 * MILLISECOND, 11 * SECOND, 31 * SECOND, 1900 * SECOND, 90000 * SECOND, -SECOND, -90 * SECOND,
};

struct replay {
	struct source source;
	struct bytes rest;
	size_t burst;
	uint64_t frames;
	uint8_t *copies[BURST_FRAMES]; // of exact size, so that ASan sees a read past a frame's end
};

struct checker {
	struct event_sink sink;
	struct assembler *assembler;
	int64_t open_records;
};

static struct watch_list *watch;
static struct buffer printed;

// Up to the next mark, or to the end.
static struct bytes take_piece(struct bytes *rest) {
	const uint8_t *mark = memmem(rest->data, rest->length, FRAME_MARK, strlen(FRAME_MARK));
	struct bytes piece = {rest->data, mark != NULL ? (size_t)(mark - rest->data) : rest->length};
	size_t taken = piece.length + (mark != NULL ? strlen(FRAME_MARK) : 0);
	*rest = (struct bytes){rest->data + taken, rest->length - taken};
	return piece;
}

static void free_copies(struct replay *replay) {
	for (size_t i = 0; i < BURST_FRAMES; i++) {
		free(replay->copies[i]);
		replay->copies[i] = NULL;
	}
}

static size_t receive(struct source *source, struct frame frames[BURST_FRAMES]) {
	struct replay *replay = CONTAINER_OF(source, struct replay, source);
	size_t count = 0;
	free_copies(replay);
	while (count < replay->burst && replay->rest.length > 0) {
		struct bytes piece = take_piece(&replay->rest);
		if (piece.length < FRAME_HEADER)
			continue;
		uint32_t length = piece.length - FRAME_HEADER;
		replay->copies[count] = copy_bytes(piece.data + FRAME_HEADER, length);
		source->time += time_steps[piece.data[2] & STEP_MASK];
		frames[count] = (struct frame){
			.data = replay->copies[count],
			.time = source->time,
			.number = ++replay->frames,
			.length = length,
			.wire_length = length + (piece.data[2] & IS_CUT),
			.link_type = piece.data[0] << 8 | piece.data[1],
		};
		count++;
	}
	source->ended = replay->rest.length == 0;
	return count;
}

static void check_event(struct event_sink *sink, const struct trace_event *event) {
	struct checker *checker = CONTAINER_OF(sink, struct checker, sink);
	checker->open_records += event->kind == EVENT_START;
	checker->open_records -= event->kind == EVENT_END || event->kind == EVENT_ABSORB;
	assert(checker->open_records >= 0);
	const struct record *record = assembler_add(checker->assembler, event);
	printed.length = 0;
	if (record != NULL)
		record_json(record, &printed);
}

static struct correlate_settings correlate_for(unsigned options) {
	uint32_t size = options & OPTION_TINY_TABLES ? 2 : 64;
	struct correlate_settings settings = correlate_defaults;
	settings.all = options & OPTION_ALL;
	settings.anonymise_mdt = options & OPTION_ANONYMISE ? ANONYMITY_TAC : ANONYMITY_OFF;
	settings.retained_messages = settings.max_connections = settings.max_node_pairs = settings.max_records = size;
	settings.max_temporary_identities = settings.max_pagings = settings.max_announcements = size;
	settings.retention_memory = 1 << 16;
	return settings;
}

static struct transport_settings transport_for(unsigned options) {
	struct transport_settings settings = transport_defaults;
	settings.associations = options & OPTION_TINY_TABLES ? 2 : 16;
	settings.tsn_window = 64;
	settings.reassembly_memory = 256 << 10;
	settings.verify_checksums = options & OPTION_CHECKSUMS;
	return settings;
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
	(void)argc, (void)argv;
	ranap_init();
	const char *expressions[] = {"imsi:001010000000001", "imsi:/[27]$/", "imei:00440001*", "nas:/^\\x05\\x24/"};
	watch = watch_list_load(&(struct config_texts){expressions, ARRAY_SIZE(expressions)}, &(struct config_texts){0},
				1, &(struct error){0});
	assert(watch != NULL);
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
	if (size == 0)
		return 0;
	unsigned options = data[0];
	struct replay replay = {.source = {.receive = receive, .time = 1000 * SECOND},
				.rest = {data + 1, size - 1},
				.burst = options & OPTION_ONE_FRAME_A_BURST ? 1 : BURST_FRAMES};
	struct checker checker = {.sink.event = check_event, .assembler = assembler_create()};
	struct correlate_settings correlate = correlate_for(options);
	struct transport_settings transport = transport_for(options);
	struct pipeline_settings settings = pipeline_defaults;
	settings.part_messages = options & OPTION_TINY_TABLES ? 3 : settings.part_messages;
	struct pipeline_plan plan = {.probe = "fuzz",
				     .workers = 1,
				     .sources = &(struct source *){&replay.source},
				     .source_count = 1,
				     .transport = &transport,
				     .correlate = &correlate,
				     .settings = &settings,
				     .watch = options & OPTION_WATCH ? watch : NULL};
	struct counter_registry counters = {0};
	struct pipeline *pipeline = pipeline_create(&plan, &counters);
	pipeline_run_inline(pipeline, &(struct event_sink *){&checker.sink}, 1);

	assert(counters_value(&counters, "frames") == replay.frames && fates_add_up(&counters));
	assert(counters_value(&counters, "connections_open") == 0 && checker.open_records == 0);
	pipeline_destroy(pipeline);
	counters_free(&counters);
	assembler_destroy(checker.assembler);
	free_copies(&replay);
	return 0;
}

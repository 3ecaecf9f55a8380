// The state of the pipeline, for the files of this folder.
#pragma once

#include "correlate/connection/shard.h"
#include "correlate/intake.h"
#include "correlate/subscriber/stage.h"
#include "pipeline/pipeline.h"
#include "record/ledger.h"

// The steps that a frame goes through. A stalled step runs the later ones of its own worker, never an earlier one,
// so one worker needs no other to make room.
enum step {
	STEP_INTAKE,
	STEP_TRACKER,
	STEP_STAGE,
	STEP_RECORDER,
	STEP_PUBLISHER,
};

enum worker_counter {
	WORKER_FRAMES,
	FRAMES_OVERLOAD,
	MERGE_OVERTAKES,
	WORKER_BUSY_POLLS,
	WORKER_IDLE_POLLS,
	WORKER_COUNTERS,
};

struct worker;

struct stall_point {
	struct worker *worker;
	enum step step;
};

struct worker {
	alignas(CACHE_LINE) struct pipeline *pipeline;
	unsigned number;
	struct shard *shard; // NULL if it has none
	struct transport_sieve *sieve;
	const struct watch_list *watch;
	unsigned idle_rounds;
	struct stall_point stall_points[STEP_PUBLISHER];
	counter counters[WORKER_COUNTERS];
	const struct watch_list *_Atomic watch_in_use;
	atomic_bool has_ended;
};

// With several sources, each passes its signalling frames through a channel, and the intake merges them by time.
struct inlet {
	struct channel frames;
	struct source *source;
	uint64_t last_number;
	bool has_ended;
};

// Tells how long a value has stood still.
struct standstill {
	uint64_t value;
	uint64_t since;
};

// Worker 0's.
struct front {
	struct source *source; // the only one, or `merged`
	struct source merged;
	struct transport *transport;
	struct intake intake;
	struct reader *inlet_readers;
	uint64_t frame_number;
	struct standstill merge_standstill, publisher_standstill;
	bool has_ended;
};

struct note_reader {
	struct reader reader;
	struct reader ahead; // for prefetching
	unsigned lead;       // in notes
};

struct publisher {
	struct ledger *ledger;
	struct note_reader notes[MAX_WORKERS + 1];
	struct event_sink *const *sinks;
	size_t sink_count;
};

struct pipeline {
	struct pipeline_plan plan;
	bool is_live;
	bool is_inline; // the publisher runs on worker 0
	size_t notes_size;
	unsigned shard_count;
	struct shard *shards[MAX_WORKERS];
	struct stage *stage;
	struct inlet *inlets;

	struct channel *channels;
	size_t channel_count;
	struct channel *items[MAX_WORKERS], *facts[MAX_WORKERS], *commands[MAX_WORKERS];
	struct channel *notes[MAX_WORKERS + 1]; // the shards', then the subscriber stage's

	atomic_bool is_stopping;
	const struct watch_list *_Atomic watch;
	uint64_t polls_seen[MAX_WORKERS]; // the supervisor's

	alignas(CACHE_LINE) struct front front;
	alignas(CACHE_LINE) struct publisher publisher;
	struct worker workers[MAX_WORKERS];
};

// worker.c
void worker_stall(void *stall_point);

// front.c. A run says whether there was anything to do.
void front_init(struct pipeline *pipeline);
bool front_run(struct pipeline *pipeline);
bool inlets_run(struct worker *worker);
bool inlets_have_ended(const struct worker *worker);

// publisher.c
bool publisher_run(struct pipeline *pipeline);
void publisher_emit(void *publisher, const struct trace_event *event);

// Lays the stages out over the workers and connects them.
#include "base/memory.h"
#include "pipeline/state.h"

enum {
	// Small enough to stay in cache on one worker.
	LOCAL_CHANNEL = CHANNEL_MIN_SIZE,
	CROSSING_CHANNEL = 2 << 20,
	// A live port cannot wait, so this is what rides out a publisher that is held up.
	LIVE_NOTES_CHANNEL = 16 << 20,
	INLET_CHANNEL = 8 << 20,
	CHANNELS_OF_SHARD = 4,
};

const struct pipeline_settings pipeline_defaults = {
	.idle_backoff = true, .part_messages = 10000, .part_bytes = 4 << 20};

const struct config_key pipeline_keys[] = {
	{"idle_backoff", CONFIG_BOOL, offsetof(struct pipeline_settings, idle_backoff)},
	{"part_messages", CONFIG_NUMBER, offsetof(struct pipeline_settings, part_messages), 2, 100000},
	{"part_bytes", CONFIG_SIZE, offsetof(struct pipeline_settings, part_bytes), 64 << 10, 16 << 20},
	{0},
};

static const struct counter_info worker_counters[WORKER_COUNTERS] = {
	// Summed with transport's counter of this name, whose help text stands.
	[WORKER_FRAMES] = {"frames", "Frames read"},
	[FRAMES_OVERLOAD] = {"frames_overload",
			     "Frames from a port that were dropped because the probe or its output fell behind",
			     COUNTER_FRAME_FATE | COUNTER_TROUBLE},
	[MERGE_OVERTAKES] =
		{"merge_overtakes",
		 "Frames taken without waiting for a port whose worker was held up, and so perhaps out of order",
		 COUNTER_TROUBLE},
	[WORKER_BUSY_POLLS] = {"worker_polls_busy", "Rounds of a worker's loop that found work"},
	[WORKER_IDLE_POLLS] = {"worker_polls_idle", "Rounds of a worker's loop that found none"},
};

static struct channel *add_channel(struct pipeline *pipeline, size_t size, struct worker *producer, enum step step) {
	struct channel *channel = &pipeline->channels[pipeline->channel_count++];
	channel_init(channel, size, (struct stall){.wait = worker_stall, .context = &producer->stall_points[step]});
	return channel;
}

static struct channel *add_notes_channel(struct pipeline *pipeline, unsigned number, struct worker *producer,
					 enum step step) {
	struct channel *channel = pipeline->notes[number] = add_channel(pipeline, pipeline->notes_size, producer, step);
	struct note_reader *notes = &pipeline->publisher.notes[number];
	notes->reader = notes->ahead = channel_reader(channel);
	// Taken now, so that a long run's memory is flat from its start.
	if (pipeline->is_live)
		memset(channel->ring, 0, channel->size);
	return channel;
}

// Worker 0 has the transport and the subscriber stage, and a shard only if it is alone.
static void add_shard(struct pipeline *pipeline, unsigned number, struct counter_registry *registry) {
	struct worker *first = &pipeline->workers[0];
	struct worker *worker = pipeline->plan.workers == 1 ? first : &pipeline->workers[number + 1];
	size_t size = worker == first ? LOCAL_CHANNEL : CROSSING_CHANNEL;
	struct shard_plan plan = {
		.settings = pipeline->plan.correlate,
		.worker = worker->number,
		.watch = &worker->watch,
		.lists_messages = pipeline->plan.list_message != NULL,
	};
	plan.items = pipeline->items[number] = add_channel(pipeline, size, first, STEP_INTAKE);
	plan.facts = pipeline->facts[number] = add_channel(pipeline, size, worker, STEP_TRACKER);
	plan.commands = pipeline->commands[number] = add_channel(pipeline, size, first, STEP_STAGE);
	plan.notes = add_notes_channel(pipeline, number, worker, STEP_RECORDER);
	worker->shard = pipeline->shards[number] = shard_create(&plan, registry);
}

static void add_stage(struct pipeline *pipeline, struct counter_registry *registry) {
	struct stage_plan plan = {
		.settings = pipeline->plan.correlate,
		.watch = &pipeline->workers[0].watch,
		.connection_slots = shard_connection_slots(pipeline->plan.correlate),
		.associations = pipeline->plan.transport->associations,
		.shard_count = pipeline->shard_count,
		.facts = pipeline->facts,
		.commands = pipeline->commands,
	};
	plan.notes = add_notes_channel(pipeline, pipeline->shard_count, &pipeline->workers[0], STEP_STAGE);
	pipeline->stage = stage_create(&plan, registry);
}

static void add_inlets(struct pipeline *pipeline, struct counter_registry *registry) {
	size_t count = pipeline->plan.source_count;
	pipeline->inlets = table_allocate(count, sizeof(*pipeline->inlets));
	pipeline->front.inlet_readers = table_allocate(count, sizeof(struct reader));
	for (size_t i = 0; i < count; i++) {
		struct inlet *inlet = &pipeline->inlets[i];
		inlet->source = pipeline->plan.sources[i];
		channel_init(&inlet->frames, INLET_CHANNEL, (struct stall){0});
		memset(inlet->frames.ring, 0, inlet->frames.size);
		pipeline->front.inlet_readers[i] = channel_reader(&inlet->frames);
	}
	for (unsigned number = 0; number < MIN(count, pipeline->plan.workers); number++)
		pipeline->workers[number].sieve = transport_sieve_create(registry);
}

static void add_worker(struct pipeline *pipeline, unsigned number, struct counter_registry *registry) {
	struct worker *worker = &pipeline->workers[number];
	worker->pipeline = pipeline;
	worker->number = number;
	worker->watch_in_use = worker->watch = pipeline->plan.watch;
	for (enum step step = 0; step < STEP_PUBLISHER; step++)
		worker->stall_points[step] = (struct stall_point){.worker = worker, .step = step};
	counters_register(registry, worker_counters, worker->counters, WORKER_COUNTERS);
}

struct pipeline *pipeline_create(const struct pipeline_plan *plan, struct counter_registry *registry) {
	struct pipeline *pipeline = table_allocate(1, sizeof(*pipeline));
	pipeline->plan = *plan;
	pipeline->watch = plan->watch;
	pipeline->is_live = plan->sources[0]->live;
	pipeline->notes_size = pipeline->is_live ? LIVE_NOTES_CHANNEL : CROSSING_CHANNEL;
	// One shard keeps a listing in capture order, and printing it is slower than one shard anyway.
	pipeline->shard_count = plan->list_message != NULL ? 1 : MAX(plan->workers - 1, 1);
	pipeline->channels = table_allocate(CHANNELS_OF_SHARD * pipeline->shard_count + 1, sizeof(struct channel));

	pipeline->front.transport =
		transport_create(plan->transport, registry, intake_message, &pipeline->front.intake);
	for (unsigned number = 0; number < plan->workers; number++)
		add_worker(pipeline, number, registry);
	if (plan->source_count > 1)
		add_inlets(pipeline, registry);
	for (unsigned number = 0; number < pipeline->shard_count; number++)
		add_shard(pipeline, number, registry);
	add_stage(pipeline, registry);
	front_init(pipeline);

	struct ledger_plan ledger = {
		.probe = plan->probe,
		.boot = plan->boot,
		.slots = plan->correlate->max_records,
		.part_messages = plan->settings->part_messages,
		.part_bytes = plan->settings->part_bytes,
		.emit = publisher_emit,
		.context = &pipeline->publisher,
	};
	pipeline->publisher.ledger = ledger_create(&ledger, registry);
	return pipeline;
}

void pipeline_destroy(struct pipeline *pipeline) {
	ledger_destroy(pipeline->publisher.ledger);
	stage_destroy(pipeline->stage);
	for (unsigned number = 0; number < pipeline->shard_count; number++)
		shard_destroy(pipeline->shards[number]);
	for (unsigned number = 0; number < pipeline->plan.workers; number++)
		if (pipeline->workers[number].sieve != NULL)
			transport_sieve_destroy(pipeline->workers[number].sieve);
	transport_destroy(pipeline->front.transport);
	for (size_t i = 0; pipeline->inlets != NULL && i < pipeline->plan.source_count; i++)
		channel_unmap(&pipeline->inlets[i].frames);
	table_free(pipeline->inlets, pipeline->plan.source_count, sizeof(*pipeline->inlets));
	table_free(pipeline->front.inlet_readers, pipeline->plan.source_count, sizeof(struct reader));
	for (size_t i = 0; i < pipeline->channel_count; i++)
		channel_unmap(&pipeline->channels[i]);
	table_free(pipeline->channels, pipeline->channel_count, sizeof(struct channel));
	table_free(pipeline, 1, sizeof(*pipeline));
}

void pipeline_stop(struct pipeline *pipeline) {
	pipeline->is_stopping = true;
}

struct indicator_table pipeline_indicators(void *context) {
	struct pipeline *pipeline = context;
	return shard_indicators(pipeline->shards, pipeline->shard_count);
}

int pipeline_unsupported_link(const struct pipeline *pipeline) {
	return transport_unsupported_link(pipeline->front.transport);
}

void pipeline_offer_watch(struct pipeline *pipeline, const struct watch_list *watch) {
	pipeline->watch = watch;
}

bool pipeline_watch_taken(const struct pipeline *pipeline) {
	for (unsigned number = 0; number < pipeline->plan.workers; number++)
		if (pipeline->workers[number].watch_in_use != pipeline->watch && !pipeline->workers[number].has_ended)
			return false;
	return true;
}

static uint64_t polls_of(const struct worker *worker) {
	return counter_get(&worker->counters[WORKER_BUSY_POLLS]) + counter_get(&worker->counters[WORKER_IDLE_POLLS]);
}

bool pipeline_is_turning(struct pipeline *pipeline) {
	for (unsigned number = 0; number < pipeline->plan.workers; number++)
		if (polls_of(&pipeline->workers[number]) == pipeline->polls_seen[number] &&
		    !pipeline->workers[number].has_ended)
			return false;
	for (unsigned number = 0; number < pipeline->plan.workers; number++)
		pipeline->polls_seen[number] = polls_of(&pipeline->workers[number]);
	return true;
}

// From the sources to the transport and the intake.
#include "base/clock.h"
#include "pipeline/state.h"

// How long frames wait in a receive ring for a publisher that stands still, and in an inlet for a source that lags.
#define PUBLISHER_PATIENCE (200 * MILLISECOND)
#define MERGE_PATIENCE (5 * SECOND)

struct frame_entry {
	struct entry entry;
	struct frame frame; // its number is how many frames its source has given since the entry before
	uint8_t data[];
};

static bool has_stood_still(struct standstill *standstill, uint64_t value, uint64_t patience) {
	uint64_t now = clock_monotonic();
	if (value != standstill->value || standstill->since == 0)
		*standstill = (struct standstill){.value = value, .since = now};
	return now - standstill->since > patience;
}

static void count_overload(struct worker *worker, size_t frames) {
	counter_add(&worker->counters[WORKER_FRAMES], frames);
	counter_add(&worker->counters[FRAMES_OVERLOAD], frames);
}

static void pass_on(struct worker *worker, struct inlet *inlet, const struct frame *frame) {
	uint32_t length = MIN(frame->length, CHANNEL_MAX_ENTRY - sizeof(struct frame_entry));
	size_t size = sizeof(struct frame_entry) + length;
	if (!channel_has_room(&inlet->frames, entry_size(size))) {
		count_overload(worker, 1);
		return;
	}
	struct frame_entry *entry = channel_add(&inlet->frames, frame->time, 0, size);
	entry->frame = *frame;
	entry->frame.data = memcpy(entry->data, frame->data, length);
	entry->frame.length = length;
	entry->frame.number = frame->number - inlet->last_number;
	inlet->last_number = frame->number;
}

static bool inlet_run(struct worker *worker, struct inlet *inlet) {
	struct frame frames[BURST_FRAMES];
	size_t count = inlet->source->receive(inlet->source, frames);
	size_t kept = transport_sieve(worker->sieve, frames, count);
	for (size_t i = 0; i < kept; i++)
		pass_on(worker, inlet, &frames[i]);
	inlet->has_ended = inlet->source->ended || worker->pipeline->is_stopping;
	channel_publish(&inlet->frames, inlet->has_ended ? ORDER_END : inlet->source->time);
	return count > 0;
}

bool inlets_run(struct worker *worker) {
	const struct pipeline *pipeline = worker->pipeline;
	bool had_work = false;
	for (size_t i = worker->number; i < pipeline->plan.source_count; i += pipeline->plan.workers)
		if (!pipeline->inlets[i].has_ended)
			had_work |= inlet_run(worker, &pipeline->inlets[i]);
	return had_work;
}

bool inlets_have_ended(const struct worker *worker) {
	const struct pipeline *pipeline = worker->pipeline;
	for (size_t i = worker->number; pipeline->inlets != NULL && i < pipeline->plan.source_count;
	     i += pipeline->plan.workers)
		if (!pipeline->inlets[i].has_ended)
			return false;
	return true;
}

// The inlet whose frame is next by time, or NULL if one that has none may still give an earlier frame.
static struct reader *next_inlet(struct pipeline *pipeline) {
	struct front *front = &pipeline->front;
	size_t count = pipeline->plan.source_count;
	struct reader *earliest = reader_earliest(front->inlet_readers, count);
	if (reader_peek(earliest) != NULL)
		return earliest;
	struct reader *waiting = NULL;
	bool is_short_of_room = false;
	for (struct reader *reader = front->inlet_readers; reader < front->inlet_readers + count; reader++) {
		is_short_of_room |= reader->limit - reader->position > reader->channel->size / 2;
		if (reader_peek(reader) != NULL &&
		    (waiting == NULL || reader_horizon(reader) < reader_horizon(waiting)))
			waiting = reader;
	}
	// A port whose worker is held up must not make the others lose frames, or stop them for good.
	if (waiting == NULL ||
	    !(is_short_of_room || has_stood_still(&front->merge_standstill, reader_horizon(earliest), MERGE_PATIENCE)))
		return NULL;
	counter_step(&pipeline->workers[0].counters[MERGE_OVERTAKES]);
	return waiting;
}

// Plays a source's part for the inlets together, which stay unreleased until the next call.
static size_t merge_inlets(struct source *merged, struct frame frames[BURST_FRAMES]) {
	struct front *front = CONTAINER_OF(merged, struct front, merged);
	struct pipeline *pipeline = CONTAINER_OF(front, struct pipeline, front);
	size_t inlets = pipeline->plan.source_count, count = 0;
	for (size_t i = 0; i < inlets; i++) {
		reader_release(&front->inlet_readers[i]);
		reader_refresh(&front->inlet_readers[i]);
	}
	for (struct reader *reader; count < BURST_FRAMES && (reader = next_inlet(pipeline)) != NULL; count++) {
		const struct frame_entry *entry = (const struct frame_entry *)reader_peek(reader);
		frames[count] = entry->frame;
		frames[count].number = front->frame_number += entry->frame.number;
		reader_step(reader, &entry->entry);
	}
	uint64_t horizon = reader_horizon(reader_earliest(front->inlet_readers, inlets));
	merged->ended = horizon == ORDER_END;
	merged->time = merged->ended ? merged->time : horizon;
	return count;
}

void front_init(struct pipeline *pipeline) {
	struct front *front = &pipeline->front;
	front->merged = (struct source){.receive = merge_inlets, .live = pipeline->is_live};
	front->source = pipeline->inlets != NULL ? &front->merged : pipeline->plan.sources[0];
	intake_init(&front->intake, pipeline->items, pipeline->shard_count);
}

// Whether the publisher is far behind; `progress` changes whenever it gets on.
static bool is_congested(const struct pipeline *pipeline, uint64_t *progress) {
	bool is_nearly_full = false;
	for (unsigned i = 0; i <= pipeline->shard_count; i++) {
		is_nearly_full |= channel_backlog(pipeline->notes[i]) > pipeline->notes_size / 2;
		*progress += atomic_load_explicit(&pipeline->notes[i]->released, memory_order_relaxed);
	}
	return is_nearly_full;
}

bool front_run(struct pipeline *pipeline) {
	struct front *front = &pipeline->front;
	struct source *source = front->source;
	if (front->has_ended)
		return false;

	// A slow publisher is given time, which the receive ring bridges. For one that is stuck, frames are dropped
	// here, where nothing is yet half done; the gap in their TSNs then marks the records that lack them.
	uint64_t progress = 0;
	bool is_dropping = source->live && is_congested(pipeline, &progress);
	if (UNLIKELY(is_dropping) && !has_stood_still(&front->publisher_standstill, progress, PUBLISHER_PATIENCE))
		return false;

	struct frame frames[BURST_FRAMES];
	size_t count = source->receive(source, frames);
	if (UNLIKELY(is_dropping)) {
		count_overload(&pipeline->workers[0], count);
	} else if (count > 0) {
		transport_process(front->transport, frames, count);
		intake_time(&front->intake, frames[count - 1].time);
	} else if (source->live && source->time != 0) {
		transport_advance(front->transport, source->time);
		intake_time(&front->intake, source->time);
	}

	// Inlets stop by themselves, and what they have passed on is still read.
	front->has_ended = source->ended || (pipeline->inlets == NULL && pipeline->is_stopping);
	if (front->has_ended) {
		transport_finish(front->transport);
		intake_end(&front->intake);
	}
	intake_publish(&front->intake);
	return count > 0 || front->has_ended;
}

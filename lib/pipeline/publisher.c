// The publisher: reads the workers' notes into the ledger, whose events go to the sinks.
#include "base/clock.h"
#include "correlate/notes.h"
#include "pipeline/state.h"

enum {
	// Notes read from one channel before the sinks and the other channels get a turn.
	BATCH = 1024,
	PREFETCH_AHEAD = 32,
};

#define NAP (500 * MICROSECOND)
#define POLL_INTERVAL (250 * MICROSECOND)

void publisher_emit(void *context, const struct trace_event *event) {
	const struct publisher *publisher = context;
	for (size_t i = 0; i < publisher->sink_count; i++)
		publisher->sinks[i]->event(publisher->sinks[i], event);
}

static void take_message(const struct pipeline *pipeline, const struct message_note *note) {
	struct trace_message message = packed_unpack((const struct packed_message *)note->message);
	if (note->head.entry.kind == NOTE_LISTING)
		pipeline->plan.list_message(pipeline->plan.context, &message);
	else
		ledger_add_message(pipeline->publisher.ledger, note->head.record, &message,
				   note->head.entry.kind == NOTE_MESSAGE);
}

static void take_note(const struct pipeline *pipeline, const struct note *note) {
	struct ledger *ledger = pipeline->publisher.ledger;
	switch ((enum note_kind)note->entry.kind) {
	case NOTE_OPEN:
		ledger_open(ledger, note->record, note->detail, &((const struct order_note *)note)->order);
		break;
	case NOTE_SUPPLY:
		ledger_supply(ledger, note->record, &((const struct order_note *)note)->order);
		break;
	case NOTE_SUBJECT:
		ledger_set_subject(ledger, note->record, &((const struct subject_note *)note)->subject);
		break;
	case NOTE_ABSORB:
		ledger_absorb(ledger, note->record, note->detail);
		break;
	case NOTE_CLOSE:
		ledger_close(ledger, note->record, note->detail);
		break;
	case NOTE_OMITTED:
		ledger_add_omitted(ledger, note->record, note->detail);
		break;
	case NOTE_MESSAGE:
	case NOTE_UNLISTED:
	case NOTE_LISTING:
		take_message(pipeline, (const struct message_note *)note);
		break;
	case NOTE_FENCE:
		break;
	}
}

// Many at a time, so that their page walks overlap.
static void prefetch_ahead(const struct publisher *publisher, struct note_reader *notes) {
	notes->ahead.limit = notes->reader.limit;
	for (const struct entry *entry; notes->lead < PREFETCH_AHEAD && (entry = reader_peek(&notes->ahead)) != NULL;
	     notes->lead++) {
		ledger_prefetch(publisher->ledger, ((const struct note *)entry)->record);
		reader_step(&notes->ahead, entry);
	}
}

static void step(struct note_reader *notes, const struct note *note) {
	reader_step(&notes->reader, &note->entry);
	notes->lead--;
}

// Reads on while `budget` lasts. Returns the fence that it stopped at, or NULL.
static const struct note *read_to_fence(const struct pipeline *pipeline, struct note_reader *notes, size_t *budget) {
	for (; *budget > 0; --*budget) {
		if (notes->lead == 0)
			prefetch_ahead(&pipeline->publisher, notes);
		const struct note *note = (const struct note *)reader_peek(&notes->reader);
		if (note == NULL || note->entry.kind == NOTE_FENCE)
			return note;
		take_note(pipeline, note);
		step(notes, note);
	}
	return NULL;
}

bool publisher_run(struct pipeline *pipeline) {
	struct note_reader *notes = pipeline->publisher.notes, *stage_notes = &notes[pipeline->shard_count];
	// The stage's last: what it said before a recorder's message is then in sight too.
	for (unsigned i = 0; i <= pipeline->shard_count; i++)
		reader_refresh(&notes[i].reader);

	size_t budget = BATCH;
	for (const struct note *fence; (fence = read_to_fence(pipeline, stage_notes, &budget)) != NULL; budget--) {
		const struct note *twin = read_to_fence(pipeline, &notes[fence->detail], &budget);
		if (twin == NULL)
			break;
		step(&notes[fence->detail], twin);
		step(stage_notes, fence);
	}
	bool had_work = budget < BATCH;
	for (unsigned shard = 0; shard < pipeline->shard_count; shard++) {
		budget = BATCH;
		read_to_fence(pipeline, &notes[shard], &budget);
		had_work |= budget < BATCH;
	}
	for (unsigned i = 0; i <= pipeline->shard_count; i++)
		reader_release(&notes[i].reader);
	return had_work;
}

static bool has_ended(const struct pipeline *pipeline) {
	for (unsigned i = 0; i <= pipeline->shard_count; i++)
		if (reader_horizon(&pipeline->publisher.notes[i].reader) != ORDER_END)
			return false;
	return true;
}

void pipeline_publish(struct pipeline *pipeline, struct event_sink *const *sinks, size_t count) {
	pipeline->publisher.sinks = sinks;
	pipeline->publisher.sink_count = count;
	for (uint64_t polled = 0; !has_ended(pipeline);) {
		bool had_work = publisher_run(pipeline);
		uint64_t now = clock_monotonic();
		if (!had_work || now - polled >= POLL_INTERVAL) {
			polled = now;
			for (size_t i = 0; i < count; i++)
				if (sinks[i]->poll != NULL)
					sinks[i]->poll(sinks[i], now);
		}
		if (!had_work)
			clock_sleep(NAP);
	}
}

void pipeline_run_inline(struct pipeline *pipeline, struct event_sink *const *sinks, size_t count) {
	pipeline->publisher.sinks = sinks;
	pipeline->publisher.sink_count = count;
	pipeline->is_inline = true;
	pipeline_work(pipeline, 0);
}

// A worker's loop.
#include "base/clock.h"
#include "correlate/items.h"
#include "pipeline/state.h"

#include <sched.h>

enum {
	// The later steps wait for memory a few times in each round, however few messages it holds.
	MESSAGES_OF_ROUND = 192,
	MOST_BURSTS_OF_ROUND = 64,
	SPINS = 200,
	YIELDS = 20,
	NAP_STEPS = 25,
};

// Naps grow longer as idleness lasts, up to one that is still short beside the time that a receive ring lasts.
#define NAP_STEP (20 * MICROSECOND)

// Only after a run of rounds without work does a worker make a system call.
static void back_off(struct worker *worker, bool had_work) {
	worker->idle_rounds = had_work ? 0 : MIN(worker->idle_rounds + 1, SPINS + YIELDS + NAP_STEPS);
	if (worker->idle_rounds < SPINS || !worker->pipeline->plan.settings->idle_backoff)
		return;
	if (worker->idle_rounds <= SPINS + YIELDS)
		sched_yield();
	else
		clock_sleep((worker->idle_rounds - SPINS - YIELDS) * NAP_STEP);
}

static bool run_steps_after(struct worker *worker, enum step step) {
	struct pipeline *pipeline = worker->pipeline;
	bool had_work = false;
	if (step < STEP_TRACKER && worker->shard != NULL)
		had_work |= tracker_run(worker->shard);
	if (step < STEP_STAGE && worker->number == 0)
		had_work |= stage_run(pipeline->stage);
	if (step < STEP_RECORDER && worker->shard != NULL)
		had_work |= recorder_run(worker->shard);
	if (UNLIKELY(pipeline->is_inline))
		had_work |= publisher_run(pipeline);
	return had_work;
}

void worker_stall(void *stall_point) {
	const struct stall_point *point = stall_point;
	struct worker *worker = point->worker;
	if (point->step == STEP_INTAKE)
		intake_publish(&worker->pipeline->front.intake);
	else if (point->step == STEP_TRACKER)
		tracker_publish(worker->shard);
	else if (point->step == STEP_STAGE)
		stage_publish(worker->pipeline->stage);
	else
		recorder_publish(worker->shard);
	back_off(worker, run_steps_after(worker, point->step));
}

// Between rounds no stage holds the list, so the old one is free once every worker has been here.
static void take_watch(struct worker *worker) {
	const struct watch_list *watch = atomic_load_explicit(&worker->pipeline->watch, memory_order_acquire);
	if (UNLIKELY(watch != worker->watch))
		worker->watch_in_use = worker->watch = watch;
}

static bool has_ended(const struct worker *worker) {
	return (worker->number != 0 || stage_has_ended(worker->pipeline->stage)) &&
	       (worker->shard == NULL || shard_has_ended(worker->shard)) && inlets_have_ended(worker);
}

static bool take_bursts(struct pipeline *pipeline) {
	const struct intake *intake = &pipeline->front.intake;
	uint64_t enough = intake->order + (uint64_t)MESSAGES_OF_ROUND * ORDER_STEP;
	unsigned bursts = 0;
	while (bursts < MOST_BURSTS_OF_ROUND && intake->order < enough && front_run(pipeline))
		bursts++;
	return bursts > 0;
}

void pipeline_work(void *context, unsigned number) {
	struct pipeline *pipeline = context;
	struct worker *worker = &pipeline->workers[number];
	for (;;) {
		take_watch(worker);
		bool had_work = worker->sieve != NULL && inlets_run(worker);
		if (number == 0)
			had_work |= take_bursts(pipeline);
		had_work |= run_steps_after(worker, STEP_INTAKE);
		counter_step(&worker->counters[had_work ? WORKER_BUSY_POLLS : WORKER_IDLE_POLLS]);
		if (!had_work && has_ended(worker))
			break;
		back_off(worker, had_work);
	}
	worker->has_ended = true;
}

// Keeps the probes' statuses, and turns their totals into rates and history.
#include "web/fleet.h"

#include "base/memory.h"
#include "web/http.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

// A probe first heard within this time of its start has no past that would show as a spike.
#define YOUNG_PROBE (60 * SECOND)
#define RATE_SMOOTHING (5 * SECOND)
// A probe sends its status every second.
#define RECENTLY (10 * SECOND)

#define COUNTERS(...) ((const char *const[]){__VA_ARGS__, NULL})

const struct headline_info headlines[HEADLINES] = {
	[HEADLINE_FRAMES] = {"frames", "frames_total", "Frames that the probe read", COUNTERS("frames")},
	[HEADLINE_MESSAGES] = {"messages", "messages_total", "RANAP messages that the probe read",
			       COUNTERS("ranap_messages")},
	[HEADLINE_DROPS] = {"drops", "drops_total", "Frames and events that the probe had no room for",
			    COUNTERS("port_drops", "frames_overload", "link_events_dropped")},
	[HEADLINE_TAP_LOSS] = {"tap_loss", "tap_loss_total", "SCTP chunks that the tap did not deliver",
			       COUNTERS("sctp_chunks_lost")},
	[HEADLINE_SPOOL] = {"spool_bytes", "spool_bytes", "What waits in the probe's spool", COUNTERS("spool_bytes")},
};

struct history_step {
	uint64_t number; // its time divided by HISTORY_STEP
	double counts[SERIES];
};

struct fleet {
	pthread_mutex_t lock;
	uint64_t started;
	size_t count;
	struct fleet_probe probes[FLEET_MAX_PROBES];
	struct history_step history[HISTORY_STEPS];
};

struct fleet *fleet_create(uint64_t now) {
	struct fleet *fleet = allocate(1, sizeof(*fleet));
	pthread_mutex_init(&fleet->lock, NULL);
	fleet->started = now;
	return fleet;
}

void fleet_destroy(struct fleet *fleet) {
	for (size_t i = 0; i < fleet->count; i++)
		probe_status_free(&fleet->probes[i].status);
	pthread_mutex_destroy(&fleet->lock);
	free(fleet);
}

static bool is_namesake(const struct fleet_probe *left, const struct fleet_probe *right) {
	return left->boot != right->boot && strcmp(left->name, right->name) == 0;
}

static bool is_silent(const struct fleet_probe *probe, uint64_t now) {
	return probe->contact + RECENTLY < now;
}

// Only silence tells a probe's earlier run from one beside it, such as one that reads a file on the same machine.
static void forget_earlier_runs(struct fleet *fleet, const struct fleet_probe *latest) {
	for (size_t i = fleet->count; i-- > 0;) {
		struct fleet_probe *probe = &fleet->probes[i];
		if (!is_namesake(probe, latest) || !is_silent(probe, latest->contact) ||
		    (latest->status.reads_files && !probe->status.reads_files))
			continue;
		probe_status_free(&probe->status);
		*probe = fleet->probes[--fleet->count];
		fleet->probes[fleet->count] = (struct fleet_probe){0};
	}
}

static bool is_same_run(const struct fleet_probe *left, const struct fleet_probe *right) {
	return left->boot == right->boot && strcmp(left->name, right->name) == 0;
}

static struct fleet_probe *place_for(struct fleet *fleet, const struct fleet_probe *latest) {
	struct fleet_probe *quietest = fleet->probes;
	for (struct fleet_probe *probe = fleet->probes; probe < fleet->probes + fleet->count; probe++) {
		if (is_same_run(probe, latest))
			return probe;
		if (probe->contact < quietest->contact)
			quietest = probe;
	}
	return fleet->count < FLEET_MAX_PROBES ? &fleet->probes[fleet->count++] : quietest;
}

static uint64_t series_total(const struct fleet_probe *probe, unsigned series) {
	if (series >= SERIES_HEADLINES)
		return probe->headlines[series - SERIES_HEADLINES];
	uint64_t total = 0;
	for (size_t i = 0; i < probe->status.indicators.count; i++)
		total += probe->status.indicators.rows[i].values[series];
	return total;
}

// Shares the counts among the steps that the interval before `now` touches.
static void add_history(struct fleet *fleet, const double counts[SERIES], uint64_t interval, uint64_t now) {
	uint64_t since = now - MIN(interval, (HISTORY_STEPS - 1) * HISTORY_STEP);
	for (uint64_t number = since / HISTORY_STEP; number <= now / HISTORY_STEP; number++) {
		struct history_step *step = &fleet->history[number % HISTORY_STEPS];
		if (step->number != number)
			*step = (struct history_step){.number = number};
		uint64_t overlap = MIN(now, (number + 1) * HISTORY_STEP) - MAX(since, number * HISTORY_STEP);
		for (unsigned series = 0; series < SERIES; series++)
			step->counts[series] += counts[series] * (double)overlap / (double)interval;
	}
}

static void account(struct fleet *fleet, const struct fleet_probe *before, struct fleet_probe *probe) {
	static const struct fleet_probe nothing;
	bool continues = before->readable && is_same_run(before, probe);
	if (!continues && probe->status.uptime > YOUNG_PROBE)
		return;
	if (!continues)
		before = &nothing;
	// The probe's own clock, since statuses may queue and then arrive together.
	uint64_t interval = MAX(probe->status.uptime - MIN(before->status.uptime, probe->status.uptime), MILLISECOND);
	double counts[SERIES];
	for (unsigned series = 0; series < SERIES; series++) {
		uint64_t total = series_total(probe, series);
		counts[series] = (double)(total - MIN(series_total(before, series), total));
	}
	add_history(fleet, counts, interval, probe->contact);

	double weight = continues ? MIN((double)interval / (double)RATE_SMOOTHING, 1) : 1;
	for (unsigned i = 0; i < HEADLINE_RATES; i++) {
		double rate = counts[SERIES_HEADLINES + i] * (double)SECOND / (double)interval;
		probe->rates[i] = weight * rate + (1 - weight) * before->rates[i];
	}
}

void fleet_note(struct fleet *fleet, const char *name, uint64_t boot, struct bytes status, uint64_t now) {
	struct fleet_probe probe = {.boot = boot, .contact = now};
	snprintf(probe.name, sizeof(probe.name), "%s", name);
	make_printable(probe.name);
	probe.readable = probe_status_parse(status, &probe.status);
	for (unsigned i = 0; i < HEADLINES; i++)
		for (const char *const *part = headlines[i].counters; *part != NULL; part++)
			probe.headlines[i] += json_integer_value(json_object_get(probe.status.counters, *part));

	pthread_mutex_lock(&fleet->lock);
	forget_earlier_runs(fleet, &probe);
	struct fleet_probe *place = place_for(fleet, &probe), before = *place;
	if (probe.readable)
		account(fleet, &before, &probe);
	*place = probe;
	pthread_mutex_unlock(&fleet->lock);
	probe_status_free(&before.status);
}

// A probe on ports goes before one on files; then the longer run, of those that go on, or else the later.
static bool stands_for_name(const struct fleet_probe *probe, const struct fleet_probe *namesake, uint64_t now) {
	if (probe->status.reads_files != namesake->status.reads_files)
		return namesake->status.reads_files;
	if (is_silent(probe, now) || is_silent(namesake, now))
		return probe->contact > namesake->contact;
	return probe->status.uptime > namesake->status.uptime;
}

static void mark_namesakes(struct fleet_snapshot *snapshot, uint64_t now) {
	struct fleet_probe *end = snapshot->probes + snapshot->count;
	for (struct fleet_probe *probe = snapshot->probes; probe < end; probe++)
		for (struct fleet_probe *other = probe + 1; other < end && !probe->name_taken; other++)
			if (is_namesake(probe, other) && !other->name_taken)
				(stands_for_name(probe, other, now) ? other : probe)->name_taken = true;
}

struct fleet_snapshot *fleet_snapshot(struct fleet *fleet, uint64_t now) {
	struct fleet_snapshot *snapshot = allocate(1, sizeof(*snapshot));
	uint64_t last = now / HISTORY_STEP;
	uint64_t first = MAX(MIN(fleet->started, now) / HISTORY_STEP, last - (HISTORY_STEPS - 1));
	snapshot->first_step = first * HISTORY_STEP;
	snapshot->steps = last - first + 1;

	pthread_mutex_lock(&fleet->lock);
	snapshot->count = fleet->count;
	snapshot->probes = copy_bytes(fleet->probes, fleet->count * sizeof(*fleet->probes));
	for (size_t i = 0; i < fleet->count; i++)
		probe_status_copy(&snapshot->probes[i].status, &fleet->probes[i].status);
	for (uint64_t number = first; number <= last; number++) {
		const struct history_step *step = &fleet->history[number % HISTORY_STEPS];
		if (step->number == number)
			memcpy(snapshot->history[number - first], step->counts, sizeof(step->counts));
	}
	pthread_mutex_unlock(&fleet->lock);
	mark_namesakes(snapshot, now);
	return snapshot;
}

void fleet_snapshot_free(struct fleet_snapshot *snapshot) {
	for (size_t i = 0; i < snapshot->count; i++)
		probe_status_free(&snapshot->probes[i].status);
	free(snapshot->probes);
	free(snapshot);
}

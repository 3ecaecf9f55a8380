// Starts flows, interleaves their steps by time, and turns them into frames.
#include "synth/synth.h"

#include "base/memory.h"
#include "synth/answers.h"
#include "synth/layer3.h"
#include "synth/packet.h"
#include "synth/pdu.h"
#include "synth/repertoire.h"
#include "synth/schedule.h"

#include <stdlib.h>

// How long SCTP holds a packet open for another message.
#define BUNDLING_DELAY (20 * MICROSECOND)

enum {
	// After so many flows without a connection, the scenarios are taken to open none, as with paging alone.
	CONNECTIONLESS_FLOWS = 20,
};

struct synth {
	struct synth_settings settings;
	struct network network;
	struct repertoire repertoire;
	struct schedule schedule;
	struct answers answers;
	struct synth_totals totals;
	struct dice user_plane_dice; // of its own, so that the user plane leaves the signalling as it is
	struct path *owing;          // the path that has to acknowledge next
	uint64_t flows, waiting_steps;
	uint64_t time; // of the latest frame
	bool winding_down, finished;
	struct flow flow;
};

struct synth_settings synth_defaults(void) {
	return (struct synth_settings){
		.seed = 1,
		.start = UINT64_C(1767225600) * SECOND, // 2026-01-01
		.subscribers = 1000,
		.rncs = 3,
		.concurrent = 12,
		.traced_percent = 2,
		.apn = "internet.example",
	};
}

static bool wants_more(const struct synth *synth) {
	const struct synth_settings *settings = &synth->settings;
	const struct synth_totals *totals = &synth->totals;
	double frames_to_come = (double)synth->waiting_steps * 100 / (100 - settings->user_plane_percent);
	uint64_t opened =
		totals->connections == 0 && synth->flows >= CONNECTIONLESS_FLOWS ? synth->flows : totals->connections;
	return !synth->winding_down && (settings->connections == 0 || opened < settings->connections) &&
	       (settings->frames == 0 || (double)totals->frames + frames_to_come < (double)settings->frames);
}

static void start_flow(struct synth *synth) {
	struct flow *flow = &synth->flow;
	flow_begin(flow, synth->time);
	flow_linger(flow, 0, 2000);
	repertoire_play(&synth->repertoire, flow);
	synth->flows++;
	synth->waiting_steps += flow->step_count;
	schedule_add(&synth->schedule, script_pack(flow));
}

bool synth_check(const struct synth_settings *settings, struct error *error) {
	return layer3_check_apn(settings->apn, error) && repertoire_check(settings, error);
}

struct synth *synth_create(const struct synth_settings *settings) {
	struct synth *synth = allocate(1, sizeof(*synth));
	synth->settings = *settings;
	repertoire_choose(&synth->repertoire, settings);
	network_open(&synth->network, settings);
	synth->schedule.heap = allocate(settings->concurrent, sizeof(struct appointment));
	synth->answers = (struct answers){.expectations = settings->expectations, .messages = settings->messages};
	synth->user_plane_dice.state = dice_roll(&synth->network.dice);
	synth->time = settings->start;
	synth->flow.settings = &synth->settings;
	synth->flow.network = &synth->network;
	synth->flow.dice = &synth->network.dice;
	synth->flow.totals = &synth->totals;
	synth->flow.pdus = pdu_cache_create();
	while (synth->schedule.count < settings->concurrent && wants_more(synth))
		start_flow(synth);
	return synth;
}

static void end_flow(struct synth *synth, struct script *script) {
	answers_flow_ended(&synth->answers, script, synth->time);
	script_vacate(script, &synth->network);
	free(script);
	if (wants_more(synth))
		start_flow(synth);
}

static const struct cue *next_cue(const struct synth *synth) {
	return synth->schedule.count > 0 ? synth->schedule.heap[0].script->next : NULL;
}

static void send_next_cue(struct synth *synth, struct synth_frame *frame) {
	struct script *script = synth->schedule.heap[0].script;
	const struct cue *cue = script->next;
	packet_add(frame, cue->path, cue->selector, (struct bytes){cue->sccp, cue->length});
	if (cue->message)
		answers_message_sent(&synth->answers, cue->message, synth->totals.frames, synth->time);
	if (cue->shown_rnc && cue->shown_rnc->shown_frame == 0)
		cue->shown_rnc->shown_frame = synth->totals.frames;
	synth->waiting_steps--;
	script_advance(script);
	schedule_settle_first(&synth->schedule);
	if (!script->next)
		end_flow(synth, script);
}

static void send_signalling(struct synth *synth, struct synth_frame *frame) {
	const struct cue *cue = next_cue(synth);
	struct path *path = cue->path;
	synth->time = cue->time;
	packet_begin(frame, path);
	do {
		send_next_cue(synth, frame);
		cue = next_cue(synth);
	} while (cue && cue->path == path && cue->time <= synth->time + BUNDLING_DELAY &&
		 packet_has_room(frame, cue->length));
	packet_finish(frame, path);
	if (packet_owes_acknowledgement(path->reverse))
		synth->owing = path->reverse;
}

static void send_acknowledgement(struct synth *synth, struct synth_frame *frame) {
	packet_begin(frame, synth->owing);
	packet_finish(frame, synth->owing);
	synth->owing = NULL;
}

// Spreads the user plane over the time until the next signalling.
static void send_user_plane(struct synth *synth, struct synth_frame *frame) {
	double share = 1 - synth->settings.user_plane_percent / 100;
	synth->time += (uint64_t)((double)(synth->schedule.heap[0].time - synth->time) * share);
	synth->totals.user_plane_frames++;
	packet_user_plane(frame, &synth->network, &synth->user_plane_dice);
}

bool synth_next(struct synth *synth, struct synth_frame *frame) {
	if (synth->schedule.count == 0) {
		if (!synth->finished)
			answers_finish(&synth->answers, &synth->network, &synth->totals, synth->time);
		synth->finished = true;
		return false;
	}
	synth->totals.frames++;
	if (dice_chance(&synth->user_plane_dice, synth->settings.user_plane_percent))
		send_user_plane(synth, frame);
	else if (synth->owing)
		send_acknowledgement(synth, frame);
	else
		send_signalling(synth, frame);
	frame->time = synth->time;
	return true;
}

void synth_wind_down(struct synth *synth) {
	synth->winding_down = true;
}

struct synth_totals synth_totals(const struct synth *synth) {
	return synth->totals;
}

// Playing what is left, unheard, releases it in the usual way.
void synth_destroy(struct synth *synth) {
	struct synth_frame frame;
	synth->answers.expectations = synth->answers.messages = NULL;
	synth->settings.user_plane_percent = 0;
	synth_wind_down(synth);
	while (synth_next(synth, &frame))
		continue;
	pdu_cache_destroy(synth->flow.pdus);
	buffer_free(&synth->flow.octets);
	free(synth->schedule.heap);
	network_close(&synth->network);
	free(synth);
}

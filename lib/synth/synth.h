// Generates Iu traffic from a seed, and says which records and indicators must result. One thread uses a generator.
#pragma once

#include "base/log.h"

#include <stdio.h>

enum {
	SYNTH_FRAME_MAX = 1514,
	SYNTH_APN_MAX = 99,
};

// The generator keeps the texts and streams, so they must outlive it.
struct synth_settings {
	uint64_t seed;
	uint64_t start; // the time of the first frame

	// No new flow starts once either is reached, and those under way run to their end. 0 is no limit.
	uint64_t connections, frames;

	unsigned subscribers; // at least `concurrent`
	unsigned rncs;
	unsigned concurrent;       // flows under way at once
	double traced_percent;     // of the everyday flows
	double user_plane_percent; // of the frames; under 100
	// If not 0, each pause within a flow is random with this mean, so that any open connection is as likely as
	// another to send next. At most a second.
	uint64_t mean_gap;
	bool reuse_references; // a released local reference is soon taken again
	bool showcase;         // the first flows are a fixed, varied set of traced ones
	const char *apn;

	// Names of scenarios, or "all", to play in turn in place of the everyday mix.
	const char *const *scenarios;
	size_t scenario_count;

	FILE *expectations; // optional: JSON Lines of records, indicators and totals
	FILE *messages;     // optional: a JSON line for each RANAP message, with its true subscriber
};

struct synth_frame {
	uint64_t time;
	size_t length;
	uint8_t data[SYNTH_FRAME_MAX];
};

struct synth_totals {
	uint64_t frames, user_plane_frames, ranap_messages, connections, records;
};

struct synth_settings synth_defaults(void);

// False if a scenario is unknown or the APN cannot be encoded.
bool synth_check(const struct synth_settings *settings, struct error *error);
// The settings pass synth_check.
struct synth *synth_create(const struct synth_settings *settings);
// False after the last frame; the expectations are then complete.
bool synth_next(struct synth *synth, struct synth_frame *frame);
// Starts no more flows.
void synth_wind_down(struct synth *synth);
// Final once synth_next has returned false.
struct synth_totals synth_totals(const struct synth *synth);
void synth_destroy(struct synth *synth);

// A line for each scenario, with its name and what it plays.
void synth_list_scenarios(FILE *out);

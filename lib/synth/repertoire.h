// Chooses the scenario that each flow plays.
#pragma once

#include "synth/scenario.h"

enum {
	REPERTOIRE_MAX = 128,
};

struct repertoire {
	const struct scenario *scenarios[REPERTOIRE_MAX];
	size_t count;
	bool in_turn;    // else each is drawn by its share
	unsigned shares; // their sum
	uint64_t played;
};

bool repertoire_check(const struct synth_settings *settings, struct error *error);
void repertoire_choose(struct repertoire *repertoire, const struct synth_settings *settings);
void repertoire_play(struct repertoire *repertoire, struct flow *flow);

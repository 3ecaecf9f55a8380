// Writes what a probe must find in the traffic, as JSON Lines.
#pragma once

#include "synth/script.h"

// Starts as zeroes, with either stream set or not.
struct answers {
	FILE *expectations, *messages;
	json_t *unended; // records whose end depends on how long the capture runs
};

// Completes and releases a cue's message, now that it is in a frame.
void answers_message_sent(struct answers *answers, json_t *message, uint64_t frame, uint64_t time);
// Completes and releases the records of a script whose last step was sent at `time`.
void answers_flow_ended(struct answers *answers, const struct script *script, uint64_t time);
// The last frame was at `time`.
void answers_finish(struct answers *answers, const struct network *network, const struct synth_totals *totals,
		    uint64_t time);

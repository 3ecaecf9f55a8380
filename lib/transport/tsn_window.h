// The recent TSNs of one direction of an association: which were seen, with what content, and which were
// acknowledged without being seen. TSNs wrap, so only their differences mean anything.
#pragma once

#include "base/common.h"

enum {
	// So many chunks in a row that fit nowhere mean that the numbering has started afresh.
	TSN_STRAYS_TO_RESTART = 4,
};

enum tsn_verdict {
	TSN_NEW,
	TSN_LATE,
	TSN_DUPLICATE,
	TSN_REUSED, // seen before, with other content
	TSN_FAR,    // outside the window
};

// Starts zeroed but for `prints` and `size`.
struct tsn_window {
	uint32_t *prints; // a chunk's fingerprint by its TSN; 0 for one not seen
	uint32_t size;    // a power of two
	uint32_t depth;   // how many prints, up to `highest`, are valid; 0 until the numbering is known
	uint32_t highest;
	uint32_t settled; // every TSN up to here was seen, is counted as lost, or is in `slid_out`
	bool owed;        // `acknowledged` is beyond `settled`
	uint8_t stray_count;
	uint32_t acknowledged;
	uint32_t slid_out;     // unseen TSNs that left the window before they were acknowledged
	uint32_t disturbances; // rises whenever a chunk is not simply the next
	uint32_t stray_prints[TSN_STRAYS_TO_RESTART];
};

static inline bool tsn_after(uint32_t tsn, uint32_t other) {
	return (int32_t)(tsn - other) > 0;
}

// Takes the chunk if it is simply the next, with nothing outstanding. A print is never 0.
static inline bool tsn_window_take_next(struct tsn_window *window, uint32_t tsn, uint32_t print) {
	if (tsn != window->highest + 1 || window->settled != window->highest || window->owed || window->depth == 0)
		return false;
	window->prints[tsn & (window->size - 1)] = print;
	window->highest = window->settled = tsn;
	window->depth += window->depth < window->size;
	window->stray_count = 0;
	return true;
}

// If so, an acknowledgement of `tsn` says nothing new.
static inline bool tsn_window_has_seen_up_to(const struct tsn_window *window, uint32_t tsn) {
	return !tsn_after(tsn, window->settled) && window->depth != 0 && window->slid_out == 0;
}

enum tsn_verdict tsn_window_judge(const struct tsn_window *window, uint32_t tsn, uint32_t print);
// Judges any chunk, and remembers it.
enum tsn_verdict tsn_window_take(struct tsn_window *window, uint32_t tsn, uint32_t print);
void tsn_window_acknowledge(struct tsn_window *window, uint32_t tsn);
// Stops waiting for the acknowledged TSNs up to `tsn`.
void tsn_window_give_up(struct tsn_window *window, uint32_t tsn);
// How many more TSNs are now known to be lost: acknowledged, unseen, and overtaken or given up.
uint32_t tsn_window_collect_lost(struct tsn_window *window);

// Duplicates, late chunks and loss in one direction of an association.
#include "transport/tsn_window.h"

// A longer step forwards is taken for another numbering, not for loss.
enum {
	LONGEST_JUMP = 1 << 20,
};

static uint32_t *print_of(const struct tsn_window *window, uint32_t tsn) {
	return &window->prints[tsn & (window->size - 1)];
}

static bool is_shortly_after(uint32_t tsn, uint32_t other) {
	return tsn - other - 1 < LONGEST_JUMP;
}

static void start_at(struct tsn_window *window, uint32_t tsn, uint32_t print) {
	window->highest = window->settled = tsn;
	window->depth = 1;
	window->slid_out = window->stray_count = 0;
	window->owed = false;
	*print_of(window, tsn) = print;
}

static void mark_unseen(struct tsn_window *window, uint32_t last, uint32_t count) {
	for (uint32_t i = 0; i < count; i++)
		*print_of(window, last - i) = 0;
}

// Returns how many of the TSNs newly settled were not seen.
static uint32_t settle_up_to(struct tsn_window *window, uint32_t tsn) {
	uint32_t unseen = 0;
	while (window->settled != window->highest) {
		bool seen = *print_of(window, window->settled + 1) != 0;
		if (!seen && !tsn_after(tsn, window->settled))
			break;
		unseen += !seen;
		window->settled++;
	}
	return unseen;
}

static void move_forward(struct tsn_window *window, uint32_t tsn) {
	uint32_t outside = tsn - window->size;
	window->slid_out += settle_up_to(window, outside);
	if (tsn_after(outside, window->settled)) {
		window->slid_out += outside - window->settled;
		window->settled = outside;
	}
	uint32_t step = MIN(tsn - window->highest, window->size);
	mark_unseen(window, tsn, step);
	window->depth = MIN(window->depth + step, window->size);
	window->highest = tsn;
}

static bool repeats_stray(const struct tsn_window *window, uint32_t print) {
	for (size_t i = 0; i < TSN_STRAYS_TO_RESTART; i++)
		if (window->stray_prints[i] == print)
			return true;
	return false;
}

enum tsn_verdict tsn_window_judge(const struct tsn_window *window, uint32_t tsn, uint32_t print) {
	if (window->depth == 0 || is_shortly_after(tsn, window->highest))
		return TSN_NEW;
	uint32_t behind = window->highest - tsn;
	uint32_t known = behind < window->depth ? *print_of(window, tsn) : 0;
	if (known == print || repeats_stray(window, print))
		return TSN_DUPLICATE;
	if (behind >= window->size)
		return TSN_FAR;
	return known == 0 ? TSN_LATE : TSN_REUSED;
}

static void take_new(struct tsn_window *window, uint32_t tsn, uint32_t print) {
	if (window->depth == 0)
		start_at(window, tsn - 1, 0);
	window->disturbances += tsn != window->highest + 1;
	window->stray_count = 0;
	move_forward(window, tsn);
	*print_of(window, tsn) = print;
}

static void take_late(struct tsn_window *window, uint32_t tsn, uint32_t print) {
	uint32_t depth = window->highest - tsn + 1;
	if (depth > window->depth) {
		mark_unseen(window, window->highest - window->depth, depth - window->depth);
		window->depth = depth;
	}
	*print_of(window, tsn) = print;
}

static void take_stray(struct tsn_window *window, uint32_t tsn, uint32_t print) {
	window->stray_prints[window->stray_count++] = print;
	if (window->stray_count == TSN_STRAYS_TO_RESTART)
		start_at(window, tsn, print);
}

enum tsn_verdict tsn_window_take(struct tsn_window *window, uint32_t tsn, uint32_t print) {
	enum tsn_verdict verdict = tsn_window_judge(window, tsn, print);
	if (verdict == TSN_DUPLICATE)
		return verdict;
	if (verdict == TSN_NEW)
		take_new(window, tsn, print);
	else if (verdict == TSN_LATE)
		take_late(window, tsn, print);
	else
		take_stray(window, tsn, print);
	window->disturbances += verdict != TSN_NEW;
	settle_up_to(window, window->settled);
	return verdict;
}

void tsn_window_acknowledge(struct tsn_window *window, uint32_t tsn) {
	if (window->depth == 0) {
		start_at(window, tsn, 0);
	} else if (is_shortly_after(tsn, window->owed ? window->acknowledged : window->settled) ||
		   (!window->owed && window->slid_out != 0 && window->highest - tsn <= window->size)) {
		window->acknowledged = tsn;
		window->owed = true;
	}
}

void tsn_window_give_up(struct tsn_window *window, uint32_t tsn) {
	if (window->owed && is_shortly_after(tsn, window->highest) && !tsn_after(tsn, window->acknowledged)) {
		move_forward(window, tsn);
		window->disturbances++;
	}
}

uint32_t tsn_window_collect_lost(struct tsn_window *window) {
	if (!window->owed)
		return 0;
	uint32_t lost = 0;
	// An acknowledgement from before a long jump says nothing about what that jump passed over.
	if (!tsn_after(window->highest - window->size, window->acknowledged)) {
		lost = window->slid_out + settle_up_to(window, window->acknowledged);
		window->slid_out = 0;
	}
	window->owed = tsn_after(window->acknowledged, window->settled);
	return lost;
}

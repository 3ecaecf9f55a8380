// Reads a filter's values as people type them, for the command line and the API.
#pragma once

#include "store/store.h"

enum {
	PATTERN_SIZE = DIGITS_TEXT_SIZE + 1,
};

// Starts as {0}. The filter points into it, so it must not move.
struct typed_filter {
	struct store_filter filter;
	char imsi[PATTERN_SIZE], imei[PATTERN_SIZE], reference[PATTERN_SIZE], any[PATTERN_SIZE];
};

// The names are imsi, imei, reference, any, trsr, rnc, since, until, activity and outcome. The error says what was
// wanted, and leaves it to the caller to name the option and repeat the text.
bool typed_filter_set(struct typed_filter *typed, const char *name, const char *text, struct error *error);

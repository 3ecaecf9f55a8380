// Messages for people, one line each on standard error. Any thread may call; workers never do per frame.
#pragma once

#include "base/common.h"

void log_info(const char *format, ...) PRINTF_LIKE(1);
void log_warning(const char *format, ...) PRINTF_LIKE(1);
void log_error(const char *format, ...) PRINTF_LIKE(1);

static inline const char *plural(uint64_t count) {
	return count == 1 ? "" : "s";
}

// Why a call failed: its cause, the file and line where there is one, and the remedy. The caller reports it.
struct error {
	char text[640];
};

// Always false, so that a function can end with `return fail(error, ...)`.
bool fail(struct error *error, const char *format, ...) PRINTF_LIKE(2);

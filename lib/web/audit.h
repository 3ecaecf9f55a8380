// The audit log: who looked at which subscribers, and when. Any thread may call.
#pragma once

#include "base/log.h"
#include "web/http.h"

struct audit;

// Without a path, the lines go to standard error.
struct audit *audit_open(const char *path, struct error *error);
void audit_close(struct audit *audit);

enum audit_action {
	AUDIT_SEARCH,
	AUDIT_VIEW,
	AUDIT_EXPORT,
};

// Writes a line for a request that is shown the subscribers who are the keys of `imsis`; if that fails, it must be
// shown nothing. A look-up that repeats within a minute with the same result, as a live view's does, is written once.
bool audit_write(struct audit *audit, const struct request *request, enum audit_action action, json_t *imsis,
		 struct error *error);

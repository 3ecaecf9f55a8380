// Prometheus's text format. Each function appends; every name is `prefix`, an underscore and the rest.
#pragma once

#include "base/buffer.h"
#include "record/status.h"

#define METRICS_CONTENT_TYPE "text/plain; version=0.0.4; charset=utf-8"

// Opens a family of samples. A name that ends in _total is a counter; any other is a gauge.
void metrics_family(struct buffer *out, const char *prefix, const char *name, const char *help);
// Appends name="value", escaped.
void metrics_label(struct buffer *out, const char *name, const char *value);

// Every counter, and the build's version.
void metrics_counters(struct buffer *out, const char *prefix, const struct counter_registry *registry);

struct indicator_source {
	const char *probe; // a label, unless NULL
	struct indicator_table table;
};

void metrics_indicators(struct buffer *out, const char *prefix, const struct indicator_source *sources, size_t count);

// The name of the procedure or cause that an indicator from INDICATOR_MESSAGES on counts, or else its number.
const char *indicator_label(char out[STATUS_NAME_SIZE], unsigned indicator);

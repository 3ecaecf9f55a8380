// Writes counters and Iu indicators for Prometheus.
#include "web/metrics.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A run of indicators that differ in one label.
struct family {
	const char *name, *help;
	unsigned first, count;
	const char *label;
	const char *results[3]; // without them, the label is indicator_label() and zeros are left out
};

// clang-format off
static const struct family families[] = {
	{"iu_connections_total", "Iu signalling connections", INDICATOR_CONNECTIONS, 1},
	{"iu_rab_assignments_total", "RABs that a RAB Assignment Response reported",
	 INDICATOR_RABS_SET_UP, 2, "result", {"succeeded", "failed"}},
	{"iu_pagings_total", "Paging messages", INDICATOR_PAGINGS, 1},
	{"iu_pagings_answered_total", "Pagings that a connection answered", INDICATOR_PAGINGS_ANSWERED, 1},
	{"iu_location_updates_total", "Location updates that were answered",
	 INDICATOR_LOCATION_UPDATES_ACCEPTED, 2, "result", {"accepted", "rejected"}},
	{"iu_attaches_total", "GPRS attaches that were answered",
	 INDICATOR_ATTACHES_ACCEPTED, 2, "result", {"accepted", "rejected"}},
	{"iu_routing_area_updates_total", "Routing area updates that were answered",
	 INDICATOR_ROUTING_UPDATES_ACCEPTED, 2, "result", {"accepted", "rejected"}},
	{"iu_relocations_total", "Relocations, at their source",
	 INDICATOR_RELOCATIONS_SUCCEEDED, 3, "result", {"succeeded", "failed", "cancelled"}},
	{"iu_resets_total", "Reset messages", INDICATOR_RESETS, 1},
	{"iu_reset_resources_total", "Reset Resource messages", INDICATOR_RESET_RESOURCES, 1},
	{"iu_messages_total", "RANAP messages", INDICATOR_MESSAGES, RANAP_PROCEDURES, "procedure"},
	{"iu_releases_total", "Iu Release Commands", INDICATOR_RELEASES, RANAP_CAUSE_LIMIT, "cause"},
};
// clang-format on

static void append_escaped(struct buffer *out, const char *text, const char *special) {
	for (; *text != '\0'; text++) {
		if (strchr(special, *text) != NULL)
			buffer_append_text(out, "\\");
		buffer_append(out, *text == '\n' ? "n" : text, 1);
	}
}

void metrics_family(struct buffer *out, const char *prefix, const char *name, const char *help) {
	buffer_printf(out, "# HELP %s_%s ", prefix, name);
	append_escaped(out, help, "\\\n");
	const char *last_word = strrchr(name, '_');
	bool total = last_word != NULL && strcmp(last_word, "_total") == 0;
	buffer_printf(out, "\n# TYPE %s_%s %s\n", prefix, name, total ? "counter" : "gauge");
}

void metrics_label(struct buffer *out, const char *name, const char *value) {
	buffer_printf(out, "%s%s=\"", out->data[out->length - 1] == '{' ? "" : ",", name);
	append_escaped(out, value, "\\\n\"");
	buffer_append_text(out, "\"");
}

void metrics_counters(struct buffer *out, const char *prefix, const struct counter_registry *registry) {
	metrics_family(out, prefix, "build_info", "The program's version");
	buffer_printf(out, "%s_build_info{version=\"%s\"} 1\n", prefix, IUPROBE_VERSION);
	size_t count;
	struct counter_total *totals = counters_read(registry, &count);
	for (size_t i = 0; i < count; i++) {
		const struct counter_info *info = totals[i].info;
		char name[128];
		snprintf(name, sizeof(name), "%s%s", info->name, info->flags & COUNTER_GAUGE ? "" : "_total");
		metrics_family(out, prefix, name, info->help);
		buffer_printf(out, "%s_%s %" PRIu64 "\n", prefix, name, totals[i].value);
	}
	free(totals);
}

const char *indicator_label(char out[STATUS_NAME_SIZE], unsigned indicator) {
	if (indicator == INDICATOR_RELEASES)
		return "none";
	bool release = indicator > INDICATOR_RELEASES;
	unsigned number = indicator - (release ? INDICATOR_RELEASES : INDICATOR_MESSAGES);
	snprintf(out, STATUS_NAME_SIZE, "%u", number);
	return (release ? ranap_cause_name(number) : ranap_procedure_name(number)) ?: out;
}

static void append_row(struct buffer *out, const char *prefix, const struct family *family, const char *probe,
		       const struct indicator_row *row) {
	bool sparse = family->first >= INDICATOR_MESSAGES;
	for (unsigned i = 0; i < family->count; i++) {
		uint64_t value = row->values[family->first + i];
		if (sparse && value == 0)
			continue;
		buffer_printf(out, "%s_%s{", prefix, family->name);
		if (probe != NULL)
			metrics_label(out, "probe", probe);
		metrics_label(out, "rnc", row->rnc);
		metrics_label(out, "domain", domain_name(row->domain) ?: "unknown");
		char number[STATUS_NAME_SIZE];
		if (family->label != NULL)
			metrics_label(out, family->label,
				      sparse ? indicator_label(number, family->first + i) : family->results[i]);
		buffer_printf(out, "} %" PRIu64 "\n", value);
	}
}

void metrics_indicators(struct buffer *out, const char *prefix, const struct indicator_source *sources, size_t count) {
	for (const struct family *family = families; family < families + ARRAY_SIZE(families); family++) {
		metrics_family(out, prefix, family->name, family->help);
		for (const struct indicator_source *source = sources; source < sources + count; source++)
			for (size_t i = 0; i < source->table.count; i++)
				append_row(out, prefix, family, source->probe, &source->table.rows[i]);
	}
}

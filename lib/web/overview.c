// The probes and their indicators, for the page and for Prometheus.
#include "web/collector.h"
#include "web/metrics.h"

#include <inttypes.h>

static json_t *count_json(uint64_t count) {
	return json_integer((json_int_t)MIN(count, INT64_MAX));
}

static json_t *time_json(uint64_t time) {
	char text[TIME_TEXT_SIZE];
	return json_string(time_text(text, time));
}

static json_t *row_json(const struct indicator_row *row) {
	json_t *counts = json_object(), *messages = json_object(), *releases = json_object();
	char label[STATUS_NAME_SIZE];
	for (unsigned i = 0; i < INDICATORS; i++) {
		if (i < INDICATOR_MESSAGES)
			json_object_set_new(counts, indicator_name(i), count_json(row->values[i]));
		else if (row->values[i] != 0)
			json_object_set_new(i < INDICATOR_RELEASES ? messages : releases, indicator_label(label, i),
					    count_json(row->values[i]));
	}
	return json_pack("{ss ss? so so so}", "rnc", row->rnc, "domain", domain_name(row->domain), "counts", counts,
			 "messages", messages, "releases", releases);
}

static json_t *probe_json(const struct fleet_probe *probe) {
	const struct probe_status *status = &probe->status;
	json_t *totals = json_object(), *rates = json_object(), *rows = json_array();
	for (unsigned i = 0; i < HEADLINES; i++)
		json_object_set_new(totals, headlines[i].name, count_json(probe->headlines[i]));
	for (unsigned i = 0; i < HEADLINE_RATES; i++)
		json_object_set_new(rates, headlines[i].name, json_real(probe->rates[i]));
	for (size_t i = 0; i < status->indicators.count; i++)
		json_array_append_new(rows, row_json(&status->indicators.rows[i]));
	return json_pack("{ss ss so sb sb so so so so so}", "name", probe->name, "version", status->version,
			 "last_contact", time_json(probe->contact), "readable", probe->readable, "reads_files",
			 status->reads_files, "totals", totals, "rates", rates, "counters",
			 json_incref(status->counters) ?: json_object(), "trouble",
			 json_incref(status->trouble) ?: json_object(), "indicators", rows);
}

static json_t *history_json(const struct fleet_snapshot *snapshot) {
	json_t *series = json_object();
	for (unsigned i = 0; i < SERIES; i++) {
		json_t *counts = json_array();
		for (size_t step = 0; step < snapshot->steps; step++)
			json_array_append_new(counts, json_real(snapshot->history[step][i]));
		json_object_set_new(series,
				    i < SERIES_HEADLINES ? indicator_name(i) : headlines[i - SERIES_HEADLINES].name,
				    counts);
	}
	return json_pack("{so so so}", "start", time_json(snapshot->first_step), "step_seconds",
			 count_json(HISTORY_STEP / SECOND), "series", series);
}

static json_t *normal_causes_json(void) {
	json_t *names = json_array();
	char label[STATUS_NAME_SIZE];
	for (unsigned cause = 1; cause < RANAP_CAUSE_LIMIT; cause++)
		if (ranap_cause_is_normal(cause))
			json_array_append_new(names, json_string(indicator_label(label, INDICATOR_RELEASES + cause)));
	return names;
}

void serve_overview(const struct request *request, struct reply *reply) {
	const struct collector_web *collector = request->context;
	uint64_t now = clock_now();
	struct fleet_snapshot *snapshot = fleet_snapshot(collector->fleet, now);
	json_t *probes = json_array();
	for (size_t i = 0; i < snapshot->count; i++)
		json_array_append_new(probes, probe_json(&snapshot->probes[i]));
	reply_json(reply,
		   json_pack("{so so so so so so}", "time", time_json(now), "collector",
			     counters_json(collector->counters), "trouble", trouble_json(collector->counters), "probes",
			     probes, "history", history_json(snapshot), "normal_causes", normal_causes_json()));
	fleet_snapshot_free(snapshot);
}

static const char probe_prefix[] = "iutce_probe";

static void open_sample(struct buffer *out, const char *name, const struct fleet_probe *probe) {
	buffer_printf(out, "%s_%s{", probe_prefix, name);
	metrics_label(out, "probe", probe->name);
}

static void append_contacts(struct buffer *out, const struct fleet_probe *const *probes, size_t count) {
	static const char name[] = "last_contact_timestamp_seconds";
	metrics_family(out, probe_prefix, name, "When the probe last sent its status");
	for (size_t i = 0; i < count; i++) {
		open_sample(out, name, probes[i]);
		metrics_label(out, "input", probes[i]->status.reads_files ? "files" : "ports");
		buffer_printf(out, "} %" PRIu64 "\n", probes[i]->contact / SECOND);
	}
}

static void append_headline(struct buffer *out, enum headline headline, const struct fleet_probe *const *probes,
			    size_t count) {
	metrics_family(out, probe_prefix, headlines[headline].metric, headlines[headline].help);
	for (size_t i = 0; i < count; i++) {
		if (!probes[i]->readable)
			continue;
		open_sample(out, headlines[headline].metric, probes[i]);
		buffer_printf(out, "} %" PRIu64 "\n", probes[i]->headlines[headline]);
	}
}

void serve_collector_metrics(const struct request *request, struct reply *reply) {
	const struct collector_web *collector = request->context;
	struct buffer *out = &reply->body;
	reply->content_type = METRICS_CONTENT_TYPE;
	metrics_counters(out, "iutce", collector->counters);

	struct fleet_snapshot *snapshot = fleet_snapshot(collector->fleet, clock_now());
	const struct fleet_probe *probes[FLEET_MAX_PROBES];
	struct indicator_source sources[FLEET_MAX_PROBES];
	size_t count = 0;
	for (const struct fleet_probe *probe = snapshot->probes; probe < snapshot->probes + snapshot->count; probe++) {
		if (probe->name_taken)
			continue;
		sources[count] = (struct indicator_source){probe->name, probe->status.indicators};
		probes[count++] = probe;
	}
	append_contacts(out, probes, count);
	for (enum headline headline = 0; headline < HEADLINES; headline++)
		append_headline(out, headline, probes, count);
	metrics_indicators(out, probe_prefix, sources, count);
	fleet_snapshot_free(snapshot);
}

// Writes a probe's status, and reads it back with distrust.
#include "record/status.h"

#include "base/clock.h"
#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
	STATUS_FORMAT = 1,
	DOMAINS = DOMAIN_PS + 1,
	// With the three "other" rows and the counters, this keeps a status within STATUS_MAX_BYTES.
	MAX_VALUES = 3072,
};

static const char other_rnc[] = "other";

const char *indicator_name(enum indicator indicator) {
	static const char *const names[INDICATOR_MESSAGES] = {
		[INDICATOR_CONNECTIONS] = "connections",
		[INDICATOR_RABS_SET_UP] = "rabs_set_up",
		[INDICATOR_RABS_FAILED] = "rabs_failed",
		[INDICATOR_PAGINGS] = "pagings",
		[INDICATOR_PAGINGS_ANSWERED] = "pagings_answered",
		[INDICATOR_LOCATION_UPDATES_ACCEPTED] = "location_updates_accepted",
		[INDICATOR_LOCATION_UPDATES_REJECTED] = "location_updates_rejected",
		[INDICATOR_ATTACHES_ACCEPTED] = "attaches_accepted",
		[INDICATOR_ATTACHES_REJECTED] = "attaches_rejected",
		[INDICATOR_ROUTING_UPDATES_ACCEPTED] = "routing_updates_accepted",
		[INDICATOR_ROUTING_UPDATES_REJECTED] = "routing_updates_rejected",
		[INDICATOR_RELOCATIONS_SUCCEEDED] = "relocations_succeeded",
		[INDICATOR_RELOCATIONS_FAILED] = "relocations_failed",
		[INDICATOR_RELOCATIONS_CANCELLED] = "relocations_cancelled",
		[INDICATOR_RESETS] = "resets",
		[INDICATOR_RESET_RESOURCES] = "reset_resources",
	};
	return names[indicator];
}

// Procedures and causes go by the standard's numbers, which no release of the program can shift.
static const char *wire_key(char out[STATUS_NAME_SIZE], unsigned indicator) {
	if (indicator < INDICATOR_MESSAGES)
		return indicator_name(indicator);
	if (indicator < INDICATOR_RELEASES)
		snprintf(out, STATUS_NAME_SIZE, "p%u", indicator - INDICATOR_MESSAGES);
	else
		snprintf(out, STATUS_NAME_SIZE, "c%u", indicator - INDICATOR_RELEASES);
	return out;
}

// INDICATORS for a key that names none.
static unsigned indicator_of_key(const char *key) {
	for (unsigned i = 0; i < INDICATOR_MESSAGES; i++)
		if (strcmp(key, indicator_name(i)) == 0)
			return i;
	if ((key[0] != 'p' && key[0] != 'c') || key[1] == '\0')
		return INDICATORS;
	char *end;
	unsigned long number = strtoul(key + 1, &end, 10);
	if (*end != '\0' || number >= (key[0] == 'p' ? RANAP_PROCEDURES : RANAP_CAUSE_LIMIT))
		return INDICATORS;
	return (key[0] == 'p' ? INDICATOR_MESSAGES : INDICATOR_RELEASES) + (unsigned)number;
}

static size_t count_values(const struct indicator_row *row) {
	size_t count = 0;
	for (unsigned i = 0; i < INDICATORS; i++)
		count += row->values[i] != 0;
	return count;
}

static void append_row(json_t *rows, const char *rnc, enum domain domain, const struct indicator_row *row) {
	if (count_values(row) == 0)
		return;
	json_t *values = json_object();
	char key[STATUS_NAME_SIZE];
	for (unsigned i = 0; i < INDICATORS; i++)
		if (row->values[i] != 0)
			json_object_set_new(values, wire_key(key, i), json_integer((json_int_t)row->values[i]));
	json_array_append_new(rows, json_pack("{ss si so}", "rnc", rnc, "domain", domain, "values", values));
}

static json_t *indicators_json(const struct indicator_table *table) {
	json_t *rows = json_array();
	struct indicator_row others[DOMAINS] = {0};
	size_t values = 0;
	for (const struct indicator_row *row = table->rows; row < table->rows + table->count; row++) {
		values += count_values(row);
		bool fits = values <= MAX_VALUES && json_array_size(rows) < STATUS_MAX_ROWS - DOMAINS;
		if (fits && strcmp(row->rnc, other_rnc) != 0)
			append_row(rows, row->rnc, row->domain, row);
		else
			for (unsigned i = 0; i < INDICATORS; i++)
				others[row->domain].values[i] += row->values[i];
	}
	for (unsigned domain = 0; domain < DOMAINS; domain++)
		append_row(rows, other_rnc, domain, &others[domain]);
	return rows;
}

json_t *trouble_json(const struct counter_registry *registry) {
	size_t count;
	struct counter_total *totals = counters_read(registry, &count);
	json_t *trouble = json_object();
	for (size_t i = 0; i < count; i++)
		if ((totals[i].info->flags & COUNTER_TROUBLE) && totals[i].value != 0)
			json_object_set_new(trouble, totals[i].info->name, json_integer((json_int_t)totals[i].value));
	free(totals);
	return trouble;
}

json_t *probe_status_json(const struct probe_view *probe) {
	struct indicator_table table = {0};
	if (probe->indicators != NULL)
		table = probe->indicators(probe->context);
	json_t *status = json_pack("{si ss sI sb so so so}", "format", STATUS_FORMAT, "version", IUPROBE_VERSION,
				   "uptime_ms", (json_int_t)((clock_monotonic() - probe->started) / MILLISECOND),
				   "reads_files", probe->reads_files, "counters", counters_json(probe->counters),
				   "trouble", trouble_json(probe->counters), "indicators", indicators_json(&table));
	free(table.rows);
	return status;
}

static bool is_plain(const char *text, size_t size) {
	static const char allowed[] = "abcdefghijklmnopqrstuvwxyz0123456789_-./+~";
	return text != NULL && text[0] != '\0' && strlen(text) < size && text[strspn(text, allowed)] == '\0';
}

static uint64_t read_count(const json_t *value) {
	return (uint64_t)MAX(json_integer_value(value), 0);
}

static json_t *read_counters(json_t *object) {
	json_t *counters = json_object();
	const char *name;
	json_t *value;
	json_object_foreach(object, name, value) {
		if (is_plain(name, STATUS_NAME_SIZE) && json_object_size(counters) < STATUS_MAX_COUNTERS)
			json_object_set_new(counters, name, json_integer((json_int_t)read_count(value)));
	}
	return counters;
}

static bool has_row(const struct indicator_table *table, const char *rnc, enum domain domain) {
	for (size_t i = 0; i < table->count; i++)
		if (table->rows[i].domain == domain && strcmp(table->rows[i].rnc, rnc) == 0)
			return true;
	return false;
}

static void read_row(const json_t *object, struct indicator_table *table) {
	const char *rnc = json_string_value(json_object_get(object, "rnc"));
	uint64_t domain = read_count(json_object_get(object, "domain"));
	if (!is_plain(rnc, RNC_LABEL_SIZE) || domain >= DOMAINS || has_row(table, rnc, domain))
		return;
	struct indicator_row *row = &table->rows[table->count++];
	snprintf(row->rnc, sizeof(row->rnc), "%s", rnc);
	row->domain = domain;
	json_t *values = json_object_get(object, "values"), *value;
	const char *key;
	json_object_foreach(values, key, value) {
		unsigned indicator = indicator_of_key(key);
		if (indicator < INDICATORS)
			row->values[indicator] = read_count(value);
	}
}

bool probe_status_parse(struct bytes text, struct probe_status *out) {
	if (text.length > STATUS_MAX_BYTES)
		return false;
	json_t *status = json_loadb((const char *)text.data, text.length, 0, NULL);
	bool known = json_integer_value(json_object_get(status, "format")) == STATUS_FORMAT;
	if (known) {
		const json_t *rows = json_object_get(status, "indicators");
		size_t count = MIN(json_array_size(rows), STATUS_MAX_ROWS);
		*out = (struct probe_status){
			.uptime = MIN(read_count(json_object_get(status, "uptime_ms")), UINT64_MAX / MILLISECOND) *
				  MILLISECOND,
			.reads_files = json_is_true(json_object_get(status, "reads_files")),
			.counters = read_counters(json_object_get(status, "counters")),
			.trouble = read_counters(json_object_get(status, "trouble")),
			.indicators.rows = allocate(count, sizeof(struct indicator_row)),
		};
		const char *version = json_string_value(json_object_get(status, "version"));
		snprintf(out->version, sizeof(out->version), "%s", is_plain(version, STATUS_NAME_SIZE) ? version : "");
		for (size_t i = 0; i < count; i++)
			read_row(json_array_get(rows, i), &out->indicators);
	}
	json_decref(status);
	return known;
}

void probe_status_copy(struct probe_status *to, const struct probe_status *from) {
	*to = *from;
	json_incref(to->counters);
	json_incref(to->trouble);
	to->indicators.rows = copy_bytes(from->indicators.rows, from->indicators.count * sizeof(struct indicator_row));
}

void probe_status_free(struct probe_status *status) {
	json_decref(status->counters);
	json_decref(status->trouble);
	free(status->indicators.rows);
	*status = (struct probe_status){0};
}

// A probe's status, from its counters to the collector's rates and history.
#include "web/fleet.h"

#include "base/buffer.h"
#include "base/memory.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NOON (UINT64_C(1767268800) * SECOND)

static struct bytes bytes_of(const char *text) {
	return (struct bytes){(const uint8_t *)text, strlen(text)};
}

static struct indicator_table full_rows(void *count) {
	struct indicator_table table = {.count = *(size_t *)count};
	table.rows = allocate(table.count, sizeof(*table.rows));
	for (size_t row = 0; row < table.count; row++) {
		snprintf(table.rows[row].rnc, RNC_LABEL_SIZE, "001-01/%zu", row / 3);
		table.rows[row].domain = row % 3;
		for (unsigned i = 0; i < INDICATORS; i++)
			table.rows[row].values[i] = (UINT64_C(1) << 50) + i;
	}
	return table;
}

static void any_table_fits_a_status_and_keeps_its_sums(void **state) {
	(void)state;
	for (size_t rows = 0; rows <= 1000; rows = rows * 3 + 1) {
		struct probe_view probe = {
			.counters = &(struct counter_registry){0}, .indicators = full_rows, .context = &rows};
		json_t *sent = probe_status_json(&probe);
		char *text = json_dumps(sent, JSON_COMPACT);
		struct probe_status status;
		assert_true(probe_status_parse(bytes_of(text), &status));
		for (unsigned i = 0; i < INDICATORS; i++) {
			uint64_t sum = 0;
			for (size_t row = 0; row < status.indicators.count; row++)
				sum += status.indicators.rows[row].values[i];
			assert_int_equal(sum, rows * ((UINT64_C(1) << 50) + i));
		}
		probe_status_free(&status);
		free(text);
		json_decref(sent);
	}
}

static void only_plain_names_and_counts_are_kept(void **state) {
	(void)state;
	struct probe_status status;
	assert_false(probe_status_parse(bytes_of("{\"format\":2}"), &status));
	assert_false(probe_status_parse(bytes_of("[1"), &status));
	assert_true(probe_status_parse(
		bytes_of(
			"{\"format\":1,\"version\":\"<b>\",\"counters\":{\"a\\nb\":1,\"frames\":-5},\"indicators\":["
			"7,{\"rnc\":\"a\\\"}\"},{\"rnc\":\"x\",\"domain\":3},{\"rnc\":\"pc-1\",\"domain\":1,\"values\":"
			"{\"p-1\":1,\"p50\":1,\"c513\":1,\"c83\":4}},{\"rnc\":\"pc-1\",\"domain\":1}]}"),
		&status));
	assert_string_equal(status.version, "");
	assert_int_equal(json_object_size(status.counters), 1);
	assert_int_equal(json_integer_value(json_object_get(status.counters, "frames")), 0);
	assert_int_equal(status.indicators.count, 1);
	for (unsigned i = 0; i < INDICATORS; i++)
		assert_int_equal(status.indicators.rows[0].values[i], i == INDICATOR_RELEASES + 83 ? 4 : 0);
	probe_status_free(&status);
}

static void note(struct fleet *fleet, const char *name, uint64_t boot, unsigned uptime, unsigned frames, unsigned at) {
	struct buffer text = {0};
	buffer_printf(&text, "{\"format\":1,\"uptime_ms\":%u000,\"counters\":{\"frames\":%u}}", uptime, frames);
	fleet_note(fleet, name, boot, bytes_of(buffer_text(&text)), NOON + at * SECOND);
	buffer_free(&text);
}

static void totals_become_history_without_spikes(void **state) {
	(void)state;
	struct fleet *fleet = fleet_create(NOON);
	note(fleet, "a", 1, 9000, 1000000, 5); // what it counted long ago is no news
	note(fleet, "a", 1, 9020, 1002000, 25);
	note(fleet, "a", 2, 2, 60, 34); // it restarted
	struct fleet_snapshot *snapshot = fleet_snapshot(fleet, NOON + 45 * SECOND);
	static const float frames[] = {500, 1000, 500, 60, 0};
	assert_int_equal(snapshot->steps, ARRAY_SIZE(frames));
	for (size_t i = 0; i < ARRAY_SIZE(frames); i++)
		assert_float_equal(snapshot->history[i][SERIES_HEADLINES + HEADLINE_FRAMES], frames[i], 0.01);
	assert_float_equal(snapshot->probes[1].rates[HEADLINE_FRAMES], 30, 0.01);
	assert_true(snapshot->probes[0].name_taken && !snapshot->probes[1].name_taken);
	fleet_snapshot_free(snapshot);

	snapshot = fleet_snapshot(fleet, NOON + 3645 * SECOND);
	assert_int_equal(snapshot->steps, HISTORY_STEPS);
	for (size_t i = 0; i < HISTORY_STEPS; i++)
		assert_float_equal(snapshot->history[i][SERIES_HEADLINES + HEADLINE_FRAMES], 0, 0.01);
	fleet_snapshot_free(snapshot);
	fleet_destroy(fleet);
}

static void probes_that_share_a_name_are_counted_apart(void **state) {
	(void)state;
	struct fleet *fleet = fleet_create(NOON);
	for (unsigned at = 1; at <= 8; at++) {
		note(fleet, "a", 1, at, 10 * at, at);
		note(fleet, "a", 2, at + 1, 100 * at, at);
	}
	struct fleet_snapshot *snapshot = fleet_snapshot(fleet, NOON + 8 * SECOND);
	assert_int_equal(snapshot->count, 2);
	assert_true(snapshot->probes[0].name_taken && !snapshot->probes[1].name_taken);
	// Half of the second probe's first status lies before the history.
	assert_float_equal(snapshot->history[0][SERIES_HEADLINES + HEADLINE_FRAMES], 80 + 750, 0.01);
	fleet_snapshot_free(snapshot);

	note(fleet, "a", 1, 30, 300, 30);
	// One that reads a file does not hide that its namesake on ports fell silent.
	fleet_note(fleet, "a", 3, bytes_of("{\"format\":1,\"reads_files\":true}"), NOON + 100 * SECOND);
	snapshot = fleet_snapshot(fleet, NOON + 100 * SECOND);
	assert_int_equal(snapshot->count, 2);
	for (size_t i = 0; i < snapshot->count; i++)
		assert_int_equal(snapshot->probes[i].boot, snapshot->probes[i].name_taken ? 3 : 1);
	fleet_snapshot_free(snapshot);
	fleet_destroy(fleet);
}

static void probes_are_bounded_and_their_names_printable(void **state) {
	(void)state;
	struct fleet *fleet = fleet_create(NOON);
	for (unsigned i = 0; i < FLEET_MAX_PROBES; i++) {
		char name[16];
		snprintf(name, sizeof(name), "probe-%u", i);
		note(fleet, name, i, 1, 0, i == 7 ? 0 : 1);
	}
	note(fleet, "a\n\xff", 1000, 1, 0, 2);
	struct fleet_snapshot *snapshot = fleet_snapshot(fleet, NOON + 2 * SECOND);
	assert_int_equal(snapshot->count, FLEET_MAX_PROBES);
	assert_string_equal(snapshot->probes[7].name, "a??");
	fleet_snapshot_free(snapshot);
	fleet_destroy(fleet);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_table_fits_a_status_and_keeps_its_sums),
		cmocka_unit_test(only_plain_names_and_counts_are_kept),
		cmocka_unit_test(totals_become_history_without_spikes),
		cmocka_unit_test(probes_that_share_a_name_are_counted_apart),
		cmocka_unit_test(probes_are_bounded_and_their_names_printable),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

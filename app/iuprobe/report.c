#include "report.h"

#include "base/buffer.h"
#include "base/clock.h"

#include <errno.h>
#include <inttypes.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>

// The fates, which add up to the number of frames.
static void report_frames(const struct counter_total *totals, size_t count) {
	struct buffer line = {0};
	for (size_t i = 0; i < count; i++)
		if (totals[i].info->flags & COUNTER_FRAME_FATE && totals[i].value > 0)
			buffer_printf(&line, "%s%" PRIu64 " %s", line.length > 0 ? ", " : "", totals[i].value,
				      totals[i].info->name + strlen("frames_"));
	if (line.length > 0)
		log_info("frames: %s", buffer_text(&line));
	buffer_free(&line);
}

static void report_each(const struct counter_total *totals, size_t count, unsigned flags,
			void (*log)(const char *format, ...)) {
	for (size_t i = 0; i < count; i++)
		if (totals[i].info->flags & flags && totals[i].value > 0)
			log("%s = %" PRIu64 ": %s", totals[i].info->name, totals[i].value, totals[i].info->help);
}

static void advise(const struct counter_registry *registry, const struct run_facts *run) {
	if (counters_value(registry, "connections") == 0)
		log_info("no record: none of the RANAP was on a connection; --messages shows it");
	else if (run->has_watch_list)
		log_info(
			"no record: no trace order was seen and nothing matched the watch list; --all records every connection");
	else
		log_info(
			"no record: there are connections but no trace order; --all records every connection, and --watch imsi:DIGITS one subscriber's");
}

void report_summary(const struct counter_registry *registry, const struct run_facts *run) {
	uint64_t frames = counters_value(registry, "frames"), messages = counters_value(registry, "ranap_messages");
	uint64_t connections = counters_value(registry, "connections"), records = counters_value(registry, "records");
	log_info("%" PRIu64 " frame%s, %" PRIu64 " RANAP message%s, %" PRIu64 " connection%s, %" PRIu64
		 " record%s in %.2f s",
		 frames, plural(frames), messages, plural(messages), connections, plural(connections), records,
		 plural(records), (double)run->duration / SECOND);

	size_t count;
	struct counter_total *totals = counters_read(registry, &count);
	report_frames(totals, count);
	report_each(totals, count, COUNTER_TROUBLE, log_warning);
	if (run->unsupported_link >= 0) {
		const char *name = pcap_datalink_val_to_name(run->unsupported_link);
		log_warning("link type %d (%s) is not supported; capture on Ethernet, or convert the file",
			    run->unsupported_link, name != NULL ? name : "unknown");
	}
	if (messages == 0 && frames > 0) {
		log_info("no RANAP was found. Instead there were:");
		report_each(totals, count, COUNTER_FRAME_FATE | COUNTER_MESSAGE_FATE, log_info);
	} else if (messages > 0 && records == 0 && run->wanted_records) {
		advise(registry, run);
	} else if (records > 0 && run->has_watch_list && counters_value(registry, "watch_matches") == 0) {
		log_info("nothing matched the watch list; the records come from trace orders or --all");
	}
	free(totals);
}

void report_counter_list(const struct counter_registry *registry) {
	size_t count;
	struct counter_total *totals = counters_read(registry, &count);
	for (size_t i = 0; i < count; i++)
		printf("%-36s %s%s\n", totals[i].info->name, totals[i].info->help,
		       totals[i].info->flags & COUNTER_GAUGE ? " (gauge)" : "");
	free(totals);
}

FILE *stats_open(const char *path, struct error *error) {
	FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "we");
	if (file == NULL)
		fail(error, "cannot write the statistics to %s: %s", path, strerror(errno));
	return file;
}

bool stats_write(FILE *file, const char *path, const struct counter_registry *registry, struct error *error) {
	json_t *counters = counters_json(registry);
	bool written = json_dumpf(counters, file, JSON_COMPACT) == 0 && fputc('\n', file) != EOF;
	json_decref(counters);
	written &= (file == stdout ? fflush(file) : fclose(file)) == 0;
	return written || fail(error, "cannot write the statistics to %s: %s", path, strerror(errno));
}

// iutce copy: gives the records of one store to ClickHouse, as the events that a probe would send.
#include "commands.h"
#include "search.h"

#include "base/clock.h"
#include "base/memory.h"

#include <inttypes.h>
#include <stdlib.h>

#define PROGRESS_INTERVAL (10 * SECOND)

enum {
	EVENTS_IN_A_COMMIT = 200000,
};

static const char help[] =
	"Usage: iutce copy --store STORE --to ADDRESS [FILTERS]\n"
	"Copies records into ClickHouse, and makes its tables if they are missing. The first store stays as it is.\n"
	"Records keep their ids, so a copy that was cut short can be repeated.\n\n" STORE_HELP
	"  --to ADDRESS     clickhouse://HOST:8123/DATABASE, perhaps with ?cluster=NAME\n\n" FILTER_HELP "\nExample:\n"
	"  iutce copy --store traces --to clickhouse://localhost/iuprobe --since 30d\n";

static const struct option options[] = {STORE_OPTIONS, FILTER_OPTIONS, {"to", required_argument, NULL, 't'}, {0}};

struct copying {
	struct search search;
	const char *address;
	struct store *target;
	uint64_t records, messages, uncommitted, report_at;
	bool failed;
	struct error error;
};

static bool take(void *context, int option, const char *value, struct error *error) {
	struct copying *copying = context;
	if (option == 't')
		copying->address = value;
	return option == 't' || search_take(&copying->search, option, value, error);
}

static bool check(void *context, int count, char **arguments, struct error *error) {
	const struct copying *copying = context;
	return search_check(&copying->search, count, arguments, error) &&
	       ((copying->address != NULL && store_is_clickhouse(copying->address)) ||
		fail(error, "--to must give an address such as clickhouse://HOST:8123/DATABASE"));
}

// As the first batch of its boot, so that whatever the probe still sends of an open record prevails.
static bool append_record(struct store *target, const struct record *record, struct error *error) {
	const struct record_tags *tags = &record->tags;
	struct trace_event *events = allocate(record->count + 1, sizeof(*events));
	for (size_t i = 0; i < record->count; i++)
		events[i] = (struct trace_event){EVENT_MESSAGE, tags, &record->messages[i]};
	events[record->count] = (struct trace_event){tags->end_reason == END_NONE ? EVENT_TAGS : EVENT_END, tags};
	struct wire_batch batch = {tags->probe, tags->id.boot, .sequence = 1, events, record->count + 1};
	bool ok = store_append(target, &batch, error);
	free(events);
	return ok;
}

static bool copy_record(void *context, const struct record *record) {
	struct copying *copying = context;
	copying->failed = !append_record(copying->target, record, &copying->error);
	copying->records++;
	copying->messages += record->count;
	copying->uncommitted += record->count + 1;
	if (copying->failed || copying->uncommitted < EVENTS_IN_A_COMMIT)
		return !copying->failed;
	copying->uncommitted = 0;
	copying->failed = !store_commit(copying->target, &copying->error);
	if (!copying->failed && clock_monotonic() > copying->report_at) {
		char start[TIME_TEXT_SIZE];
		log_info("%" PRIu64 " records so far, up to %.19sZ", copying->records,
			 time_text(start, record->tags.start));
		copying->report_at = clock_monotonic() + PROGRESS_INTERVAL;
	}
	return !copying->failed;
}

static bool copy(struct store *source, struct copying *copying) {
	struct error *error = &copying->error;
	// A collector that was killed may have left open records that only a writer can bring to light.
	if (!store_commit(source, error))
		log_warning("the latest messages of open records may be left out: %s", error->text);
	copying->target = store_open(copying->address, STORE_CREATE, error);
	if (copying->target == NULL || !search_run(source, &copying->search, copy_record, copying, error) ||
	    copying->failed || !store_commit(copying->target, error))
		return false;
	log_info("copied %" PRIu64 " record%s with %" PRIu64 " message%s to %s", copying->records,
		 plural(copying->records), copying->messages, plural(copying->messages), store_name(copying->target));
	return true;
}

int copy_command(int argc, char **argv) {
	struct copying copying = {.search.typed.filter.with_messages = true,
				  .report_at = clock_monotonic() + PROGRESS_INTERVAL};
	int status;
	if (!command_line_read(&(struct command_line){help, options, take, check}, argc, argv, &copying, &status))
		return status;
	struct store *source = search_open(copying.search.address, STORE_MODIFY);
	if (source == NULL)
		return EXIT_FAILURE;
	bool ok = copy(source, &copying);
	store_close(copying.target);
	return search_conclude(source, ok, &copying.error);
}

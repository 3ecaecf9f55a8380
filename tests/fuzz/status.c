// Whatever a probe sends as its name and status, the collector's overview stays valid JSON.
#include "web/collector.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

// The input is a name, a line end and a status.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
	const uint8_t *line_end = memchr(data, '\n', size);
	if (line_end == NULL)
		return 0;
	char *name = strndup((const char *)data, (size_t)(line_end - data));
	struct bytes status = {line_end + 1, size - (size_t)(line_end + 1 - data)};
	struct collector_web collector = {.counters = &(struct counter_registry){0},
					  .fleet = fleet_create(clock_now())};
	fleet_note(collector.fleet, name, 1, status, clock_now());
	fleet_note(collector.fleet, name, 1, status, clock_now());

	struct request request = {.context = &collector};
	struct reply reply = {0};
	serve_overview(&request, &reply);
	json_t *overview = json_loads(buffer_text(&reply.body), 0, NULL);
	if (json_array_size(json_object_get(overview, "probes")) != 1)
		abort();
	serve_collector_metrics(&request, &reply);

	json_decref(overview);
	buffer_free(&reply.body);
	fleet_destroy(collector.fleet);
	free(name);
	return 0;
}

// A collector that decodes and acknowledges every batch, and stores nothing. It prints its endpoint, and when it is
// stopped the numbers of messages and records.
#include "base/clock.h"
#include "base/service.h"
#include "delivery/receiver.h"

#include <stdio.h>
#include <stdlib.h>

struct tally {
	size_t messages, records;
};

static bool count_batch(void *context, const struct wire_batch *batch, struct error *error) {
	(void)error;
	struct tally *tally = context;
	for (size_t i = 0; i < batch->count; i++) {
		tally->messages += batch->events[i].kind == EVENT_MESSAGE;
		tally->records += batch->events[i].kind == EVENT_END;
	}
	return true;
}

static bool commit_nothing(void *context, struct error *error) {
	(void)context, (void)error;
	return true;
}

int main(void) {
	struct tally tally = {0};
	const struct acceptor_access access = {0};
	const struct receiver_handler handler = {.append = count_batch, .commit = commit_nothing, .context = &tally};
	struct counter_registry counters = {0};
	struct error error;
	char endpoint[ENDPOINT_SIZE];
	service_catch_signals();
	struct receiver *receiver = receiver_open(&access, 60 * SECOND, &handler, &counters, &error);
	if (!receiver || !receiver_listen(receiver, "127.0.0.1:0", endpoint, &error)) {
		log_error("%s", error.text);
		return EXIT_FAILURE;
	}
	printf("%s\n", endpoint);
	fflush(stdout);
	while (!service_stopping())
		receiver_run(receiver, 100 * MILLISECOND);
	receiver_close(receiver);
	counters_free(&counters);
	printf("%zu %zu\n", tally.messages, tally.records);
	return EXIT_SUCCESS;
}

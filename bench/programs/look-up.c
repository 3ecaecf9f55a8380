// Finds each IMSI's records in a store, with their messages. Prints the seconds and the messages of each look-up.
// Usage: bench-look-up STORE IMSI...
#include "base/clock.h"
#include "store/store.h"

#include <stdio.h>
#include <stdlib.h>

static bool count_messages(void *messages, const struct record *record) {
	*(size_t *)messages += record->count;
	return true;
}

int main(int argc, char **argv) {
	struct error error;
	struct store *store = store_open(argc > 1 ? argv[1] : "", STORE_READ, &error);
	bool ok = store != NULL;
	for (int i = 2; ok && i < argc; i++) {
		size_t messages = 0;
		uint64_t start = clock_monotonic();
		ok = store_find(store, &(struct store_filter){.imsi = argv[i], .with_messages = true}, count_messages,
				&messages, &error);
		printf("%.9f %zu\n", (double)(clock_monotonic() - start) / SECOND, messages);
	}
	if (!ok)
		log_error("%s", error.text);
	store_close(store);
	return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}

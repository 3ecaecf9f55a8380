// Opens a store and changes it, through whichever back end its address names.
#include "store/backend.h"

#include "base/clock.h"
#include "base/memory.h"

#include <stdlib.h>
#include <strings.h>

enum {
	BURST_COMMITS = 40,
};

bool store_is_clickhouse(const char *address) {
	return strncasecmp(address, "clickhouse", strlen("clickhouse")) == 0 && strstr(address, "://") != NULL;
}

struct store *store_open(const char *address, enum store_mode mode, struct error *error) {
	// The address is not repeated: it may hold a password.
	if (address[0] == '\0' || (strstr(address, "://") != NULL && !store_is_clickhouse(address))) {
		fail(error, "a store is a folder, or an address such as clickhouse://HOST:8123/DATABASE");
		return NULL;
	}
	if (store_is_clickhouse(address))
		return clickhouse_store_open(address, mode, error);
	return sqlite_store_open(address, mode, error);
}

void store_close(struct store *store) {
	if (store == NULL)
		return;
	store->backend->close(store);
	free(store->name);
	free(store);
}

const char *store_name(const struct store *store) {
	return store->name;
}

static bool check_writable(const struct store *store, struct error *error) {
	return store->mode != STORE_READ || fail(error, "%s was opened only for reading", store->name);
}

bool store_append(struct store *store, const struct wire_batch *batch, struct error *error) {
	if (!check_writable(store, error))
		return false;
	store->appended = store->backend->append(store, batch, error);
	return store->appended;
}

// Batches gather meanwhile, so the next commit is larger.
static void keep_pace(struct store *store) {
	uint64_t now = clock_monotonic(), interval = store->backend->commit_interval;
	store->pace = MAX(store->pace, now) + interval;
	if (store->pace > now + BURST_COMMITS * interval)
		clock_sleep(store->pace - now - BURST_COMMITS * interval);
}

bool store_commit(struct store *store, struct error *error) {
	bool appended = store->appended;
	store->appended = false;
	if (!check_writable(store, error) || !store->backend->commit(store, error))
		return false;
	if (appended)
		keep_pace(store);
	bool dropped = store->appended_dropped;
	store->appended_dropped = false;
	return !dropped || fail(error, "%s lost batches in an earlier failure", store->name);
}

static bool prepare_upkeep(struct store *store, struct error *error) {
	if (!store->appended)
		return check_writable(store, error);
	bool committed = store_commit(store, error);
	store->appended_dropped = !committed;
	return committed;
}

bool store_open_boots(struct store *store, uint64_t **boots, size_t *count, struct error *error) {
	struct buffer found = {0};
	bool ok =
		(!store->appended || prepare_upkeep(store, error)) && store->backend->open_boots(store, &found, error);
	if (!ok)
		buffer_free(&found);
	*boots = (uint64_t *)found.data;
	*count = found.length / sizeof(**boots);
	return ok;
}

bool store_close_lost(struct store *store, uint64_t boot, struct error *error) {
	return prepare_upkeep(store, error) && store->backend->close_lost(store, boot, error);
}

bool store_erase(struct store *store, digits imsi, uint64_t *erased, struct error *error) {
	char text[DIGITS_TEXT_SIZE];
	*erased = 0;
	if (imsi == 0)
		return fail(error, "there is no IMSI to erase");
	return prepare_upkeep(store, error) && store->backend->erase(store, digits_text(text, imsi), erased, error);
}

bool store_retain(struct store *store, uint64_t max_age, uint64_t max_bytes, uint64_t *removed, struct error *error) {
	uint64_t now = clock_now();
	uint64_t oldest = max_age != 0 && max_age < now ? now - max_age : 0;
	*removed = 0;
	if (oldest == 0 && max_bytes == 0)
		return true;
	return prepare_upkeep(store, error) && store->backend->retain(store, oldest, max_bytes, removed, error);
}

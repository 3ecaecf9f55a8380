// A queue in one array, which slides back when it reaches the end.
#include "delivery/backlog.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

static struct backlog_entry *entry_at(const struct backlog *backlog, size_t position) {
	return &backlog->entries[backlog->first + position];
}

static void append(struct backlog *backlog, struct backlog_entry entry) {
	if (backlog->first + backlog->count == backlog->capacity) {
		if (backlog->first > 0)
			memmove(backlog->entries, entry_at(backlog, 0), backlog->count * sizeof(entry));
		backlog->first = 0;
		backlog->capacity = MAX(2 * backlog->count, 64);
		backlog->entries = reallocate(backlog->entries, backlog->capacity, sizeof(entry));
	}
	*entry_at(backlog, backlog->count++) = entry;
}

static void inherit(void *context, struct spool_place place) {
	struct backlog *backlog = context;
	append(backlog, (struct backlog_entry){.place = place});
	backlog->spooled++;
	backlog->inherited++;
}

bool backlog_init(struct backlog *backlog, struct spool *spool, const char *lane, struct error *error) {
	*backlog = (struct backlog){0};
	return spool == NULL || spool_lane_open(&backlog->lane, spool, lane, inherit, backlog, error);
}

void backlog_free(struct backlog *backlog) {
	for (size_t i = backlog->spooled; i < backlog->count; i++)
		free(entry_at(backlog, i)->data);
	free(backlog->entries);
	spool_lane_close(&backlog->lane);
	buffer_free(&backlog->scratch);
}

void backlog_add(struct backlog *backlog, struct bytes batch) {
	append(backlog,
	       (struct backlog_entry){.data = copy_bytes(batch.data, batch.length), .place.length = batch.length});
	backlog->memory += batch.length;
}

static void free_memory(struct backlog *backlog, struct backlog_entry *entry) {
	backlog->memory -= entry->place.length;
	free(entry->data);
	entry->data = NULL;
}

bool backlog_spill(struct backlog *backlog) {
	if (backlog->lane.spool == NULL || backlog->spooled == backlog->count)
		return false;
	struct backlog_entry *entry = entry_at(backlog, backlog->spooled);
	if (!spool_write(&backlog->lane, (struct bytes){entry->data, entry->place.length}, &entry->place))
		return false;
	free_memory(backlog, entry);
	backlog->spooled++;
	return true;
}

bool backlog_get(struct backlog *backlog, size_t position, struct bytes *batch) {
	struct backlog_entry *entry = entry_at(backlog, position);
	if (entry->data != NULL) {
		*batch = (struct bytes){entry->data, entry->place.length};
		return true;
	}
	enum spool_reading reading =
		entry->lost ? SPOOL_LOST : spool_read(&backlog->lane, entry->place, &backlog->scratch, batch);
	entry->lost = reading == SPOOL_LOST;
	if (entry->lost && position == 0) {
		backlog->lost += backlog->inherited == 0;
		backlog_remove_oldest(backlog);
	}
	return reading == SPOOL_READ;
}

void backlog_remove_oldest(struct backlog *backlog) {
	struct backlog_entry *entry = entry_at(backlog, 0);
	if (entry->data != NULL) {
		free_memory(backlog, entry);
	} else {
		backlog->spooled--;
		spool_release(&backlog->lane, entry->place,
			      backlog->spooled == 0 || entry[1].place.segment != entry->place.segment);
	}
	backlog->inherited -= backlog->inherited > 0;
	backlog->first++;
	backlog->count--;
}

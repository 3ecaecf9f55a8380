// Keeps each open record's messages until its end, which brings the final tags.
#include "record/assembler.h"

#include "base/memory.h"
#include "record/id_map.h"

#include <stdlib.h>

struct assembler {
	struct id_map open; // of struct record *
	struct record *finished;
};

struct assembler *assembler_create(void) {
	struct assembler *assembler = allocate(1, sizeof(*assembler));
	id_map_init(&assembler->open, sizeof(struct record *));
	return assembler;
}

static void discard(struct record *record) {
	if (record != NULL)
		record_free(record);
	free(record);
}

void assembler_destroy(struct assembler *assembler) {
	if (assembler == NULL)
		return;
	for (uint32_t i = 0; i < assembler->open.count; i++)
		discard(*(struct record **)id_map_at(&assembler->open, i));
	id_map_free(&assembler->open);
	discard(assembler->finished);
	free(assembler);
}

static struct record *open_record(struct assembler *assembler, struct record_id id) {
	struct record **record = id_map_obtain(&assembler->open, id);
	if (*record == NULL)
		*record = allocate(1, sizeof(**record));
	return *record;
}

static struct record *take_record(struct assembler *assembler, struct record_id id) {
	struct record *record = open_record(assembler, id);
	id_map_remove(&assembler->open, id);
	return record;
}

const struct record *assembler_add(struct assembler *assembler, const struct trace_event *event) {
	struct record_id id = event->tags->id;
	if (event->kind == EVENT_MESSAGE) {
		record_add_message(open_record(assembler, id), event->message);
	} else if (event->kind == EVENT_ABSORB) {
		struct record *other = take_record(assembler, (struct record_id){id.boot, event->absorbed});
		record_absorb(open_record(assembler, id), other);
		discard(other);
	} else if (event->kind == EVENT_END) {
		discard(assembler->finished);
		assembler->finished = take_record(assembler, id);
		record_set_tags(assembler->finished, event->tags);
		record_settle(assembler->finished);
		return assembler->finished;
	}
	return NULL;
}

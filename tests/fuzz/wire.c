// Whatever the collector accepts from a probe must survive assembly and printing, and be accepted when stored.
#include "record/wire.h"

#include "codec/render.h"
#include "record/assembler.h"
#include "record/json.h"
#include "record/table.h"

#include <stdlib.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static struct wire_reader reader, second_reader;
static struct buffer out;

static void check_record(const struct record *record) {
	out.length = 0;
	record_table_row(&record->tags, &out);
	for (size_t i = 0; i < record->count; i++)
		message_table_row(&record->messages[i], &out);

	out.length = 0;
	record_json(record, &out);
	json_t *parsed = json_loadb((const char *)out.data, out.length, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, NULL);
	out.length = 0;
	wire_put_tags(&record->tags, &out);
	if (parsed == NULL ||
	    !wire_read_tags(&second_reader, (struct bytes){out.data, out.length}, &(struct record_tags){0}))
		abort();
	json_decref(parsed);
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
	(void)argc, (void)argv;
	ranap_init();
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
	struct bytes in = {data, size};
	const struct trace_message *messages;
	size_t count;
	wire_read_envelope(&reader, in, &(struct wire_envelope){0});
	wire_read_receipt(&reader, in, &(struct wire_receipt){0});
	wire_read_messages(&reader, in, &messages, &count);

	struct wire_batch batch;
	if (wire_read_batch(&reader, in, &batch) != WIRE_OK)
		return 0;
	struct assembler *assembler = assembler_create();
	for (size_t i = 0; i < batch.count; i++) {
		const struct record *record = assembler_add(assembler, &batch.events[i]);
		if (record != NULL)
			check_record(record);
	}
	assembler_destroy(assembler);
	return 0;
}

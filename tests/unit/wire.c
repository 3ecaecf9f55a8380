// The wire form gives back what was put in, and refuses what is out of range.
#include "record/wire.h"

#include "codec/procedures.h"
#include "record/json.h"

#include "support/sample_record.h"
#include "support/unit.h"

static struct wire_reader reader;
static struct buffer wire;

static struct bytes written(void) {
	return (struct bytes){wire.data, wire.length};
}

static enum wire_result send_through(const struct trace_event *events, size_t count, struct wire_batch *out) {
	wire.length = 0;
	wire_put_batch(&(struct wire_batch){events->tags->probe, events->tags->id.boot, 3, 9, events, count}, &wire);
	return wire_read_batch(&reader, written(), out);
}

static void assert_same_json(const struct record *left, const struct record *right) {
	struct buffer first = {0}, second = {0};
	record_json(left, &first);
	record_json(right, &second);
	assert_string_equal(buffer_text(&first), buffer_text(&second));
	buffer_free(&first);
	buffer_free(&second);
}

static void a_batch_comes_back_whole(void **state) {
	(void)state;
	struct record_tags tags = sample_tags(5);
	tags.delivery_loss = true;
	struct trace_message message = sample_message(UINT64_MAX);
	struct trace_event events[] = {{EVENT_MESSAGE, &tags, &message}, {EVENT_ABSORB, &tags, .absorbed = 2}};
	struct wire_batch batch;
	assert_int_equal(send_through(events, 2, &batch), WIRE_OK);
	assert_true(batch.stream == 3 && batch.sequence == 9 && batch.count == 2);
	assert_int_equal(batch.events[0].tags->subject.ue.imsi, tags.subject.ue.imsi);
	assert_int_equal(batch.events[0].message->order, UINT64_MAX);
	assert_int_equal(batch.events[1].absorbed, 2);
	assert_same_json(&(struct record){tags, &message, 1},
			 &(struct record){*batch.events[1].tags, (struct trace_message *)batch.events[0].message, 1});
}

static void the_largest_event_fits_in_a_full_batch(void **state) {
	(void)state;
	static uint8_t large[RANAP_MAX_PDU] = {1, [RANAP_MAX_PDU - 1] = 2};
	struct record_tags tags = sample_tags(5), back;
	tags.order.mdt = (struct bytes){large, sizeof(large)};
	tags.order.qoe = (struct bytes){large + 1, sizeof(large) - 1};
	wire.length = 0;
	wire_put_tags(&tags, &wire);
	assert_true(WIRE_BATCH_FULL + wire.length < WIRE_BATCH_MAX);
	assert_true(wire_read_tags(&reader, written(), &back));
	assert_string_equal(back.probe, tags.probe);
	assert_memory_equal(back.order.mdt.data, large, sizeof(large));
	assert_int_equal(back.order.qoe.length, sizeof(large) - 1);
}

static void a_list_of_the_shortest_messages_reads_back(void **state) {
	(void)state;
	wire.length = 0;
	for (uint64_t i = 1; i <= 200000; i++)
		wire_put_message(&(struct trace_message){.order = i}, &wire);
	const struct trace_message *messages;
	size_t count;
	assert_true(wire_read_messages(&reader, written(), &messages, &count));
	assert_int_equal(count, 200000);
	assert_int_equal(messages[count - 1].order, 200000);
	wire.length--;
	assert_false(wire_read_messages(&reader, written(), &messages, &count));
}

static void values_out_of_range_are_refused(void **state) {
	(void)state;
	struct record_tags tags[11];
	for (size_t i = 0; i < ARRAY_SIZE(tags); i++)
		tags[i] = sample_tags(5);
	tags[1].activation = ACTIVATIONS;
	tags[2].end_reason = END_NONE;
	tags[3].order.reference.length = 4;
	tags[4].order.interfaces.items[1] = INTERFACES;
	tags[5].subject.ue.imsi = UINT64_C(0x1b00000000000000);
	tags[6].subject.ue.imei = UINT64_C(0x1010000000000000);
	tags[7].subject.rnc.plmn = 5;
	tags[8].probe = "\x1b[2J";
	tags[9].id.boot = UINT64_C(1) << 48;
	tags[10].id.number = 0;
	struct wire_batch batch;
	for (size_t i = 0; i < ARRAY_SIZE(tags); i++)
		assert_int_equal(send_through(&(struct trace_event){EVENT_END, &tags[i]}, 1, &batch),
				 i == 0 ? WIRE_OK : WIRE_MALFORMED);
	assert_int_equal(send_through(&(struct trace_event){EVENT_ABSORB, tags, .absorbed = 5}, 1, &batch),
			 WIRE_MALFORMED);
	struct trace_message message = {.domain = DOMAIN_PS + 1};
	assert_int_equal(send_through(&(struct trace_event){EVENT_MESSAGE, tags, &message}, 1, &batch), WIRE_MALFORMED);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_batch_comes_back_whole),
		cmocka_unit_test(the_largest_event_fits_in_a_full_batch),
		cmocka_unit_test(a_list_of_the_shortest_messages_reads_back),
		cmocka_unit_test(values_out_of_range_are_refused),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

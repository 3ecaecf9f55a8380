// The link as a live probe uses it, against a real receiver on the same thread: any wait for it would never end.
#include "base/clock.h"
#include "delivery/delivery.h"
#include "delivery/receiver.h"

#include "support/sample_record.h"
#include "support/unit.h"

#include <stdio.h>

enum {
	RECORDS = 4000,
	MESSAGES = 30,
	MEBIBYTE = 1 << 20,
};

struct arrival {
	unsigned messages, ends;
	bool loss;
};

// The receiver's store: a high-water mark, and what was committed of each record.
struct contents {
	uint64_t sequence;
	struct arrival records[RECORDS + 1];
};

static struct {
	char endpoint[ENDPOINT_SIZE];
	const char *collector;
	struct delivery_settings settings;
	struct probe_view probe;
	struct counter_registry counters;
	struct event_sink *link;
	struct receiver *receiver;
	struct contents appended, committed;
	unsigned commits_to_fail;
} rig;

static bool append(void *context, const struct wire_batch *batch, struct error *error) {
	(void)context, (void)error;
	if (batch->sequence <= rig.appended.sequence)
		return true;
	rig.appended.sequence = batch->sequence;
	for (const struct trace_event *event = batch->events; event < batch->events + batch->count; event++) {
		struct arrival *record = &rig.appended.records[event->tags->id.number];
		record->messages += event->kind == EVENT_MESSAGE;
		record->ends += event->kind == EVENT_END;
		record->loss |= event->tags->delivery_loss;
	}
	return true;
}

static bool commit(void *context, struct error *error) {
	(void)context;
	if (rig.commits_to_fail == 0) {
		rig.committed = rig.appended;
		return true;
	}
	rig.commits_to_fail--;
	rig.appended = rig.committed;
	snprintf(error->text, sizeof(error->text), "the test fails this commit");
	return false;
}

static struct indicator_table no_indicators(void *context) {
	(void)context;
	return (struct indicator_table){0};
}

static void start(const char *spool, uint64_t spool_size) {
	struct error error;
	memset(&rig, 0, sizeof(rig));
	rig.receiver = receiver_open(&(struct acceptor_access){0}, 60 * SECOND,
				     &(struct receiver_handler){append, commit}, &rig.counters, &error);
	assert_true(receiver_listen(rig.receiver, "127.0.0.1:0", rig.endpoint, &error));
	rig.collector = rig.endpoint;
	rig.settings = delivery_defaults;
	rig.settings.collectors = (struct config_texts){&rig.collector, 1};
	rig.settings.memory = MEBIBYTE;
	rig.settings.spool = spool;
	rig.settings.spool_size = spool_size;
	rig.probe =
		(struct probe_view){.name = "test", .boot = 1, .counters = &rig.counters, .indicators = no_indicators};
	rig.link = link_open(&rig.settings, &rig.probe, true, &rig.counters, &error);
	assert_non_null(rig.link);
}

static uint64_t count(const char *name) {
	return counters_value(&rig.counters, name);
}

// Record 1 stays open from first to last. In all, about 9 MB.
static void publish_records(void) {
	struct record_tags first = sample_tags(1);
	rig.link->event(rig.link, &(struct trace_event){EVENT_START, &first});
	for (uint64_t number = 2; number <= RECORDS; number++) {
		struct record_tags tags = sample_tags(number);
		rig.link->event(rig.link, &(struct trace_event){EVENT_START, &tags});
		for (uint64_t i = 0; i < MESSAGES; i++) {
			struct trace_message message = sample_message(i);
			rig.link->event(rig.link, &(struct trace_event){EVENT_MESSAGE, &tags, &message});
			if (number == RECORDS)
				rig.link->event(rig.link, &(struct trace_event){EVENT_MESSAGE, &first, &message});
		}
		rig.link->event(rig.link, &(struct trace_event){EVENT_END, &tags});
	}
	rig.link->event(rig.link, &(struct trace_event){EVENT_END, &first});
}

static void drain(void) {
	uint64_t deadline = clock_monotonic() + 120 * SECOND;
	while (rig.committed.records[1].ends == 0 || count("link_backlog_bytes") + count("spool_bytes") > 0) {
		assert_true(clock_monotonic() < deadline);
		receiver_run(rig.receiver, MILLISECOND);
		rig.link->poll(rig.link, clock_monotonic());
	}
	assert_true(rig.link->finish(rig.link, &(struct error){0}));
}

static int stop(void **state) {
	(void)state;
	rig.link->destroy(rig.link);
	receiver_close(rig.receiver);
	counters_free(&rig.counters);
	return 0;
}

// Each record is whole, or marked, or counted as dropped.
static void assert_losses_are_known(void) {
	uint64_t whole = 0, marked = 0;
	for (const struct arrival *record = rig.committed.records + 1; record <= rig.committed.records + RECORDS;
	     record++) {
		assert_true(record->ends == 1 || (record->ends == 0 && record->messages == 0));
		assert_true(record->ends == 0 || record->loss || record->messages == MESSAGES);
		marked += record->loss;
		whole += record->ends == 1 && !record->loss;
	}
	assert_true(whole > 0 && marked > 0 && rig.committed.records[1].loss);
	assert_int_equal(whole + marked + count("link_records_dropped"), RECORDS);
}

static void without_a_spool_what_does_not_fit_is_marked(void **state) {
	(void)state;
	start(NULL, 0);
	publish_records();
	drain();
	assert_losses_are_known();
}

static void a_full_spool_is_counted_and_its_records_marked(void **state) {
	(void)state;
	start("small-spool", MEBIBYTE);
	publish_records();
	assert_in_range(count("spool_bytes"), 1, MEBIBYTE);
	assert_true(count("spool_full") > 0);
	drain();
	assert_losses_are_known();
}

static void a_failing_store_gets_everything_once_in_the_end(void **state) {
	(void)state;
	start("large-spool", 100 * MEBIBYTE);
	rig.commits_to_fail = 2;
	publish_records();
	drain();
	assert_int_equal(count("store_failures"), 2);
	assert_int_equal(count("link_events_dropped"), 0);
	for (size_t i = 1; i <= RECORDS; i++)
		assert_true(rig.committed.records[i].messages == MESSAGES && rig.committed.records[i].ends == 1);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(without_a_spool_what_does_not_fit_is_marked, stop),
		cmocka_unit_test_teardown(a_full_spool_is_counted_and_its_records_marked, stop),
		cmocka_unit_test_teardown(a_failing_store_gets_everything_once_in_the_end, stop),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

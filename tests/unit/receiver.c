// The collector's end of the link when the collector itself is slow.
#include "delivery/receiver.h"

#include "base/clock.h"
#include "delivery/dialler.h"
#include "delivery/socket.h"

#include "support/sample_record.h"
#include "support/unit.h"

enum {
	PROBES = 20,
	BATCHES = 12,
};

static struct {
	struct counter_registry counters;
	struct receiver *receiver;
	char endpoint[ENDPOINT_SIZE];
	void *context;
	struct dialler diallers[PROBES];
	unsigned batches, silences;
	uint64_t commit_time;
} rig;

static bool append(void *context, const struct wire_batch *batch, struct error *error) {
	(void)context, (void)batch, (void)error;
	rig.batches++;
	return true;
}

static bool commit(void *context, struct error *error) {
	(void)context, (void)error;
	clock_sleep(rig.commit_time);
	return true;
}

static bool silent(void *context, uint64_t boot, struct error *error) {
	(void)context, (void)boot, (void)error;
	rig.silences++;
	return true;
}

static void start(struct acceptor_access access) {
	struct error error;
	memset(&rig, 0, sizeof(rig));
	rig.context = socket_context();
	rig.receiver = receiver_open(&access, 1500 * MILLISECOND,
				     &(struct receiver_handler){append, commit, NULL, silent}, &rig.counters, &error);
	assert_true(receiver_listen(rig.receiver, "127.0.0.1:0", rig.endpoint, &error));
}

static int stop(void **state) {
	(void)state;
	for (size_t i = 0; i < PROBES; i++)
		dialler_free(&rig.diallers[i]);
	socket_context_end(rig.context);
	receiver_close(rig.receiver);
	counters_free(&rig.counters);
	return 0;
}

static void dial(struct dialler *dialler, const struct key_pair *keys) {
	assert_true(dialler_init(dialler, rig.endpoint, 0, keys, "tce.pub", &(struct error){0}));
	assert_true(dialler_open(dialler, rig.context, ZMQ_DEALER, -1, 0));
}

static void its_own_stall_makes_no_probe_silent(void **state) {
	(void)state;
	start((struct acceptor_access){0});
	receiver_expect(rig.receiver, 1);
	clock_sleep(1600 * MILLISECOND);
	receiver_run(rig.receiver, 0);
	assert_int_equal(rig.silences, 0);
	for (unsigned i = 0; i < 20 && rig.silences == 0; i++)
		receiver_run(rig.receiver, 100 * MILLISECOND);
	assert_int_equal(rig.silences, 1);
}

static void one_round_answers_many_handshakes(void **state) {
	(void)state;
	struct error error;
	struct key_pair keys;
	assert_true(keys_generate("tce", &error) && keys_generate("stranger", &error) &&
		    keys_read_pair("stranger.key", &keys, &error));
	start((struct acceptor_access){"tce.key", {(const char *[]){"tce.pub"}, 1}});
	for (size_t i = 0; i < PROBES; i++)
		dial(&rig.diallers[i], &keys);
	for (unsigned rounds = 0; counters_value(&rig.counters, "keys_refused") < PROBES; rounds++) {
		assert_true(rounds < PROBES - 1);
		clock_sleep(300 * MILLISECOND);
		receiver_run(rig.receiver, 0);
	}
}

static void send_full_batch(uint64_t sequence) {
	struct buffer envelope = {0}, batch = {0};
	struct record_tags tags = sample_tags(1);
	wire_put_envelope(&(struct wire_envelope){sequence}, &envelope);
	wire_put_batch(&(struct wire_batch){"test", 1, 0, sequence}, &batch);
	while (batch.length < WIRE_BATCH_FULL)
		wire_put_event(&(struct trace_event){EVENT_TAGS, &tags}, &batch);
	assert_true(socket_send(rig.diallers[0].socket,
				(struct bytes[]){{envelope.data, envelope.length}, {batch.data, batch.length}}, 2));
	buffer_free(&envelope);
	buffer_free(&batch);
}

static void a_slow_store_gets_smaller_rounds(void **state) {
	(void)state;
	start((struct acceptor_access){0});
	dial(&rig.diallers[0], NULL);
	for (uint64_t sequence = 1; sequence <= BATCHES; sequence++)
		send_full_batch(sequence);
	rig.commit_time = 2100 * MILLISECOND;
	receiver_run(rig.receiver, 120 * SECOND);
	while (rig.batches == 0)
		receiver_run(rig.receiver, MILLISECOND);
	assert_in_range(rig.batches, 1, 4);
	rig.batches = rig.commit_time = 0;
	receiver_run(rig.receiver, 120 * SECOND);
	assert_in_range(rig.batches, 1, 2);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(its_own_stall_makes_no_probe_silent, stop),
		cmocka_unit_test_teardown(one_round_answers_many_handshakes, stop),
		cmocka_unit_test_teardown(a_slow_store_gets_smaller_rounds, stop),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

// The frames of two ports are merged by time, also when one port's worker is held up.
#include "pipeline/pipeline.h"

#include "base/clock.h"
#include "codec/render.h"

#include "support/tap_frames.h"
#include "support/unit.h"

// Gives the frames with every second TSN, each stamped with its TSN.
struct port {
	struct source source;
	uint32_t tsn, last_tsn;
	uint64_t held_until; // by the monotonic clock
	const struct port *held_behind;
	struct octets frame;
};

static size_t receive(struct source *source, struct frame frames[BURST_FRAMES]) {
	struct port *port = CONTAINER_OF(source, struct port, source);
	if (clock_monotonic() < port->held_until || (port->held_behind != NULL && !port->held_behind->source.ended))
		return 0;
	port->frame = frame_of(uplink, message_chunk(port->tsn, 1));
	source->time = SECOND + port->tsn * MILLISECOND;
	frames[0] = (struct frame){.data = port->frame.data,
				   .time = source->time,
				   .number = port->tsn / 2,
				   .length = port->frame.length,
				   .wire_length = port->frame.length,
				   .link_type = 1};
	port->tsn += 2;
	source->ended = port->tsn > port->last_tsn;
	return 1;
}

struct verdict {
	uint64_t frames, signalling, late, overtakes;
};

static struct verdict merge(uint32_t last_tsn, uint64_t hold) {
	struct port ports[2] = {
		{.source = {.receive = receive, .live = true}, .tsn = 2, .last_tsn = last_tsn},
		{.source = {.receive = receive, .live = true}, .tsn = 3, .last_tsn = last_tsn, .held_behind = ports},
	};
	struct pipeline_plan plan = {.probe = "test",
				     .workers = 1,
				     .sources = (struct source *[]){&ports[0].source, &ports[1].source},
				     .source_count = 2,
				     .transport = &transport_defaults,
				     .correlate = &correlate_defaults,
				     .settings = &pipeline_defaults};
	struct counter_registry counters = {0};
	struct pipeline *pipeline = pipeline_create(&plan, &counters);
	ports[1].held_until = clock_monotonic() + hold;
	pipeline_run_inline(pipeline, NULL, 0);
	struct verdict verdict = {counters_value(&counters, "frames"), counters_value(&counters, "frames_signalling"),
				  counters_value(&counters, "sctp_chunks_late"),
				  counters_value(&counters, "merge_overtakes")};
	pipeline_destroy(pipeline);
	counters_free(&counters);
	return verdict;
}

static void a_port_that_is_held_up_is_waited_for(void **state) {
	(void)state;
	struct verdict verdict = merge(1001, 500 * MILLISECOND);
	assert_int_equal(verdict.signalling, 1000);
	assert_int_equal(verdict.late, 0);
	assert_int_equal(verdict.overtakes, 0);
}

static void it_is_overtaken_and_counted_before_the_other_loses_frames(void **state) {
	(void)state;
	struct verdict verdict = merge(200001, 0);
	assert_int_equal(verdict.frames, 200000);
	assert_int_equal(verdict.signalling, 200000);
	assert_true(verdict.overtakes > 0);
}

int main(void) {
	ranap_init();
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_port_that_is_held_up_is_waited_for),
		cmocka_unit_test(it_is_overtaken_and_counted_before_the_other_loses_frames),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

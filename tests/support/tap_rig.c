// Runs frames through transport for its tests.
#include "tap_rig.h"

#include "base/memory.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

enum {
	SEED_SIZE = 4096,
};

struct tap_rig rig;

static struct counter_registry registry, sieved_registry;
static struct transport *sieved;
static struct transport_sieve *sieve;
static struct octets payloads[RIG_KEPT];
static size_t sieved_deliveries;
static uint32_t next_tsn;
static FILE *seed;

// With FRAME_SEEDS set to the start of a path, each rig's first frames become an input for tests/fuzz/frames.c.
static void begin_seed(void) {
	static unsigned number;
	const char *prefix = getenv("FRAME_SEEDS");
	if (prefix == NULL)
		return;
	if (seed != NULL)
		fclose(seed);
	char path[FILENAME_MAX];
	snprintf(path, sizeof(path), "%s-%u", prefix, ++number);
	seed = fopen(path, "we");
	assert(seed != NULL);
	fputc(1, seed);
}

static void add_to_seed(const struct frame *frame) {
	if (seed == NULL || ftell(seed) > SEED_SIZE)
		return;
	fprintf(seed, FRAME_MARK "%c%c%c", frame->link_type >> 8, frame->link_type, 0);
	fwrite(frame->data, 1, frame->length, seed);
}

static void keep(void *context, const struct transport_message *message) {
	(void)context;
	assert(message->frame != NULL);
	if (message->kind == TRANSPORT_GAP) {
		rig.gaps++;
		rig.gap_association = message->association;
		return;
	}
	rig.last = *message;
	rig.last_payload.length = MIN(message->length, sizeof(rig.last_payload.data));
	memcpy(rig.last_payload.data, message->payload, rig.last_payload.length);
	if (rig.count < RIG_KEPT) {
		payloads[rig.count] = rig.last_payload;
		rig.messages[rig.count] = *message;
		rig.messages[rig.count].payload = payloads[rig.count].data;
	}
	rig.count++;
}

static void count_sieved(void *context, const struct transport_message *message) {
	(void)context, (void)message;
	sieved_deliveries++;
}

void rig_start(const struct transport_settings *settings) {
	transport_destroy(rig.transport);
	transport_destroy(sieved);
	transport_sieve_destroy(sieve);
	counters_free(&registry);
	counters_free(&sieved_registry);
	settings = settings != NULL ? settings : &transport_defaults;
	rig = (struct tap_rig){.time = 1000 * SECOND, .transport = transport_create(settings, &registry, keep, NULL)};
	sieved = transport_create(settings, &sieved_registry, count_sieved, NULL);
	sieve = transport_sieve_create(&sieved_registry);
	sieved_deliveries = 0;
	next_tsn = 1;
	begin_seed();
}

bool fates_add_up(const struct counter_registry *counters) {
	uint64_t sum = 0;
	for (size_t g = 0; g < counters->count; g++)
		for (size_t i = 0; i < counters->groups[g].count; i++)
			if (counters->groups[g].info[i].flags & COUNTER_FRAME_FATE)
				sum += counter_get(&counters->groups[g].values[i]);
	return sum == counters_value(counters, "frames");
}

void rig_feed_cut(uint16_t link_type, struct octets frame, size_t captured) {
	uint8_t *exact = copy_bytes(frame.data, captured);
	struct frame fed = {
		.data = exact,
		.time = rig.time,
		.length = captured,
		.wire_length = frame.length,
		.link_type = link_type,
		.port = rig.port,
	};
	rig.time += MICROSECOND;
	add_to_seed(&fed);
	transport_process(rig.transport, &fed, 1);
	transport_process(sieved, &fed, transport_sieve(sieve, &fed, 1));
	free(exact);
	assert(sieved_deliveries == rig.count + rig.gaps);
	assert(fates_add_up(&registry) && fates_add_up(&sieved_registry));
}

void rig_feed_link(uint16_t link_type, struct octets frame) {
	rig_feed_cut(link_type, frame, frame.length);
}

void rig_feed(struct octets ethernet_frame) {
	rig_feed_link(1, ethernet_frame);
}

void rig_send(struct leg leg, struct octets chunks) {
	rig_feed(frame_of(leg, chunks));
}

void rig_send_next(uint32_t ppid, struct octets data) {
	rig_send(uplink, chunk_of(next_tsn++, CHUNK_WHOLE, ppid, data));
}

void rig_wait(uint64_t duration) {
	rig.time += duration;
	transport_advance(rig.transport, rig.time);
	transport_advance(sieved, rig.time);
}

void rig_finish(void) {
	transport_finish(rig.transport);
	transport_finish(sieved);
}

uint64_t rig_counter(const char *name) {
	const struct counter_group *group = &registry.groups[0];
	size_t position = 0;
	while (position < group->count && strcmp(group->info[position].name, name) != 0)
		position++;
	assert(position < group->count);
	uint64_t value = counter_get(&group->values[position]);
	assert(value == counters_value(&sieved_registry, name));
	return value;
}

bool rig_last_is(struct octets payload) {
	return rig.count > 0 && rig.last.length == payload.length &&
	       memcmp(rig.last_payload.data, payload.data, payload.length) == 0;
}

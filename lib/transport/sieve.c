// Throws away what cannot be signalling, without any state.
#include "base/memory.h"
#include "transport/plain.h"
#include "transport/transport.h"

struct transport_sieve {
	counter tally[TALLY_FRAMES + 1];
};

struct transport_sieve *transport_sieve_create(struct counter_registry *registry) {
	// A page of its own, so that no other worker writes to its cache lines.
	struct transport_sieve *sieve = table_allocate(1, sizeof(*sieve));
	counters_register(registry, tally_info, sieve->tally, ARRAY_SIZE(sieve->tally));
	return sieve;
}

void transport_sieve_destroy(struct transport_sieve *sieve) {
	table_free(sieve, 1, sizeof(*sieve));
}

static bool passes(struct transport_sieve *sieve, const struct frame *frame) {
	struct packet packet;
	// The transport remembers unsupported link types, to name them.
	if (plain_unwrap_sctp(&packet, frame) || unwrap_frame(&packet, frame) != LAYER_NONE ||
	    packet.fate == FATE_UNSUPPORTED_LINK)
		return true;
	counter_step(&sieve->tally[packet.fate]);
	return false;
}

size_t transport_sieve(struct transport_sieve *sieve, struct frame *frames, size_t count) {
	size_t passed = 0;
	for (size_t done = 0; done < count; done += BURST_FRAMES) {
		const struct frame *kept[BURST_FRAMES];
		size_t burst = MIN(count - done, BURST_FRAMES);
		size_t kept_count = plain_sift(frames + done, burst, kept);
		counter_add(&sieve->tally[FATE_USER_PLANE], burst - kept_count);
		for (size_t i = 0; i < kept_count; i++)
			if (passes(sieve, kept[i]))
				frames[passed++] = *kept[i];
	}
	counter_add(&sieve->tally[TALLY_FRAMES], count - passed);
	return passed;
}

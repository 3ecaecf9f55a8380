// Takes bursts of frames through the layers, counts their fates, and runs the timers.
#include "base/clock.h"
#include "transport/layers.h"
#include "transport/plain.h"

#define TIMER_STEP MILLISECOND

struct transport *transport_create(const struct transport_settings *settings, struct counter_registry *registry,
				   transport_deliver *deliver, void *context) {
	struct transport *transport = table_allocate(1, sizeof(*transport));
	counter *tally = transport->tally;
	transport->deliver = deliver;
	transport->context = context;
	transport->seed = random_u64();
	transport->verify_checksums = settings->verify_checksums;
	transport->mtp3_setting = settings->mtp3;
	transport->unsupported_link = -1;
	networks_init(&transport->networks, settings);
	associations_init(&transport->associations, settings->associations, settings->tsn_window,
			  &tally[TALLY_ASSOCIATIONS], &tally[TALLY_ASSOCIATIONS_EVICTED]);
	tap_loss_init(&transport->tap_loss, settings->associations, settings->loss_grace);
	reassembly_init(&transport->ip_fragments, settings->reassembly_memory, settings->reassembly_timeout,
			&tally[TALLY_IP_INCOMPLETE], &tally[TALLY_IP_EVICTED]);
	reassembly_init(&transport->sctp_fragments, settings->reassembly_memory, settings->reassembly_timeout,
			&tally[TALLY_SCTP_INCOMPLETE], &tally[TALLY_SCTP_EVICTED]);
	reassembly_init(&transport->sccp_segments, settings->reassembly_memory, settings->reassembly_timeout,
			&tally[TALLY_SCCP_INCOMPLETE], &tally[TALLY_SCCP_EVICTED]);
	counters_register(registry, tally_info, tally, TALLY_COUNT);
	return transport;
}

void transport_destroy(struct transport *transport) {
	if (transport == NULL)
		return;
	reassembly_free(&transport->sccp_segments);
	reassembly_free(&transport->sctp_fragments);
	reassembly_free(&transport->ip_fragments);
	tap_loss_free(&transport->tap_loss);
	associations_free(&transport->associations);
	networks_free(&transport->networks);
	table_free(transport, 1, sizeof(*transport));
}

static void run_timers(struct transport *transport) {
	transport->timers_time = transport->now;
	reassembly_expire(&transport->ip_fragments, transport->now);
	reassembly_expire(&transport->sctp_fragments, transport->now);
	reassembly_expire(&transport->sccp_segments, transport->now);
	tap_loss_expire(transport);
}

// Frames that a sieve would throw away never get here, so timers run at the same frames with or without one.
static inline void admit(struct transport *transport, struct packet *packet) {
	const struct frame *frame = packet->message.frame;
	transport->now = frame->time;
	transport->timer_frame.number = frame->number;
	if (UNLIKELY(frame->time - transport->timers_time + TIMER_STEP >= 2 * TIMER_STEP))
		run_timers(transport);
	if (transport->networks.count > 0)
		packet->message.network = networks_find(&transport->networks, packet);
}

static enum fate read_bare_ranap(struct transport *transport, struct packet *packet, struct bytes data) {
	packet->message.kind = TRANSPORT_UNITDATA;
	return deliver_message(transport, packet, data);
}

// For the link types of analysers, which start above SCTP.
static enum fate read_upper_layer(struct transport *transport, struct packet *packet, enum layer layer) {
	struct bytes data = bytes_left(&packet->in);
	if (packet->cut)
		return FATE_TRUNCATED;
	if (data.length > TRANSPORT_MAX_PAYLOAD)
		return FATE_MALFORMED;
	switch (layer) {
	case LAYER_SIGTRAN:
		return adaptation_read(transport, packet, data, 0);
	case LAYER_RUA:
		return rua_read(transport, packet, data, true);
	case LAYER_MTP2:
	case LAYER_MTP2_EXTENDED:
		return mtp2_read(transport, packet, data, layer == LAYER_MTP2_EXTENDED);
	case LAYER_MTP3:
		return mtp3_read(transport, packet, data);
	case LAYER_SCCP:
		return sccp_read(transport, packet, data);
	default:
		return read_bare_ranap(transport, packet, data);
	}
}

__attribute__((noinline)) static enum fate read_any_frame(struct transport *transport, struct packet *packet,
							  const struct frame *frame) {
	enum layer layer = unwrap_frame(packet, frame);
	while (layer == LAYER_IP_FRAGMENT) {
		admit(transport, packet);
		layer = ip_fragment_read(transport, packet);
	}
	if (layer == LAYER_NONE) {
		if (packet->fate == FATE_UNSUPPORTED_LINK)
			transport->unsupported_link = frame->link_type;
		return packet->fate;
	}
	admit(transport, packet);
	return layer == LAYER_SCTP ? sctp_read(transport, packet) : read_upper_layer(transport, packet, layer);
}

// A collision costs only the usual look-up, so this hash needs no key.
static inline enum fate read_plain_sctp(struct transport *transport, struct packet *packet) {
	uint64_t addresses, ports_and_tag;
	memcpy(&addresses, packet->in.at - sizeof(addresses), sizeof(addresses));
	memcpy(&ports_and_tag, packet->in.at, sizeof(ports_and_tag));
	uint64_t hash = (addresses ^ ports_and_tag * 3) * UINT64_C(0x9e3779b97f4a7c15);
	struct recent_path *recent = &transport->recent_paths[hash >> (64 - RECENT_PATH_BITS)];
	admit(transport, packet);
	if (LIKELY(recent->addresses == addresses && recent->ports_and_tag == ports_and_tag &&
		   recent->version == transport->associations.version && recent->network == packet->message.network)) {
		packet->direction = recent->direction;
		return sctp_read(transport, packet);
	}
	enum fate fate = sctp_read(transport, packet);
	*recent = (struct recent_path){addresses, ports_and_tag, packet->direction, transport->associations.version,
				       packet->message.network};
	return fate;
}

static inline enum fate read_frame(struct transport *transport, const struct frame *frame) {
	struct packet *packet = &transport->packet;
	if (LIKELY(plain_unwrap_sctp(packet, frame)))
		return read_plain_sctp(transport, packet);
	return read_any_frame(transport, packet, frame);
}

void transport_process(struct transport *transport, const struct frame *frames, size_t count) {
	for (size_t done = 0; done < count; done += BURST_FRAMES) {
		const struct frame *kept[BURST_FRAMES];
		size_t burst = MIN(count - done, BURST_FRAMES);
		size_t kept_count = plain_sift(frames + done, burst, kept);
		for (size_t i = 0; i < kept_count; i++)
			counter_step(&transport->tally[read_frame(transport, kept[i])]);
		counter_add(&transport->tally[FATE_USER_PLANE], burst - kept_count);
		counter_add(&transport->tally[TALLY_FRAMES], burst);
	}
}

void transport_advance(struct transport *transport, uint64_t time) {
	transport->now = transport->timer_frame.time = time;
	transport->packet.message.frame = &transport->timer_frame;
	run_timers(transport);
}

void transport_finish(struct transport *transport) {
	transport_advance(transport, transport->now);
	tap_loss_finish(transport);
	reassembly_drop_all(&transport->ip_fragments);
	reassembly_drop_all(&transport->sctp_fragments);
	reassembly_drop_all(&transport->sccp_segments);
}

int transport_unsupported_link(const struct transport *transport) {
	return transport->unsupported_link;
}

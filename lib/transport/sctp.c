// SCTP packets (RFC 9260): each user message once and whole.
#include "transport/chunk_mark.h"
#include "transport/layers.h"
#include "transport/pairing.h"

enum {
	COMMON_HEADER = 12,
	PORTS_AND_TAG = 8,
	DATA_HEADER = 16,
	INIT_HEADER = 20,
	ACKNOWLEDGEMENT_HEADER = 8,

	CHUNK_DATA = 0,
	CHUNK_INIT_ACK = 2,
	CHUNK_SACK = 3,
	CHUNK_SHUTDOWN = 7,
	CHUNK_NR_SACK = 16,

	DATA_ENDING = 1,
	DATA_BEGINNING = 2,
	DATA_WHOLE = DATA_BEGINNING | DATA_ENDING,
};

static inline struct path path_of(const struct packet *packet) {
	struct path path = {
		.source = packet->message.source_address,
		.destination = packet->message.destination_address,
		.network = packet->message.network,
	};
	memcpy((uint8_t *)&path + offsetof(struct path, source_port), packet->in.at, PORTS_AND_TAG);
	return path;
}

static void use_direction(struct transport *transport, struct packet *packet, struct direction *direction) {
	packet->direction = direction;
	packet->message.association = direction->association;
	direction->last_time = transport->now;
}

__attribute__((noinline)) static void place_new_path(struct transport *transport, struct packet *packet,
						     struct chunk_mark mark) {
	struct path path = path_of(packet);
	use_direction(transport, packet, pairing_place(&transport->associations, &path, mark, transport->now));
}

// Takes a chunk that is not simply the next. False for a duplicate.
__attribute__((noinline)) static bool take_unusual(struct transport *transport, struct packet *packet,
						   struct chunk_mark mark) {
	struct direction *direction = packet->direction;
	if (direction->path_count > 1 && tsn_window_judge(&direction->window, mark.tsn, mark.print) == TSN_REUSED) {
		struct path path = path_of(packet);
		direction = pairing_separate(&transport->associations, direction, &path, mark, transport->now);
		use_direction(transport, packet, direction);
	}
	enum tsn_verdict verdict = tsn_window_take(&direction->window, mark.tsn, mark.print);
	if (verdict == TSN_DUPLICATE) {
		counter_step(&transport->tally[TALLY_CHUNKS_DUPLICATE]);
		return false;
	}
	packet->message.is_late = verdict != TSN_NEW;
	if (packet->message.is_late)
		counter_step(&transport->tally[verdict == TSN_LATE ? TALLY_CHUNKS_LATE : TALLY_CHUNKS_STRAY]);
	tap_loss_check(transport, direction);
	return true;
}

// The fragments of a message have consecutive TSNs (6.9).
__attribute__((noinline)) static struct bytes join_fragment(struct transport *transport, const struct packet *packet,
							    uint8_t flags, struct bytes data) {
	struct piece piece = {
		.key = hash_words(transport->seed, packet->direction->serial, 0),
		.time = transport->now,
		.position = packet->tsn,
		.length = data.length,
		.first = flags & DATA_BEGINNING,
		.last = flags & DATA_ENDING,
	};
	return reassembly_put_numbered(&transport->sctp_fragments, &piece, data.data);
}

static inline enum fate read_data(struct transport *transport, struct packet *packet, struct bytes chunk) {
	if (UNLIKELY(chunk.length <= DATA_HEADER))
		return FATE_MALFORMED;
	struct chunk_mark mark = mark_of(transport->seed, chunk);
	if (UNLIKELY(packet->direction == NULL))
		place_new_path(transport, packet, mark);
	packet->tsn = mark.tsn;
	packet->message.is_late = false;
	if (UNLIKELY(!tsn_window_take_next(&packet->direction->window, mark.tsn, mark.print)) &&
	    !take_unusual(transport, packet, mark))
		return FATE_DUPLICATE;
	if (UNLIKELY(!packet->direction->paired))
		pairing_offer(&transport->associations, packet->direction);

	struct bytes data = {chunk.data + DATA_HEADER, chunk.length - DATA_HEADER};
	if (UNLIKELY((chunk.data[1] & DATA_WHOLE) != DATA_WHOLE)) {
		data = join_fragment(transport, packet, chunk.data[1], data);
		if (data.data == NULL)
			return FATE_FRAGMENT;
	}
	return adaptation_read(transport, packet, data, load_be32(chunk.data + 12));
}

// On a new path, the DATA that is often bundled after an acknowledgement is better evidence than the tag alone.
__attribute__((noinline)) static struct chunk_mark next_data_mark(const struct transport *transport,
								  struct cursor rest) {
	const uint8_t *start = rest.at;
	bool is_data = cursor_be16(&rest) >> 8 == CHUNK_DATA;
	size_t length = cursor_be16(&rest);
	if (!is_data || length <= DATA_HEADER || !cursor_skip(&rest, length - CHUNK_HEADER))
		return (struct chunk_mark){0};
	return mark_of(transport->seed, (struct bytes){start, length});
}

static enum fate read_acknowledgement(struct transport *transport, struct packet *packet, struct bytes chunk) {
	struct associations *table = &transport->associations;
	if (UNLIKELY(chunk.length < ACKNOWLEDGEMENT_HEADER))
		return FATE_MALFORMED;
	uint32_t tsn = load_be32(chunk.data + CHUNK_HEADER);
	if (UNLIKELY(packet->direction == NULL)) {
		struct cursor rest = {.at = chunk.data + chunk.length, .end = packet->in.end};
		place_new_path(transport, packet, next_data_mark(transport, rest));
	}
	if (UNLIKELY(!packet->direction->paired))
		use_direction(transport, packet, pairing_by_acknowledgement(table, packet->direction, tsn));
	struct direction *sender = direction_opposite(table, packet->direction);
	if (UNLIKELY(!tsn_window_has_seen_up_to(&sender->window, tsn))) {
		tsn_window_acknowledge(&sender->window, tsn);
		tap_loss_check(transport, sender);
	}
	return FATE_SCTP_CONTROL;
}

__attribute__((noinline)) static enum fate read_init_ack(struct transport *transport, struct packet *packet,
							 struct bytes chunk) {
	if (chunk.length < INIT_HEADER)
		return FATE_MALFORMED;
	struct path path = path_of(packet);
	uint32_t initiate_tag = htobe32(load_be32(chunk.data + 4));
	pairing_handshake(&transport->associations, &path, initiate_tag, load_be32(chunk.data + 16), transport->now);
	use_direction(transport, packet, associations_find(&transport->associations, &path));
	return FATE_SCTP_CONTROL;
}

static inline enum fate read_chunk(struct transport *transport, struct packet *packet, struct bytes chunk) {
	uint8_t type = chunk.data[0];
	if (LIKELY(type == CHUNK_DATA))
		return read_data(transport, packet, chunk);
	if (type == CHUNK_SACK || type == CHUNK_NR_SACK || type == CHUNK_SHUTDOWN)
		return read_acknowledgement(transport, packet, chunk);
	return type == CHUNK_INIT_ACK ? read_init_ack(transport, packet, chunk) : FATE_SCTP_CONTROL;
}

// The chunks before a cut or a bad length are still read.
static inline enum fate read_chunks(struct transport *transport, struct packet *packet) {
	const uint8_t *start = packet->in.at;
	size_t size = cursor_left(&packet->in);
	enum fate fate = FATE_SCTP_CONTROL;
	for (size_t offset = COMMON_HEADER; offset + CHUNK_HEADER <= size;) {
		struct bytes chunk = {start + offset, load_be16(start + offset + 2)};
		if (UNLIKELY(chunk.length < CHUNK_HEADER || chunk.length > size - offset)) {
			if (!packet->cut)
				counter_step(&transport->tally[TALLY_CHUNKS_MALFORMED]);
			return MIN(fate, FATE_MALFORMED);
		}
		enum fate chunk_fate = read_chunk(transport, packet, chunk);
		if (UNLIKELY(chunk_fate == FATE_MALFORMED))
			counter_step(&transport->tally[TALLY_CHUNKS_MALFORMED]);
		fate = MIN(fate, chunk_fate);
		offset += roundup(chunk.length, 4);
	}
	return fate;
}

enum fate sctp_read(struct transport *transport, struct packet *packet) {
	if (UNLIKELY(cursor_left(&packet->in) < COMMON_HEADER + CHUNK_HEADER))
		return packet_shortfall(packet);
	if (UNLIKELY(transport->verify_checksums) && !packet->cut && !sctp_checksum_is_good(bytes_left(&packet->in)))
		return FATE_BAD_CHECKSUM;
	if (UNLIKELY(packet->direction == NULL)) {
		struct path path = path_of(packet);
		packet->direction = associations_find(&transport->associations, &path);
	}
	if (LIKELY(packet->direction != NULL))
		use_direction(transport, packet, packet->direction);
	enum fate fate = read_chunks(transport, packet);
	return UNLIKELY(packet->cut) ? MIN(fate, packet_shortfall(packet)) : fate;
}

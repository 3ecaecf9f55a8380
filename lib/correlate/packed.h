// A message in one run of bytes, as it passes between stages and is retained.
#pragma once

#include "record/record.h"

#include <string.h>

struct packed_message {
	uint64_t order;
	uint64_t frame;
	uint64_t time;
	uint32_t source_node, destination_node;
	uint8_t source_v4[4], destination_v4[4];
	uint16_t length;
	uint8_t domain;
	uint8_t direction;
	uint8_t procedure;
	bool has_long_addresses; // two whole addresses follow the PDU, in place of the IPv4 ones
	uint8_t pdu[];
};

enum {
	PACKED_HEADER = offsetof(struct packed_message, pdu),
	PACKED_MAX = PACKED_HEADER + UINT16_MAX + 2 * sizeof(struct ip_address),
};

static inline size_t packed_size_of(size_t length, bool has_long_addresses) {
	return PACKED_HEADER + length + (has_long_addresses ? 2 * sizeof(struct ip_address) : 0);
}

static inline size_t packed_size(const struct packed_message *message) {
	return packed_size_of(message->length, message->has_long_addresses);
}

static inline struct bytes packed_pdu(const struct packed_message *message) {
	return (struct bytes){.data = message->pdu, .length = message->length};
}

static inline void packed_copy(struct packed_message *to, const struct packed_message *from) {
	memcpy(to, from, packed_size(from));
}

// The result points into `message`.
static inline struct trace_message packed_unpack(const struct packed_message *message) {
	struct trace_message unpacked = {
		.order = message->order,
		.frame = message->frame,
		.time = message->time,
		.source = {.node = message->source_node, .address = ip_from_v4(message->source_v4)},
		.destination = {.node = message->destination_node, .address = ip_from_v4(message->destination_v4)},
		.domain = message->domain,
		.direction = message->direction,
		.pdu = packed_pdu(message),
	};
	if (message->has_long_addresses) {
		const uint8_t *addresses = message->pdu + message->length;
		memcpy(&unpacked.source.address, addresses, sizeof(struct ip_address));
		memcpy(&unpacked.destination.address, addresses + sizeof(struct ip_address), sizeof(struct ip_address));
	}
	return unpacked;
}

// Items: what the intake hands to a shard of the connections.
#pragma once

#include "base/channel.h"
#include "correlate/packed.h"

// An item's order key is even. What must take effect before its message is recorded has that key; what must take
// effect afterwards has the next one.
enum {
	ORDER_STEP = 2,
	ORDER_AFTER = 1,
};

enum item_kind {
	ITEM_MESSAGE,
	ITEM_TICK,
	ITEM_GAP,
	ITEM_END,
};

struct message_item {
	struct entry entry;
	uint32_t source_reference, destination_reference;
	uint32_t association;
	uint32_t pair_hash;
	// First the tracker's guess; then what it found, if the message is RANAP on a connection.
	uint32_t connection;
	uint16_t network;
	uint8_t transport_kind;
	uint8_t carrier;
	uint8_t subsystem;
	bool is_late;
	bool is_ranap;  // set by the tracker
	bool is_wanted; // set by the tracker: the connection's retention limits allow it
	alignas(8) uint8_t message[];
};

static inline struct packed_message *item_message(const struct message_item *item) {
	return (struct packed_message *)item->message;
}

// A tick has the seconds of capture time so far, a gap has its association.
struct number_item {
	struct entry entry;
	uint32_t number;
};

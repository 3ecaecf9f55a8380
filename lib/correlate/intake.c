#include "correlate/intake.h"

#include "base/clock.h"
#include "base/hash.h"
#include "correlate/items.h"

// A step back of less than this is skew, and the clock waits for it; more is a clock that was set.
#define LEAST_CLOCK_SETBACK (60 * SECOND)
// Longer than any timer, and short enough that wild timestamps do not soon wrap the seconds.
#define LONGEST_STEP (UINT64_C(31) * 24 * 3600)

void intake_init(struct intake *intake, struct channel **shards, unsigned shard_count) {
	*intake = (struct intake){
		.shards = shards, .shard_count = shard_count, .seed = random_u64(), .order = ORDER_STEP};
}

static void broadcast(struct intake *intake, unsigned shard_count, enum item_kind kind, uint32_t number) {
	for (unsigned shard = 0; shard < shard_count; shard++) {
		struct number_item *item = channel_add(intake->shards[shard], intake->order, kind, sizeof(*item));
		item->number = number;
	}
	intake->order += ORDER_STEP;
}

static void move_clock(struct intake *intake, uint64_t time) {
	bool is_forward = time >= intake->second_began;
	if (!is_forward && intake->second_began - time < LEAST_CLOCK_SETBACK)
		return;
	uint64_t passed = is_forward ? (time - intake->second_began) / SECOND : 0;
	intake->second_began = time - time % SECOND;
	intake->seconds += (uint32_t)MIN(passed, LONGEST_STEP);
	broadcast(intake, intake->shard_count, ITEM_TICK, intake->seconds);
}

void intake_time(struct intake *intake, uint64_t time) {
	if (UNLIKELY(time - intake->second_began >= SECOND))
		move_clock(intake, time);
}

static void pack(struct packed_message *out, const struct transport_message *message, uint64_t order,
		 bool has_long_addresses) {
	out->order = order / ORDER_STEP;
	out->frame = message->frame->number;
	out->time = message->frame->time;
	out->source_node = message->source_node;
	out->destination_node = message->destination_node;
	memcpy(out->source_v4, message->source_address.bytes + 12, 4);
	memcpy(out->destination_v4, message->destination_address.bytes + 12, 4);
	out->length = (uint16_t)message->length;
	out->has_long_addresses = has_long_addresses;
	if (message->length > 0)
		memcpy(out->pdu, message->payload, message->length);
	if (UNLIKELY(has_long_addresses)) {
		uint8_t *addresses = out->pdu + message->length;
		memcpy(addresses, &message->source_address, sizeof(struct ip_address));
		memcpy(addresses + sizeof(struct ip_address), &message->destination_address, sizeof(struct ip_address));
	}
}

void intake_message(void *context, const struct transport_message *message) {
	struct intake *intake = context;
	if (UNLIKELY(message->kind == TRANSPORT_GAP)) {
		broadcast(intake, 1, ITEM_GAP, message->association);
		return;
	}
	intake_time(intake, message->frame->time);

	uint64_t pair = (uint64_t)MIN(message->source_node, message->destination_node) << 32 |
			MAX(message->source_node, message->destination_node);
	uint64_t hash = hash_words(intake->seed, pair, message->network);
	struct channel *shard = intake->shards[(hash >> 32) * intake->shard_count >> 32];
	bool has_long_addresses = !ip_is_v4(&message->source_address) || !ip_is_v4(&message->destination_address);

	struct message_item *item = channel_add(shard, intake->order, ITEM_MESSAGE,
						sizeof(*item) + packed_size_of(message->length, has_long_addresses));
	item->source_reference = message->source_reference;
	item->destination_reference = message->destination_reference;
	item->association = message->association;
	item->pair_hash = (uint32_t)hash;
	item->network = message->network;
	item->transport_kind = message->kind;
	item->carrier = message->carrier;
	item->subsystem = message->subsystem;
	item->is_late = message->is_late;
	pack(item_message(item), message, intake->order, has_long_addresses);
	intake->order += ORDER_STEP;
}

void intake_publish(struct intake *intake) {
	for (unsigned shard = 0; shard < intake->shard_count; shard++)
		channel_publish(intake->shards[shard], intake->order);
}

void intake_end(struct intake *intake) {
	broadcast(intake, intake->shard_count, ITEM_END, 0);
	intake->order = ORDER_END;
	intake_publish(intake);
}

// Whole records: their ids, memory and message order.
#include "record/record.h"

#include "base/memory.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

enum {
	BOOT_DIGITS = 12,
	NODE_PAIRS_MAX = 16,
};

char *record_id_text(char out[RECORD_ID_TEXT_SIZE], struct record_id id) {
	snprintf(out, RECORD_ID_TEXT_SIZE, "%012" PRIx64 "-%" PRIu64, id.boot, id.number);
	return out;
}

bool record_id_parse(const char *text, struct record_id *out) {
	if (strspn(text, "0123456789abcdefABCDEF") != BOOT_DIGITS || text[BOOT_DIGITS] != '-')
		return false;
	uint64_t number = 0;
	for (const char *at = text + BOOT_DIGITS + 1; *at != '\0'; at++)
		if (*at < '0' || *at > '9' || __builtin_mul_overflow(number, 10, &number) ||
		    __builtin_add_overflow(number, *at - '0', &number))
			return false;
	*out = (struct record_id){.boot = strtoull(text, NULL, 16), .number = number};
	return number != 0;
}

bool probe_name_is_valid(const char *name) {
	size_t length = strlen(name);
	bool ascii = true;
	for (const uint8_t *at = (const uint8_t *)name; *at != '\0'; at++) {
		bool upper_control = at[0] == 0xc2 && at[1] < 0xa0;
		if (*at < ' ' || *at == 0x7f || upper_control)
			return false;
		ascii &= *at < 0x80;
	}
	if (length == 0 || length > PROBE_NAME_MAX)
		return false;
	if (ascii)
		return true;
	json_t *utf8 = json_string(name);
	bool valid = utf8 != NULL;
	json_decref(utf8);
	return valid;
}

static struct bytes owned(struct bytes bytes) {
	return (struct bytes){bytes.length > 0 ? copy_bytes(bytes.data, bytes.length) : NULL, bytes.length};
}

static void free_tags(struct record_tags *tags) {
	free((void *)tags->probe);
	free((void *)tags->order.mdt.data);
	free((void *)tags->order.qoe.data);
}

void record_set_tags(struct record *record, const struct record_tags *tags) {
	struct record_tags copy = *tags; // `tags` may point into the record
	copy.probe = tags->probe != NULL ? copy_text(tags->probe) : NULL;
	copy.order.mdt = owned(tags->order.mdt);
	copy.order.qoe = owned(tags->order.qoe);
	free_tags(&record->tags);
	record->tags = copy;
}

static struct trace_message *next_message(struct record *record) {
	if (record->count == record->capacity) {
		record->capacity = MAX(record->capacity * 2, 8);
		record->messages = reallocate(record->messages, record->capacity, sizeof(*record->messages));
	}
	return &record->messages[record->count++];
}

void record_add_message(struct record *record, const struct trace_message *message) {
	struct trace_message copy = *message;
	copy.pdu = owned(message->pdu);
	*next_message(record) = copy;
}

void record_absorb(struct record *record, struct record *other) {
	for (size_t i = 0; i < other->count; i++)
		*next_message(record) = other->messages[i];
	other->count = 0;
}

static int by_order(const void *left, const void *right) {
	const struct trace_message *first = left, *second = right;
	return (first->order > second->order) - (first->order < second->order);
}

static void put_in_order(struct record *record) {
	struct trace_message *messages = record->messages;
	size_t kept = 1;
	while (kept < record->count && messages[kept - 1].order < messages[kept].order)
		kept++;
	if (kept >= record->count)
		return;

	qsort(messages, record->count, sizeof(*messages), by_order);
	kept = 1;
	for (size_t i = 1; i < record->count; i++) {
		if (messages[i].order == messages[kept - 1].order)
			free((void *)messages[i].pdu.data);
		else
			messages[kept++] = messages[i];
	}
	record->count = kept;
}

// What a record's messages show of two nodes, as sets of bits: evidence that disagrees fills in nothing.
struct node_pair {
	uint32_t low, high;
	unsigned domains;
	unsigned directions; // from low to high
};

struct node_pairs {
	struct node_pair items[NODE_PAIRS_MAX];
	size_t count;
};

static struct node_pair *pair_of(struct node_pairs *pairs, const struct trace_message *message) {
	uint32_t low = MIN(message->source.node, message->destination.node);
	uint32_t high = MAX(message->source.node, message->destination.node);
	for (size_t i = 0; i < pairs->count; i++)
		if (pairs->items[i].low == low && pairs->items[i].high == high)
			return &pairs->items[i];
	if (pairs->count == NODE_PAIRS_MAX)
		return NULL;
	pairs->items[pairs->count] = (struct node_pair){.low = low, .high = high};
	return &pairs->items[pairs->count++];
}

// Turns a direction between the message's own sense and that from the low node to the high one.
static unsigned turned(const struct trace_message *message, unsigned direction) {
	if (direction == DIRECTION_UNKNOWN || message->source.node == message->destination.node)
		return DIRECTION_UNKNOWN;
	if (message->source.node < message->destination.node)
		return direction;
	return direction == DIRECTION_UPLINK ? DIRECTION_DOWNLINK : DIRECTION_UPLINK;
}

// The one known value in a set of bits, or 0, which stands for unknown.
static unsigned agreed(unsigned values) {
	values &= ~1U;
	return __builtin_popcount(values) == 1 ? (unsigned)__builtin_ctz(values) : 0;
}

static void fill_in_roles(struct record *record) {
	struct node_pairs pairs = {0};
	for (size_t i = 0; i < record->count; i++) {
		const struct trace_message *message = &record->messages[i];
		struct node_pair *pair = pair_of(&pairs, message);
		if (pair == NULL)
			continue;
		pair->domains |= 1U << message->domain;
		pair->directions |= 1U << turned(message, message->direction);
	}
	for (size_t i = 0; i < record->count; i++) {
		struct trace_message *message = &record->messages[i];
		const struct node_pair *pair = pair_of(&pairs, message);
		if (pair != NULL && message->domain == DOMAIN_UNKNOWN)
			message->domain = agreed(pair->domains);
		if (pair != NULL && message->direction == DIRECTION_UNKNOWN)
			message->direction = turned(message, agreed(pair->directions));
	}
}

void record_settle(struct record *record) {
	put_in_order(record);
	fill_in_roles(record);
	record->tags.message_count = record->count;
	record->tags.start = record->count > 0 ? record->messages[0].time : 0;
	record->tags.end = record->count > 0 ? record->messages[record->count - 1].time : 0;
}

void record_free(struct record *record) {
	for (size_t i = 0; i < record->count; i++)
		free((void *)record->messages[i].pdu.data);
	free(record->messages);
	free_tags(&record->tags);
	*record = (struct record){0};
}

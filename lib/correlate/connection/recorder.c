// The second pass over a shard's items: retains each message and hands it to the records that its connection is in.
// It obeys the subscriber stage's commands at their places in the order, so a record's bounds never depend on timing.
#include "correlate/connection/state.h"
#include "correlate/notes.h"

static bool carries_reference(struct shard *shard, const struct packed_message *message,
			      const struct trace_reference *reference) {
	struct trace_invocation invocation;
	return (message->procedure == RANAP_CN_INVOKE_TRACE || message->procedure == RANAP_CN_DEACTIVATE_TRACE) &&
	       read_trace_invocation(packed_pdu(message), &shard->recorder_arena, &invocation) &&
	       same_reference(&invocation.reference, reference);
}

static enum domain domain_of(const struct connection *connection, const struct attachment *attachment) {
	return connection->recorded_domain != DOMAIN_UNKNOWN ? connection->recorded_domain : attachment->domain;
}

static bool is_listed(const struct attachment *attachment, enum domain domain) {
	return attachment->selection.domains == BOTH_DOMAINS || attachment->selection.domains & 1 << domain;
}

static void hand_over(struct shard *shard, const struct connection *connection, const struct attachment *attachment,
		      const struct packed_message *message) {
	enum domain domain = message->domain != DOMAIN_UNKNOWN ? message->domain : domain_of(connection, attachment);
	bool is_held =
		is_listed(attachment, domain) || carries_reference(shard, message, &attachment->selection.reference);
	struct packed_message *copy =
		note_message(shard->plan.notes, is_held ? NOTE_MESSAGE : NOTE_UNLISTED, attachment->record, message);
	copy->domain = domain;
	if (copy->direction == DIRECTION_UNKNOWN && attachment->knows_rnc)
		copy->direction = copy->source_node == attachment->rnc_node ? DIRECTION_UPLINK : DIRECTION_DOWNLINK;
	if (attachment->selection.anonymity != ANONYMITY_OFF)
		ranap_anonymise(copy->pdu, copy->length, attachment->selection.anonymity);
}

static void retain(struct shard *shard, struct connection *connection, const struct packed_message *message) {
	if (UNLIKELY(!retention_add(&shard->retention, &connection->retained, message))) {
		counter_step(&shard->counters[RETENTION_MEMORY_FULL]);
		connection->unretained++;
	}
}

static void record(struct shard *shard, struct connection *connection, const struct packed_message *message,
		   bool is_wanted) {
	if (message->domain != DOMAIN_UNKNOWN)
		connection->recorded_domain = message->domain;
	if (LIKELY(is_wanted))
		retain(shard, connection, message);
	else
		connection->unretained++;
	for (uint32_t slot = connection->first_attachment; slot != NO_SLOT; slot = shard->attachments[slot].next)
		hand_over(shard, connection, &shard->attachments[slot], message);
}

static void add_fence(struct shard *shard) {
	note_add(shard->plan.notes, NOTE_FENCE, sizeof(struct note), NO_SLOT, 0);
}

static void join(struct shard *shard, struct connection *connection, const struct join_command *command) {
	struct attachment *attachment = &shard->attachments[command->head.detail];
	*attachment = (struct attachment){
		.next = connection->first_attachment,
		.record = command->record,
		.selection = command->selection,
		.domain = command->domain,
		.knows_rnc = command->knows_rnc,
		.rnc_node = command->rnc_node,
	};
	connection->first_attachment = command->head.detail;
	if (command->selection.is_ordered)
		connection_mark_traced(&shard->table, command->head.connection);
	add_fence(shard);
	if (!command->from_first_message)
		return;

	struct retention_walk walk = retention_walk(&connection->retained);
	for (const struct packed_message *message; (message = retention_next(&shard->retention, &walk)) != NULL;)
		hand_over(shard, connection, attachment, message);
	if (connection->unretained > 0 && is_listed(attachment, domain_of(connection, attachment)))
		note_add(shard->plan.notes, NOTE_OMITTED, sizeof(struct note), attachment->record,
			 connection->unretained);
}

static void leave(struct shard *shard, struct connection *connection, uint32_t membership) {
	uint32_t *link = &connection->first_attachment;
	while (*link != membership)
		link = &shard->attachments[*link].next;
	*link = shard->attachments[membership].next;
	add_fence(shard);
}

static void take_paging(struct shard *shard, struct connection *connection, const struct paging_command *command) {
	const struct packed_message *paging = (const struct packed_message *)command->message;
	record(shard, connection, paging, true);
	struct relation *relation = &shard->relations.relations[connection->relation];
	counter_add(&tally_of(&shard->tally, relation, paging->domain)[INDICATOR_PAGINGS_ANSWERED],
		    command->head.detail);
}

static void forget(struct shard *shard, uint32_t slot) {
	retention_clear(&shard->retention, &shard->table.connections[slot].retained);
	slots_give(&shard->table.slots, slot);
}

static void merge(struct shard *shard, struct connection *kept, uint32_t half_slot) {
	const struct connection *half = &shard->table.connections[half_slot];
	struct retention_walk walk = retention_walk(&half->retained);
	for (const struct packed_message *message; (message = retention_next(&shard->retention, &walk)) != NULL;)
		retain(shard, kept, message);
	kept->unretained += half->unretained;
	forget(shard, half_slot);
}

static void obey(struct shard *shard, const struct command *command) {
	struct connection *connection = &shard->table.connections[command->connection];
	switch ((enum command_kind)command->entry.kind) {
	case COMMAND_JOIN:
		join(shard, connection, (const struct join_command *)command);
		break;
	case COMMAND_LEAVE:
		leave(shard, connection, command->detail);
		break;
	case COMMAND_PAGING:
		take_paging(shard, connection, (const struct paging_command *)command);
		break;
	case COMMAND_MERGE:
		merge(shard, connection, command->detail);
		break;
	case COMMAND_FORGET:
		forget(shard, command->connection);
		break;
	}
}

static void record_items_before(struct shard *shard, uint64_t order) {
	for (const struct entry *entry; (entry = reader_peek(&shard->unrecorded)) != NULL && entry->order < order;) {
		const struct message_item *item = (const struct message_item *)entry;
		if (entry->kind == ITEM_MESSAGE && item->is_ranap) {
			if (UNLIKELY(shard->plan.lists_messages))
				note_message(shard->plan.notes, NOTE_LISTING, NO_SLOT, item_message(item));
			if (item->connection != NO_SLOT)
				record(shard, &shard->table.connections[item->connection], item_message(item),
				       item->is_wanted);
		}
		reader_step(&shard->unrecorded, entry);
	}
}

bool shard_has_ended(const struct shard *shard) {
	return reader_horizon(&shard->commands) == ORDER_END && shard->unrecorded.position == shard->unseen.position &&
	       shard->order == ORDER_END;
}

void recorder_publish(struct shard *shard) {
	channel_publish(shard->plan.notes, 0);
}

bool recorder_run(struct shard *shard) {
	uint64_t began = shard->unrecorded.position + shard->commands.position;
	reader_refresh(&shard->commands);
	shard->unrecorded.limit = shard->unseen.position;
	for (;;) {
		record_items_before(shard, reader_horizon(&shard->commands));
		const struct entry *command = reader_peek(&shard->commands);
		if (command == NULL)
			break;
		obey(shard, (const struct command *)command);
		reader_step(&shard->commands, command);
	}
	reader_release(&shard->commands);
	// A stalled tracker still reads its item.
	if (!shard->is_tracking)
		reader_release(&shard->unrecorded);
	channel_publish(shard->plan.notes, shard_has_ended(shard) ? ORDER_END : 0);
	return shard->unrecorded.position + shard->commands.position != began;
}

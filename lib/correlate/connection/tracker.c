// The first pass over a shard's items: tells RANAP from its neighbours and follows each connection.
#include "correlate/connection/state.h"
#include "transport/message.h"

enum {
	RANAP_SUBSYSTEM = 142,
};

// Any SSN may be in use and data messages have none, so the first evident PDU decides for its pair of nodes.
static bool is_ranap(const struct sighting *sighting) {
	const struct message_item *item = sighting->item;
	const struct relation *relation = sighting->relation;
	bool is_known = relation != NULL && relation->carries_ranap;
	if (item->carrier == CARRIER_RUA || item->subsystem == RANAP_SUBSYSTEM)
		return true;
	if (is_known && (item->subsystem != 0 ? item->subsystem == relation->ranap_subsystem[!sighting->side]
					      : !relation->carries_other_connections))
		return true;
	return ranap_is_evident(sighting->message->pdu, sighting->message->length, &sighting->scan);
}

// A connection keeps the protocol that it began with, whatever a later payload looks like.
static bool confirm_protocol(const struct sighting *sighting, struct connection *connection, bool seems_ranap) {
	if (connection->flags & (IS_REPORTED | IS_FOREIGN))
		return connection->flags & IS_REPORTED;
	if (!seems_ranap && sighting->item->transport_kind == TRANSPORT_REQUEST) {
		connection->flags |= IS_FOREIGN;
		sighting->relation->carries_other_connections = true;
	}
	return seems_ranap;
}

static bool is_worth_a_relation(const struct message_item *item) {
	return item->is_ranap || item->transport_kind == TRANSPORT_REQUEST || item->transport_kind == TRANSPORT_CONFIRM;
}

// Where both nodes have one number, as on a link type without point codes, only the references and the message itself
// can tell the sides apart. The RNC is then side 0.
static unsigned side_between_equals(const struct shard *shard, const struct sighting *sighting) {
	const struct message_item *item = sighting->item;
	if (item->is_ranap && sighting->scan.direction != DIRECTION_UNKNOWN)
		return sighting->scan.direction == DIRECTION_DOWNLINK;
	uint32_t relation = relation_slot(&shard->relations, sighting->relation);
	return connection_find(&shard->table, relation, item->pair_hash, 0, item->destination_reference) != NULL;
}

// Returns the message's connection, if it has one.
static struct connection *track_message(struct shard *shard, struct sighting *sighting) {
	struct message_item *item = sighting->item;
	bool has_data = sighting->message->length > 0;
	sighting->relation = relation_find(&shard->relations, item);
	if (has_data)
		ranap_scan(sighting->message->pdu, sighting->message->length, &sighting->scan);
	item->connection = NO_SLOT;
	item->is_wanted = false;
	item->is_ranap = has_data && is_ranap(sighting);

	if (UNLIKELY(sighting->relation == NULL) && is_worth_a_relation(item) &&
	    (sighting->relation = relation_add(&shard->relations, item)) == NULL) {
		item->is_ranap = false;
		counter_step(&shard->counters[MESSAGES_NO_ROOM]);
		return NULL;
	}
	struct connection *connection = NULL;
	if (LIKELY(sighting->relation != NULL)) {
		sighting->relation->last_seen = shard->seconds;
		if (UNLIKELY(sighting->message->source_node == sighting->message->destination_node))
			sighting->side = side_between_equals(shard, sighting);
		if (item->transport_kind != TRANSPORT_UNITDATA)
			connection = connection_of(shard, sighting, item->is_ranap);
	}
	if (connection != NULL && has_data)
		item->is_ranap = confirm_protocol(sighting, connection, item->is_ranap);

	counter_step(&shard->counters[item->is_ranap ? RANAP_MESSAGES
				      : has_data     ? MESSAGES_OTHER_PROTOCOL
						     : MESSAGES_WITHOUT_DATA]);
	if (!item->is_ranap)
		return connection;
	sighting->relation->carries_ranap = true;
	if (item->subsystem != 0)
		sighting->relation->ranap_subsystem[!sighting->side] = item->subsystem;
	return inspect(shard, sighting, connection);
}

static void follow_connection(struct shard *shard, struct connection *connection, enum transport_kind kind) {
	connection->last_seen = shard->seconds;
	if (kind == TRANSPORT_REFUSED)
		connection_end(shard, connection, END_REFUSED);
	else if (kind == TRANSPORT_RELEASED || kind == TRANSPORT_RELEASE_COMPLETE)
		connection_end(shard, connection, END_RELEASED);
	else if (connection->flags & SAW_RELEASE_COMPLETE)
		connection_follow_release(shard, connection);
}

static void track_message_item(struct shard *shard, struct message_item *item) {
	struct sighting sighting;
	sighting.item = item;
	sighting.message = item_message(item);
	sighting.guess = &shard->table.connections[item->connection];
	sighting.side = sender_side(sighting.message);
	struct connection *connection = track_message(shard, &sighting);

	// From here on the recorder may take the message, which it must before any command with the next key.
	reader_step(&shard->unseen, &item->entry);
	shard->order += ORDER_AFTER;
	if (item->is_ranap)
		inspect_after(shard, &sighting, connection);
	if (connection != NULL)
		follow_connection(shard, connection, item->transport_kind);
}

static void track_number_item(struct shard *shard, const struct number_item *item) {
	reader_step(&shard->unseen, &item->entry);
	if (item->entry.kind == ITEM_GAP) {
		report_plain(shard, FACT_GAP, item->number, 0);
	} else if (item->entry.kind == ITEM_TICK) {
		shard->seconds = item->number;
		end_by_time(shard);
	} else {
		end_every_connection(shard);
	}
}

void tracker_publish(struct shard *shard) {
	channel_publish(shard->plan.facts, shard->order);
}

bool tracker_run(struct shard *shard) {
	if (reader_peek(&shard->unseen) == NULL)
		reader_refresh(&shard->unseen);
	size_t count = prefetch_batch(shard);
	shard->is_tracking = true;
	for (size_t i = 0; i < count; i++) {
		struct entry *entry = reader_peek(&shard->unseen);
		shard->order = entry->order;
		if (LIKELY(entry->kind == ITEM_MESSAGE))
			track_message_item(shard, (struct message_item *)entry);
		else
			track_number_item(shard, (const struct number_item *)entry);
	}
	shard->is_tracking = false;
	shard->order = MAX(shard->order, reader_horizon(&shard->unseen));
	tracker_publish(shard);
	return count > 0;
}

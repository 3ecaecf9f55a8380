// Which connection a message belongs to, by the local references that it shows (Q.714 3). A tap may miss any message
// or see it out of turn, and references come back, so two things are paired only when a message shows both.
#include "base/clock.h"
#include "correlate/connection/state.h"
#include "transport/message.h"

enum {
	// How far the two legs of a tap may be out of step, in milliseconds.
	LONGEST_SKEW = 1000,
};

static struct connection *find(struct shard *shard, const struct sighting *sighting, unsigned side,
			       uint32_t reference) {
	return connection_find(&shard->table, relation_slot(&shard->relations, sighting->relation),
			       sighting->item->pair_hash, side, reference);
}

static struct connection *find_by_source(struct shard *shard, const struct sighting *sighting) {
	return find(shard, sighting, sighting->side, sighting->item->source_reference);
}

static struct connection *find_by_destination(struct shard *shard, const struct sighting *sighting) {
	return find(shard, sighting, !sighting->side, sighting->item->destination_reference);
}

static void set_source(struct shard *shard, const struct sighting *sighting, struct connection *connection) {
	connection_set_reference(&shard->table, sighting->relation, connection, sighting->side,
				 sighting->item->source_reference);
}

static void set_destination(struct shard *shard, const struct sighting *sighting, struct connection *connection) {
	connection_set_reference(&shard->table, sighting->relation, connection, !sighting->side,
				 sighting->item->destination_reference);
}

static bool is_recent(const struct sighting *sighting, const struct connection *connection) {
	int32_t age = (int32_t)((uint32_t)(sighting->message->time / MILLISECOND) - connection->began);
	return age > -LONGEST_SKEW && age < LONGEST_SKEW;
}

static void lose(struct shard *shard, struct connection *connection) {
	if (connection == NULL)
		return;
	counter_add(&shard->counters[CONNECTIONS_LOST],
		    (connection->flags & (IS_REPORTED | SAW_RELEASE_COMPLETE)) == IS_REPORTED);
	connection_end(shard, connection, END_LOST);
}

static struct connection *of_request(struct shard *shard, const struct sighting *sighting) {
	struct connection *connection = find_by_source(shard, sighting);
	if (connection != NULL && (connection->flags & (SAW_REQUEST | SAW_CONFIRM)) == SAW_CONFIRM &&
	    is_recent(sighting, connection)) {
		// Its confirm overtook it on the tap.
		if (connection->flags & IS_REPORTED)
			report_plain(shard, FACT_START_SEEN, connection_slot(&shard->table, connection), 0);
	} else {
		lose(shard, connection);
		connection = connection_begin(shard, sighting);
		set_source(shard, sighting, connection);
		if (sighting->item->carrier == CARRIER_RUA)
			set_destination(shard, sighting, connection);
	}
	connection->flags |= SAW_REQUEST;
	return connection;
}

// Whether `half` can be the other direction of `whole`, now that a message has shown both their references.
static bool can_merge(const struct connection *whole, const struct connection *half) {
	if (is_paired(half) || whole->flags & half->flags & SAW_REQUEST)
		return false;
	if (whole->imsi != 0 && half->imsi != 0 && whole->imsi != half->imsi)
		return false;
	// What began before the request is left over from an earlier connection.
	int32_t allowed = half->flags & (BEGAN_LATE | SAW_RELEASE_COMPLETE) ? 1 : LONGEST_SKEW;
	return !(whole->flags & SAW_REQUEST) || (int32_t)(whole->began - half->began) < allowed;
}

// The half that saw the request has the connection's identifier, its area and the identity that the UE presented.
static bool knows_more(const struct connection *half, const struct connection *other) {
	return half->flags & IS_REPORTED && !(other->flags & IS_REPORTED && other->flags & SAW_REQUEST);
}

// Joins what the two references lead to: at least one connection, and none that is paired.
static struct connection *pair(struct shard *shard, const struct sighting *sighting, struct connection *source,
			       struct connection *destination) {
	if (source != NULL && destination != NULL) {
		if (can_merge(source, destination) && can_merge(destination, source)) {
			struct connection *kept = knows_more(destination, source) ? destination : source;
			connection_merge(shard, kept, kept == source ? destination : source);
			return kept;
		}
		bool source_is_older = (int32_t)(source->began - destination->began) < 0;
		lose(shard, source_is_older ? source : destination);
		*(source_is_older ? &source : &destination) = NULL;
	}
	if (source == NULL) {
		set_source(shard, sighting, destination);
		return destination;
	}
	set_destination(shard, sighting, source);
	return source;
}

static struct connection *begin_with_both(struct shard *shard, const struct sighting *sighting) {
	struct connection *connection = connection_begin(shard, sighting);
	set_source(shard, sighting, connection);
	set_destination(shard, sighting, connection);
	return connection;
}

static struct connection *of_confirm(struct shard *shard, const struct sighting *sighting) {
	// Only a request still unanswered, and data that overtook this confirm, can be of the connection that it
	// confirms.
	struct connection *requester = find_by_destination(shard, sighting);
	if (requester != NULL &&
	    (is_paired(requester) || !(requester->flags & SAW_REQUEST || is_recent(sighting, requester)))) {
		lose(shard, requester);
		requester = NULL;
	}
	struct connection *early = find_by_source(shard, sighting);
	if (early != NULL && (is_paired(early) || early->flags & (SAW_REQUEST | SAW_RELEASE_COMPLETE) ||
			      requester == NULL || (int32_t)(early->began - requester->began) < 0)) {
		lose(shard, early);
		early = NULL;
	}
	struct connection *connection =
		requester != NULL ? pair(shard, sighting, early, requester) : begin_with_both(shard, sighting);
	connection->flags |= SAW_CONFIRM;
	return connection;
}

// Of a connection that has only one of the message's references: NULL unless the message can be its own.
static struct connection *unless_paired(struct shard *shard, const struct sighting *sighting,
					struct connection *connection) {
	if (connection == NULL)
		return NULL;
	// A release may be the late end of the reference's previous use.
	enum transport_kind kind = sighting->item->transport_kind;
	bool may_be_late = kind != TRANSPORT_INACTIVITY_TEST && is_recent(sighting, connection);
	if (!is_paired(connection))
		return may_be_late && kind == TRANSPORT_RELEASE_COMPLETE && connection->flags & SAW_REQUEST
			       ? NULL
			       : connection;
	if (!may_be_late)
		lose(shard, connection);
	return NULL;
}

// An inactivity test or a release.
static struct connection *of_both_references(struct shard *shard, const struct sighting *sighting, bool may_begin) {
	struct connection *destination = find_by_destination(shard, sighting);
	struct connection *source = find_by_source(shard, sighting);
	if (source != destination) {
		destination = unless_paired(shard, sighting, destination);
		source = unless_paired(shard, sighting, source);
		// A reference that is still taken is a newer connection's.
		if (find_by_destination(shard, sighting) != destination || find_by_source(shard, sighting) != source)
			return may_begin ? connection_begin(shard, sighting) : NULL;
	}
	if (source != destination)
		return pair(shard, sighting, source, destination);
	if (source == NULL && (may_begin || sighting->item->transport_kind == TRANSPORT_INACTIVITY_TEST))
		return begin_with_both(shard, sighting);
	return source;
}

// Data that the release overtook on the tap leaves a half behind, which must not take the reference's next use.
static bool is_left_over(const struct sighting *sighting, const struct connection *connection) {
	return connection->flags & (BEGAN_LATE | SAW_RELEASE_COMPLETE) && !is_paired(connection) &&
	       !sighting->item->is_late;
}

static struct connection *of_destination(struct shard *shard, const struct sighting *sighting, bool may_begin) {
	bool is_guessed = connection_is(sighting->guess, relation_slot(&shard->relations, sighting->relation),
					!sighting->side, sighting->item->destination_reference);
	struct connection *connection = LIKELY(is_guessed) ? sighting->guess : find_by_destination(shard, sighting);
	if (LIKELY(connection != NULL) && UNLIKELY(is_left_over(sighting, connection))) {
		lose(shard, connection);
		connection = NULL;
	}
	if (LIKELY(connection != NULL) || !may_begin)
		return connection;
	if (sighting->item->carrier == CARRIER_RUA)
		return begin_with_both(shard, sighting);
	connection = connection_begin(shard, sighting);
	connection->flags |= sighting->item->is_late ? BEGAN_LATE : 0;
	set_destination(shard, sighting, connection);
	return connection;
}

struct connection *connection_of(struct shard *shard, const struct sighting *sighting, bool may_begin) {
	enum transport_kind kind = sighting->item->transport_kind;
	if (LIKELY(kind == TRANSPORT_DATA) || kind == TRANSPORT_REFUSED)
		return of_destination(shard, sighting, may_begin);
	if (kind == TRANSPORT_REQUEST)
		return of_request(shard, sighting);
	if (kind == TRANSPORT_CONFIRM)
		return of_confirm(shard, sighting);
	return of_both_references(shard, sighting, may_begin);
}

// Gathers paths into directions, and directions into associations.
#include "transport/pairing.h"

#include "transport/age.h"

// Random first TSNs are hardly ever closer than this; generated ones often are.
enum {
	DISTINCT_NUMBERING = 1 << 20,
};

#define HANDSHAKE_TIME (5 * SECOND)

static struct path reversed(const struct path *path, uint32_t tag) {
	return (struct path){
		.source = path->destination,
		.destination = path->source,
		.source_port = path->destination_port,
		.destination_port = path->source_port,
		.tag = tag,
		.network = path->network,
	};
}

// With one port and one tag at both ends, only the addresses tell the directions apart.
static bool runs_against(const struct direction *direction, const struct path *path) {
	if (path->source_port != path->destination_port)
		return false;
	for (size_t i = 0; i < direction->path_count; i++)
		if (ip_equal(&direction->paths[i].source, &path->destination) ||
		    ip_equal(&direction->paths[i].destination, &path->source))
			return true;
	return false;
}

static enum tsn_verdict judge(const struct direction *direction, struct chunk_mark chunk) {
	return chunk.print != 0 ? tsn_window_judge(&direction->window, chunk.tsn, chunk.print) : TSN_NEW;
}

// The direction that has the path's ports and tag under other addresses, unless that could be chance.
static struct direction *find_by_tag(struct associations *table, const struct path *path, struct chunk_mark chunk) {
	struct direction *alike[ASSOCIATIONS_MAX_ALIKE], *found = NULL;
	bool contested = false;
	size_t count = associations_alike(table, path, BY_TAG, alike);
	for (size_t i = 0; i < count; i++) {
		if (runs_against(alike[i], path))
			continue;
		enum tsn_verdict verdict = judge(alike[i], chunk);
		if (verdict == TSN_DUPLICATE)
			return alike[i];
		contested |= alike[i]->contested || verdict == TSN_REUSED || verdict == TSN_FAR ||
			     (found != NULL && found != alike[i]);
		found = alike[i];
	}
	return contested ? NULL : found;
}

// The direction opposite the one that last used the path's addresses the other way round.
static struct direction *find_by_addresses(struct associations *table, const struct path *path) {
	struct direction *alike[ASSOCIATIONS_MAX_ALIKE], *latest = NULL;
	struct path back = reversed(path, 0);
	size_t count = associations_alike(table, &back, BY_ADDRESSES, alike);
	for (size_t i = 0; i < count; i++)
		if (latest == NULL || alike[i]->last_time > latest->last_time ||
		    (alike[i]->last_time == latest->last_time && alike[i]->serial > latest->serial))
			latest = alike[i];
	return latest != NULL ? direction_opposite(table, latest) : NULL;
}

// It fell silent before its opposite began, so it is left over from before a restart.
static bool is_left_over(const struct associations *table, const struct direction *direction) {
	return direction->last_time + SECOND < direction_opposite(table, direction)->first_time;
}

static struct direction *choose(struct associations *table, const struct path *path, struct chunk_mark chunk,
				uint64_t now) {
	struct direction *by_tag = find_by_tag(table, path, chunk);
	struct direction *by_addresses = find_by_addresses(table, path);
	if (by_addresses != NULL && by_addresses->path_count == 0) {
		if (by_tag != NULL && !by_tag->paired && by_tag->association != by_addresses->association)
			associations_move(table, by_tag, by_addresses);
		else if (by_tag != NULL && judge(by_tag, chunk) == TSN_DUPLICATE)
			return by_tag;
		return by_addresses;
	}
	if (by_addresses != NULL && by_addresses->paths[0].tag == path->tag && judge(by_addresses, chunk) != TSN_REUSED)
		return by_addresses;
	if (by_tag != NULL)
		return by_tag;
	if (by_addresses != NULL && is_left_over(table, by_addresses)) {
		associations_drop_paths(table, by_addresses, 0);
		return by_addresses;
	}
	return associations_open(table, now);
}

struct direction *pairing_place(struct associations *table, const struct path *path, struct chunk_mark chunk,
				uint64_t now) {
	struct direction *direction = choose(table, path, chunk, now);
	associations_add_path(table, direction, path, now);
	return direction;
}

// A mirror's copy of the INIT ACK, under other addresses, finds the association that the first one opened.
static struct direction *find_handshake(struct associations *table, const struct path *path, uint32_t initiate_tag,
					uint32_t initial_tsn) {
	struct direction *direction = find_by_tag(table, path, (struct chunk_mark){0});
	if (direction == NULL || !direction->paired || direction->window.highest != initial_tsn - 1)
		return NULL;
	return direction_opposite(table, direction)->paths[0].tag == initiate_tag ? direction : NULL;
}

void pairing_handshake(struct associations *table, const struct path *path, uint32_t initiate_tag, uint32_t initial_tsn,
		       uint64_t now) {
	struct direction *direction = associations_find(table, path);
	if (direction != NULL && is_older_than(direction->first_time, HANDSHAKE_TIME, now)) {
		associations_close(table, direction); // a restart that keeps its tag
		direction = NULL;
	}
	if (direction == NULL) {
		direction = find_handshake(table, path, initiate_tag, initial_tsn);
		if (direction == NULL)
			direction = associations_open(table, now);
		associations_add_path(table, direction, path, now);
		tsn_window_acknowledge(&direction->window, initial_tsn - 1);
	}
	struct path back = reversed(path, initiate_tag);
	if (associations_find(table, &back) == NULL)
		associations_add_path(table, direction_opposite(table, direction), &back, now);
}

struct direction *pairing_separate(struct associations *table, struct direction *direction, const struct path *path,
				   struct chunk_mark chunk, uint64_t now) {
	struct direction *opposite = direction_opposite(table, direction);
	direction->contested = opposite->contested = true;
	associations_drop_paths(table, direction, 1);
	associations_drop_paths(table, opposite, 1);
	return associations_find(table, path) != NULL ? direction : pairing_place(table, path, chunk, now);
}

static uint32_t *hint_for(struct associations *table, uint16_t source_port, uint16_t destination_port, uint32_t tsn) {
	// Not keyed: a collision only delays a pairing, and every run must delay the same ones.
	uint32_t mixed = (tsn ^ (uint32_t)source_port << 16 ^ destination_port) * UINT32_C(0x9e3779b1);
	return &table->unpaired[(mixed >> 16) % ASSOCIATIONS_UNPAIRED_HINTS];
}

void pairing_offer(struct associations *table, const struct direction *direction) {
	const struct path *path = &direction->paths[0];
	*hint_for(table, path->source_port, path->destination_port, direction->window.highest) =
		direction - table->directions;
}

static bool could_answer(const struct direction *direction, const struct direction *sender) {
	const struct path *path = &direction->paths[0], *sent = &sender->paths[0];
	uint32_t distance = direction->window.highest - sender->window.highest;
	return sent->source_port == path->destination_port && sent->destination_port == path->source_port &&
	       sent->network == path->network && distance + DISTINCT_NUMBERING > 2 * DISTINCT_NUMBERING &&
	       !ip_equal(&sent->source, &path->source) && !ip_equal(&sent->destination, &path->destination);
}

struct direction *pairing_by_acknowledgement(struct associations *table, struct direction *direction, uint32_t tsn) {
	const struct path *path = &direction->paths[0];
	struct direction *sender = &table->directions[*hint_for(table, path->destination_port, path->source_port, tsn)];
	if (sender->path_count == 0 || sender->paired || sender->window.highest != tsn ||
	    !could_answer(direction, sender))
		return direction;
	struct direction *opposite = direction_opposite(table, sender);
	associations_move(table, direction, opposite);
	return opposite;
}

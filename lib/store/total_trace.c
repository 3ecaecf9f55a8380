// Gathers the records around each member of a trace, and admits those that a link joins to it.
#include "store/backend.h"

#include "base/clock.h"
#include "record/id_map.h"
#include "store/columns.h"

#include <stdlib.h>

enum {
	// Of one UE, or of one reference, on each side in time.
	NEIGHBOURS = 1000,
};

// How far apart the source's and the target's records may be, since two probes' clocks differ.
#define RELOCATION_SLACK (5 * SECOND)
#define LONGEST_RELOCATION (60 * SECOND)

struct candidate {
	struct record_tags tags; // its pointers are not valid
	struct record_columns columns;
	bool judged; // it is a member, or another reading of one
};

static bool collect(void *candidates, const struct record *record) {
	struct candidate *candidate = id_map_obtain(candidates, record->tags.id);
	candidate->tags = record->tags;
	candidate->columns = record_columns(&record->tags);
	return true;
}

static bool collect_around(struct store *store, const struct record_tags *root, struct store_filter filter,
			   struct id_map *candidates, struct error *error) {
	filter.after_start = root->start;
	filter.after_id = root->id;
	filter.limit = NEIGHBOURS;
	if (!store_find(store, &filter, collect, candidates, error))
		return false;
	filter.newest_first = true;
	return store_find(store, &filter, collect, candidates, error);
}

// An IMEI that anonymity cut to its type code names no UE.
static bool has_equipment(const struct candidate *candidate) {
	return strlen(candidate->columns.imei) == EQUIPMENT_DIGITS;
}

static bool collect_candidates(struct store *store, struct candidate root, struct id_map *candidates,
			       struct error *error) {
	const struct record_columns *columns = &root.columns;
	const struct trace_reference *previous = &root.tags.subject.previous.reference;
	char previous_text[sizeof(columns->reference)];
	struct store_filter filters[4];
	size_t count = 0;
	if (text_is_set(columns->imsi))
		filters[count++] = (struct store_filter){.imsi = columns->imsi};
	if (has_equipment(&root))
		filters[count++] = (struct store_filter){.imei = columns->imei};
	if (text_is_set(columns->reference))
		filters[count++] = (struct store_filter){.reference = columns->reference, .imsi = columns->imsi};
	if (text_is_set(columns->reference) || count == 0)
		filters[count++] = (struct store_filter){.reference = columns->reference};
	for (size_t i = 0; i < count; i++)
		if (!collect_around(store, &root.tags, filters[i], candidates, error))
			return false;
	struct store_filter before = {.reference = hex_text(previous_text, previous->bytes, previous->length)};
	return previous->length == 0 || collect_around(store, &root.tags, before, candidates, error);
}

enum likeness {
	UE_UNKNOWN,
	UE_SAME,
	UE_OTHER,
};

static enum likeness compare_ue(const struct candidate *left, const struct candidate *right) {
	digits first = left->tags.subject.ue.imsi, second = right->tags.subject.ue.imsi;
	if (first != 0 && second != 0)
		return first == second ? UE_SAME : UE_OTHER;
	if (has_equipment(left) && has_equipment(right))
		return strcmp(left->columns.imei, right->columns.imei) == 0 ? UE_SAME : UE_OTHER;
	return UE_UNKNOWN;
}

static bool same_reference(const struct trace_reference *left, const struct trace_reference *right) {
	return left->length != 0 && left->length == right->length &&
	       memcmp(left->bytes, right->bytes, left->length) == 0;
}

static bool starts_during(const struct record_tags *source, const struct record_tags *target) {
	return target->start + RELOCATION_SLACK >= source->start &&
	       (source->end_reason == END_NONE || target->start <= source->end + RELOCATION_SLACK);
}

static bool is_named_previous(const struct record_tags *source, const struct record_tags *target, enum likeness ue) {
	const struct session_link *previous = &target->subject.previous;
	if (ue == UE_OTHER || !same_reference(&previous->reference, &source->order.reference))
		return false;
	bool both_numbered = previous->has_trsr && source->order.has_trsr;
	if (both_numbered && previous->trsr != source->order.trsr)
		return false;
	return ue == UE_SAME || (both_numbered && starts_during(source, target));
}

// Records of `watch` and `all` have no reference; the source names the target's RNC.
static bool is_relocated_to(const struct record_tags *source, const struct record_tags *target) {
	const struct relocation_target *named = &source->subject.target;
	return source->end_reason == END_RELOCATED && source->order.reference.length == 0 &&
	       source->activation == target->activation && named->kind == TARGET_RNC &&
	       (target->subject.rnc.plmn == 0 || target->subject.rnc.id == named->id) &&
	       starts_during(source, target) && target->start + LONGEST_RELOCATION >= source->end;
}

static bool leads_to(const struct candidate *from, const struct candidate *to) {
	const struct record_tags *source = &from->tags, *target = &to->tags;
	enum likeness ue = compare_ue(from, to);
	if (target->continues == source->id.number && target->id.boot == source->id.boot)
		return true;
	if (is_named_previous(source, target, ue))
		return true;
	return ue == UE_SAME &&
	       (same_reference(&source->order.reference, &target->order.reference) || is_relocated_to(source, target));
}

// A capture that was read twice gives each of its records twice.
static bool is_reread(const struct id_map *candidates, const struct record_keys *members,
		      const struct candidate *candidate) {
	const struct record_tags *tags = &candidate->tags;
	for (const struct record_key *key = members->items; key < members->items + members->count; key++) {
		if (key->start != tags->start || key->id.boot == tags->id.boot ||
		    key->message_count != tags->message_count)
			continue;
		const struct candidate *member = id_map_find(candidates, key->id);
		if (member->tags.end == tags->end && member->columns.rnc_id == candidate->columns.rnc_id &&
		    strcmp(member->columns.reference, candidate->columns.reference) == 0)
			return true;
	}
	return false;
}

static void admit(const struct id_map *candidates, struct candidate *candidate, struct record_keys *members) {
	const struct record_tags *tags = &candidate->tags;
	candidate->judged = true;
	if (!is_reread(candidates, members, candidate))
		record_keys_add(members, (struct record_key){tags->start, tags->id, tags->message_count});
}

// Those of the member's own boot come first. True if a record goes on from the member.
static bool admit_linked(struct id_map *candidates, struct record_id id, struct record_keys *members) {
	const struct candidate *member = id_map_find(candidates, id);
	bool succeeded = false;
	for (int own = 1; own >= 0; own--) {
		for (uint32_t i = 0; i < candidates->count; i++) {
			struct candidate *other = id_map_at(candidates, i);
			if (other == member || (other->tags.id.boot == id.boot) != own)
				continue;
			bool follows = leads_to(member, other);
			succeeded |= follows && other->tags.start > member->tags.start &&
				     starts_during(&member->tags, &other->tags);
			if (!other->judged && (follows || leads_to(other, member)))
				admit(candidates, other, members);
		}
	}
	return succeeded;
}

// A target that knows no identity and has a reference of its own can be found only by where and when it began.
static bool collect_targets(struct store *store, const struct record_tags *source, struct id_map *candidates,
			    struct error *error) {
	const struct relocation_target *named = &source->subject.target;
	struct store_filter filter = {
		.has_rnc = named->kind == TARGET_RNC,
		.rnc.id = named->id,
		.since = source->end - MIN(source->end, RELOCATION_SLACK),
		.until = source->end + RELOCATION_SLACK,
		.newest_first = true,
		.limit = NEIGHBOURS,
	};
	return store_find(store, &filter, collect, candidates, error);
}

static bool may_be_named_previous(const struct record_tags *tags) {
	uint8_t target = tags->subject.target.kind;
	return tags->end_reason == END_RELOCATED && tags->order.has_trsr &&
	       (target == TARGET_RNC || target == TARGET_NONE);
}

// Whether a member before it has already led to the same searches.
static bool is_searched(struct id_map *candidates, const struct record_keys *members, size_t place) {
	const struct candidate *member = id_map_find(candidates, members->items[place].id);
	const struct trace_reference *previous = &member->tags.subject.previous.reference;
	for (size_t i = 0; i < place; i++) {
		const struct candidate *other = id_map_find(candidates, members->items[i].id);
		if (other->tags.subject.ue.imsi == member->tags.subject.ue.imsi &&
		    strcmp(other->columns.imei, member->columns.imei) == 0 &&
		    strcmp(other->columns.reference, member->columns.reference) == 0 &&
		    (previous->length == 0 || same_reference(previous, &other->tags.order.reference) ||
		     same_reference(previous, &other->tags.subject.previous.reference)))
			return true;
	}
	return false;
}

static bool follow(struct store *store, struct id_map *candidates, struct record_keys *members, size_t place,
		   struct error *error) {
	struct candidate member = *(const struct candidate *)id_map_find(candidates, members->items[place].id);
	if (!is_searched(candidates, members, place) && !collect_candidates(store, member, candidates, error))
		return false;
	if (admit_linked(candidates, member.tags.id, members) || !may_be_named_previous(&member.tags))
		return true;
	if (!collect_targets(store, &member.tags, candidates, error))
		return false;
	admit_linked(candidates, member.tags.id, members);
	return true;
}

static bool find_members(struct store *store, struct record_id id, struct id_map *candidates,
			 struct record_keys *members, struct error *error) {
	if (!store_get(store, id, collect, candidates, error))
		return false;
	struct candidate *root = id_map_find(candidates, id);
	if (root != NULL)
		admit(candidates, root, members);
	for (size_t place = 0; place < members->count; place++)
		if (!follow(store, candidates, members, place, error))
			return false;
	record_keys_sort(members, false);
	return true;
}

bool store_total_trace(struct store *store, struct record_id id, store_visit *visit, void *context,
		       struct error *error) {
	struct id_map candidates;
	struct record_keys members = {0};
	bool stopped;
	id_map_init(&candidates, sizeof(struct candidate));
	bool ok = find_members(store, id, &candidates, &members, error) &&
		  store_visit_keys(store, &members, true, visit, context, &stopped, error);
	id_map_free(&candidates);
	free(members.items);
	return ok;
}

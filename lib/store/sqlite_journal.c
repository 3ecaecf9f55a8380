// The journal: rows of entries that, replayed in order, give the pending records back.
//
// An entry is five little-endian words (boot, number, version, length of tags, length of messages), then the tags if
// they changed, then the further messages. Version 0 says that all before it of that record has been folded.
#include "store/sqlite.h"

#include "base/cursor.h"

enum {
	ROW_SIZE = 1 << 20,
	FOLDED = 0,
};

struct entry_head {
	uint64_t boot, number, version;
	uint32_t tags_length, messages_length;
};

static void put_entry(struct buffer *out, struct record_id id, uint64_t version, struct bytes tags,
		      struct bytes messages) {
	struct entry_head head = {htole64(id.boot), htole64(id.number), htole64(version), htole32(tags.length),
				  htole32(messages.length)};
	buffer_append(out, &head, sizeof(head));
	buffer_append(out, tags.data, tags.length);
	buffer_append(out, messages.data, messages.length);
}

void journal_note_folded(struct sqlite_store *sqlite, struct record_id id) {
	put_entry(&sqlite->journal, id, FOLDED, (struct bytes){0}, (struct bytes){0});
}

static void write_row(struct sqlite_store *sqlite, int64_t row) {
	sqlite3_stmt *insert = database_query(&sqlite->database, "INSERT INTO journal VALUES (?, ?)", NUMBERS(row));
	database_bind_blob(insert, 2, (struct bytes){sqlite->journal.data, sqlite->journal.length});
	database_step(&sqlite->database, insert);
	sqlite->journal_position += sqlite->journal.length;
	sqlite->journal.length = 0;
}

static void put_pending(struct sqlite_store *sqlite, struct pending *pending, int64_t row) {
	struct buffer *tags = &sqlite->scratch;
	tags->length = 0;
	if (pending->tags_unjournaled) {
		struct record_tags latest = change_tags(&pending->change);
		wire_put_tags(&latest, tags);
	}
	size_t added = pending->messages.length - pending->journaled_length;
	put_entry(&sqlite->journal, pending->id, pending->change.version, (struct bytes){tags->data, tags->length},
		  (struct bytes){added > 0 ? pending->messages.data + pending->journaled_length : NULL, added});
	if (pending->journal_row == 0) {
		pending->journal_row = row;
		pending->journal_position = sqlite->journal_position;
	}
	pending->journaled_length = pending->messages.length;
	pending->tags_unjournaled = false;
	pending->touch = 0;
}

void journal_write(struct sqlite_store *sqlite) {
	struct database *database = &sqlite->database;
	const struct pending *oldest = TAILQ_FIRST(&sqlite->pending);
	int64_t row = database_run(database, "SELECT max(id) FROM journal", NO_NUMBERS) + 1;
	int64_t needed = oldest != NULL && oldest->journal_row != 0 ? oldest->journal_row : row;
	// This comes first, so that the new rows take the pages of the old.
	database_run(database, "DELETE FROM journal WHERE id < ?", NUMBERS(needed));
	if (needed == row)
		sqlite->journal.length = 0;

	for (size_t place = 0; place < touched_count(sqlite); place++) {
		pending_prefetch_touched(sqlite, place);
		if (*touched_at(sqlite, place) != NULL)
			put_pending(sqlite, *touched_at(sqlite, place), row);
		if (sqlite->journal.length >= ROW_SIZE)
			write_row(sqlite, row++);
	}
	sqlite->touched.length = 0;
	if (sqlite->journal.length > 0)
		write_row(sqlite, row);
}

static bool replay_tags(struct sqlite_store *sqlite, struct pending *pending, struct bytes encoded) {
	struct record_tags tags;
	if (!wire_read_tags(&sqlite->reader, encoded, &tags))
		return false;
	change_set_tags(&pending->change, &tags);
	return true;
}

static bool replay_entry(struct sqlite_store *sqlite, struct cursor *in) {
	struct entry_head head;
	const uint8_t *start = cursor_bytes(in, sizeof(head));
	if (start == NULL)
		return false;
	memcpy(&head, start, sizeof(head));
	struct bytes tags = {.length = le32toh(head.tags_length)}, messages = {.length = le32toh(head.messages_length)};
	tags.data = cursor_bytes(in, tags.length);
	messages.data = cursor_bytes(in, messages.length);
	if (!cursor_ok(in))
		return false;

	struct pending *pending = pending_obtain(sqlite, (struct record_id){le64toh(head.boot), le64toh(head.number)});
	pending->change.version = le64toh(head.version);
	if (pending->change.version == FOLDED) {
		pending_drop(sqlite, pending);
		return true;
	}
	return (tags.length == 0 || replay_tags(sqlite, pending, tags)) &&
	       pending_add_messages(sqlite, pending, messages);
}

void journal_replay(struct sqlite_store *sqlite) {
	struct database *database = &sqlite->database;
	sqlite3_stmt *rows = database_query(database, "SELECT entries FROM journal ORDER BY id", NO_NUMBERS);
	while (database_step(database, rows)) {
		struct bytes entries = database_blob(rows, 0);
		struct cursor in = cursor_over(entries.data, entries.length);
		while (!database->failed && cursor_left(&in) > 0)
			if (!replay_entry(sqlite, &in))
				database_note_damage(database);
	}
}

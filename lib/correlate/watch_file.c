// Decides what each row of a watch file is: a title, a header or entries.
#include "base/text_file.h"
#include "correlate/watch_entry.h"
#include "correlate/watch_row.h"

#include <ctype.h>
#include <string.h>

enum {
	FILE_SIZE_MAX = 256 << 20,
	TITLE_LINES_MAX = 20,
	IDENTITY_RUN = 9,     // more digits in a row than a date or a count has
	IDENTITY_DIGITS = 12, // what marks the identity among other cells, even if it has lost its zeros
	NOT_WATCHED = UINT8_MAX,
};

struct reader {
	struct watch_entries *entries;
	const char *path;
	struct watch_rows rows;
	struct watch_row row;
	uint8_t columns[ROW_CELLS_MAX]; // the subject of each, under a header
	bool has_header, has_entries;
	size_t titles, first_title_line;
	size_t bare_rows, first_bare_line; // under a header, with text but no identity
};

static bool is_labelled(const char *cell) {
	const char *rest;
	return watch_label(cell, &rest) != WATCH_UNLABELLED;
}

// Whether a cell was meant as an entry, sound or not.
static bool resembles_entry(const char *cell) {
	size_t run = 0;
	for (const char *at = cell; *at != '\0'; at++) {
		run = isdigit((uint8_t)*at) ? run + 1 : *at == ' ' || *at == '-' ? run : 0;
		if (run >= IDENTITY_DIGITS || strspn(at, "0123456789") >= IDENTITY_RUN || (run > 0 && at[1] == '*'))
			return true;
	}
	const char *rest;
	bool labelled = watch_label(cell, &rest) != WATCH_UNLABELLED && strchr(rest, ' ') == NULL;
	return labelled || has_scientific_number(cell) || (strstr(cell, ":/") != NULL && strstr(cell, "://") == NULL) ||
	       cell[0] == '/';
}

// Among the cells of a row without a header: a label, a prefix, or enough digits and nothing else.
static bool is_entry(const char *cell) {
	size_t length = strspn(cell, "0123456789 -"), count = 0;
	for (size_t i = 0; i < length; i++)
		count += isdigit((uint8_t)cell[i]) != 0;
	return is_labelled(cell) || has_scientific_number(cell) || (count > 0 && cell[length] == '*') ||
	       (count >= IDENTITY_DIGITS && cell[length] != ':');
}

static bool is_blank(const char *cell) {
	return cell[0] == '\0' || strcmp(cell, "-") == 0 || strcasecmp(cell, "n/a") == 0;
}

// "IMEI" and "IMEI(SV)" name a column exactly; "Handset IMEI" only mentions it.
static unsigned named_subject(const char *cell, bool exactly) {
	bool imsi = strcasestr(cell, "imsi") != NULL, equipment = strcasestr(cell, "imei") != NULL;
	if ((!imsi && !equipment) || (exactly && strlen(cell) > (imsi ? strlen("IMSIs") : strlen("IMEI (SV)"))))
		return NOT_WATCHED;
	return imsi && equipment ? WATCH_UNLABELLED : imsi ? WATCH_IMSI : WATCH_EQUIPMENT;
}

// Takes the row as the header if it names a column. Beside "IMSI", an "IMSI status" is no such column.
static bool take_header(struct reader *reader) {
	const struct watch_row *row = &reader->row;
	unsigned exact = 0, mentioned = 0;
	for (size_t i = 0; i < row->count; i++) {
		unsigned subject = named_subject(row->cells[i], false);
		mentioned += subject != NOT_WATCHED;
		if (subject != NOT_WATCHED && named_subject(row->cells[i], true) != NOT_WATCHED)
			exact |= 1U << subject;
	}
	// A sentence that mentions IMSIs is a title.
	bool is_sentence = strlen(row->cells[0]) > 20 && (row->count == 1 || row->cells[1][0] == '\0');
	if (exact == 0 && (mentioned == 0 || is_sentence || reader->has_entries))
		return false;
	memset(reader->columns, NOT_WATCHED, sizeof(reader->columns));
	for (size_t i = 0; i < row->count; i++) {
		unsigned subject = named_subject(row->cells[i], false);
		if (subject != NOT_WATCHED)
			reader->columns[i] = named_subject(row->cells[i], (exact >> subject & 1) != 0);
	}
	reader->rows.separator = row->separator;
	return reader->has_header = true;
}

static bool refuse_row(const struct reader *reader, const char *cell, const char *reason, struct error *error) {
	return watch_refuse(error, (struct watch_origin){reader->path, reader->row.line}, cell, reason);
}

static bool add_cell(struct reader *reader, size_t column, unsigned subject, struct error *error) {
	const struct watch_row *row = &reader->row;
	// A decimal comma splits 1,01E+12 in two.
	if (strlen(row->cells[column]) == 1 && column + 1 < row->count && has_scientific_number(row->cells[column + 1]))
		column++;
	reader->has_entries = true;
	struct watch_origin origin = {reader->path, row->line};
	return watch_entries_add(reader->entries, row->cells[column], subject, origin, error) ||
	       refuse_row(reader, row->cells[column], error->text, error);
}

static bool add_table_row(struct reader *reader, struct error *error) {
	const struct watch_row *row = &reader->row;
	size_t before = reader->entries->count;
	for (size_t i = 0; i < row->count; i++) {
		bool watched = reader->columns[i] != NOT_WATCHED;
		bool wanted = watched ? !is_blank(row->cells[i]) : i == 0 && is_labelled(row->cells[0]);
		if (wanted && !add_cell(reader, i, watched ? reader->columns[i] : WATCH_UNLABELLED, error))
			return false;
	}
	if (reader->entries->count == before && reader->bare_rows++ == 0)
		reader->first_bare_line = row->line;
	return true;
}

// The other cells are names and notes, unless one says what follows it. A row must have an entry.
static bool add_plain_row(struct reader *reader, size_t first, struct error *error) {
	const struct watch_row *row = &reader->row;
	size_t before = reader->entries->count;
	unsigned subject = WATCH_UNLABELLED;
	for (size_t i = first; i < row->count; i++) {
		if (is_entry(row->cells[i])) {
			if (!add_cell(reader, i, subject, error))
				return false;
		} else if (named_subject(row->cells[i], true) != NOT_WATCHED) {
			subject = named_subject(row->cells[i], true);
		}
	}
	return reader->entries->count > before || add_cell(reader, first, WATCH_UNLABELLED, error);
}

static bool take_row(struct reader *reader, struct error *error) {
	const struct watch_row *row = &reader->row;
	if (row->fault != NULL)
		return refuse_row(reader, row->cells[0], row->fault, error);
	size_t first = 0;
	while (first < row->count && row->cells[first][0] == '\0')
		first++;
	if (first == row->count)
		return true;

	bool is_text = row->cells[first][strspn(row->cells[first], "0123456789 ")] != '\0';
	for (size_t i = first; i < row->count && is_text; i++)
		is_text = !resembles_entry(row->cells[i]);
	if (is_text && take_header(reader))
		return true;
	if (reader->has_header)
		return add_table_row(reader, error);
	if (!is_text || reader->has_entries || reader->titles == TITLE_LINES_MAX)
		return add_plain_row(reader, first, error);
	if (reader->titles++ == 0)
		reader->first_title_line = row->line;
	return true;
}

static bool read_rows(struct reader *reader, struct error *error) {
	while (watch_row_next(&reader->rows, &reader->row)) {
		if (!take_row(reader, error))
			return false;
	}
	if (reader->titles > 0 && !reader->has_header && !reader->has_entries)
		return fail(error,
			    "%s:%zu: text, but no watch entry in the whole file; write entries such as "
			    "imsi:001010000000001, and start comments with #",
			    reader->path, reader->first_title_line);
	if (!reader->has_entries)
		log_warning("%s has no entries, so it watches nobody", reader->path);
	if (reader->bare_rows > 0)
		log_warning("%s:%zu: no identity in the IMSI or IMEI column; %zu such rows were left out", reader->path,
			    reader->first_bare_line, reader->bare_rows);
	return true;
}

bool watch_entries_read(struct watch_entries *entries, const char *path, struct error *error) {
	struct buffer text = {0};
	struct reader reader = {.entries = entries, .path = path};
	bool read = text_file_read(path, FILE_SIZE_MAX, &text, error);
	if (read) {
		reader.rows.at = buffer_text(&text);
		read = read_rows(&reader, error);
	}
	buffer_free(&reader.row.storage);
	buffer_free(&text);
	return read;
}

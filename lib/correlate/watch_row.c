#include "correlate/watch_row.h"

#include "correlate/watch_entry.h"

#include <string.h>

static bool is_separator(const struct watch_rows *rows, char character) {
	if (rows->separator != 0)
		return character == rows->separator;
	return character == ',' || character == ';' || character == '\t' || character == '|';
}

// The length of the space at `at`, which may be one of Unicode's that copying from a page brings along; or 0.
static size_t space_length(const struct watch_rows *rows, const char *at) {
	const uint8_t *octets = (const uint8_t *)at;
	if (octets[0] == ' ' || (octets[0] == '\t' && !is_separator(rows, '\t')))
		return 1;
	if (octets[0] == 0xc2 && octets[1] == 0xa0)
		return 2;
	bool general = octets[0] == 0xe2 && octets[1] == 0x80 && (octets[2] <= 0x8f || octets[2] == 0xaf);
	return general && octets[2] != 0 ? 3 : 0;
}

static const char *skip_spaces(const struct watch_rows *rows, const char *at) {
	for (size_t length; (length = space_length(rows, at)) > 0;)
		at += length;
	return at;
}

static bool ends_cell(const struct watch_rows *rows, const char *at) {
	return *at == '\0' || *at == '\n' || is_separator(rows, *at);
}

static void copy_character(struct watch_rows *rows, struct watch_row *row) {
	size_t space = space_length(rows, rows->at);
	*buffer_extend(&row->storage, 1) = space > 0 ? ' ' : (uint8_t)*rows->at;
	rows->at += MAX(space, 1);
}

static void copy_quoted(struct watch_rows *rows, struct watch_row *row) {
	for (rows->at++; *rows->at != '\0'; copy_character(rows, row)) {
		if (*rows->at == '"' && *++rows->at != '"')
			return;
		rows->lines += *rows->at == '\n';
	}
	row->fault = "a quotation mark is never closed";
}

// A regular expression needs no quotes: it runs to the first slash that can end the cell.
static void copy_regex(struct watch_rows *rows, struct watch_row *row) {
	const char *at;
	watch_label(rows->at, &at);
	if (*at != '/')
		return;
	for (at++; *at != '\0' && *at != '\n'; at++) {
		if (*at == '\\' && at[1] != '\0' && at[1] != '\n') {
			at++;
		} else if (*at == '/') {
			const char *next = skip_spaces(rows, at + 1 + (at[1] == 'i'));
			if (ends_cell(rows, next) || *next == '#')
				break;
		}
	}
	buffer_append(&row->storage, rows->at, at - rows->at);
	rows->at = at;
}

static void skip_line(struct watch_rows *rows) {
	rows->at = strchrnul(rows->at, '\n');
}

static bool starts_comment(const struct watch_rows *rows) {
	return rows->at[0] == '#' && rows->at[-1] == ' ';
}

static void read_cell(struct watch_rows *rows, struct watch_row *row) {
	rows->at = skip_spaces(rows, rows->at);
	rows->at += rows->at[0] == '=' && rows->at[1] == '"';
	if (*rows->at == '"')
		copy_quoted(rows, row);
	else
		copy_regex(rows, row);
	while (!ends_cell(rows, rows->at) && !starts_comment(rows))
		copy_character(rows, row);
	// In a table, a # may be part of a name, and more cells may follow.
	while (!ends_cell(rows, rows->at)) {
		if (rows->separator == 0)
			skip_line(rows);
		else
			rows->at++;
	}
	*buffer_extend(&row->storage, 1) = '\0';
}

// Takes off spaces, and what keeps digits as text in a spreadsheet: ="001" and '001.
static const char *trim(char *cell) {
	size_t length = strlen(cell);
	while (length > 0 && strchr(" \t\n", cell[length - 1]) != NULL)
		cell[--length] = '\0';
	size_t start = strspn(cell, " \t\n");
	bool is_formula = strncmp(cell + start, "=\"", 2) == 0;
	if (!is_formula && cell[start] != '\'')
		return cell + start;
	start += 1 + is_formula;
	if (length > start && cell[length - 1] == (is_formula ? '"' : '\''))
		cell[length - 1] = '\0';
	return cell + start;
}

static bool is_comment_line(const struct watch_rows *rows) {
	const char *at = skip_spaces(rows, rows->at);
	at += strspn(at, "\t");
	at += *at == '"';
	return at[0] == '#' || (at[0] == '/' && at[1] == '/');
}

bool watch_row_next(struct watch_rows *rows, struct watch_row *row) {
	if (*rows->at == '\0')
		return false;
	row->storage.length = 0;
	row->line = ++rows->lines;
	row->separator = 0;
	row->fault = NULL;

	size_t starts[ROW_CELLS_MAX], count = 0;
	for (bool more = !is_comment_line(rows); more; rows->at += more) {
		if (count == ROW_CELLS_MAX) {
			row->fault = "the row has more than 256 cells; write one entry a line";
			break;
		}
		starts[count++] = row->storage.length;
		read_cell(rows, row);
		more = is_separator(rows, *rows->at);
		if (more && row->separator == 0)
			row->separator = *rows->at;
	}
	skip_line(rows);
	rows->at += *rows->at == '\n';
	row->count = count;
	for (size_t i = 0; i < count; i++)
		row->cells[i] = trim((char *)row->storage.data + starts[i]);
	return true;
}

// Splits the text of a watch file into rows of cells, whether it is a plain list or a spreadsheet's CSV.
#pragma once

#include "base/buffer.h"

enum {
	ROW_CELLS_MAX = 256,
};

// Without quotes, comments, outer spaces and a spreadsheet's marks for text. Starts as {0}.
struct watch_row {
	const char *cells[ROW_CELLS_MAX];
	size_t count;
	size_t line;
	char separator;    // the first in the row; 0 if it has one cell
	const char *fault; // why it could not be read, or NULL
	struct buffer storage;
};

struct watch_rows {
	const char *at;
	size_t lines;   // read so far
	char separator; // 0 while any of the usual ones will do
};

// False at the end of the text. The cells last until the next call.
bool watch_row_next(struct watch_rows *rows, struct watch_row *row);

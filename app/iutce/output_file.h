// Where a command's result goes. A file takes its name only once it is whole, so a failure spares the one before.
#pragma once

#include "base/log.h"

#include <stdio.h>

struct output_file {
	FILE *stream;
	char *path, *draft; // NULL unless it is an ordinary file
};

// "-" is standard output.
bool output_file_open(struct output_file *file, const char *path, struct error *error);
// Keeps the file if `whole`, and else removes it, returns false and leaves the error as it is.
bool output_file_close(struct output_file *file, bool whole, struct error *error);

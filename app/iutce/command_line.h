// Reads a command's long options, answers --help, and reports wrong usage.
#pragma once

#include "base/log.h"

#include <getopt.h>

struct command_line {
	const char *help;
	const struct option *options; // --help has the value 'h'
	// NULL if --help is the only option.
	bool (*take)(void *context, int option, const char *value, struct error *error);
	// Called last, with the words that are not options.
	bool (*check)(void *context, int count, char **arguments, struct error *error);
	const char *letters; // short options besides -h, as getopt takes them; may be NULL
};

// False if the command is over, with that exit status.
bool command_line_read(const struct command_line *line, int argc, char **argv, void *context, int *status);

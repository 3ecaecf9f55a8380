// The command line of iugen.
#pragma once

#include "synth/synth.h"

struct options {
	struct synth_settings settings; // without its streams
	const char *output, *expectations, *messages;
	uint64_t duration; // 0 is no limit
	bool real_time;
	const char **scenarios;
};

// Ends the program after --help, --version or --list-scenarios, and on wrong usage.
void options_read(struct options *options, int argc, char **argv);
void options_free(struct options *options);

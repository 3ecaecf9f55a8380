// The command line of iuprobe.
#pragma once

#include "settings.h"

enum {
	OPTIONS_RUN = -1,
};

// Fills the settings from the defaults, the configuration file and the options, in that order. Gives OPTIONS_RUN, and
// the caller then calls settings_free; or the exit status, having done or reported all there was to.
int options_read(int argc, char **argv, struct settings *settings);

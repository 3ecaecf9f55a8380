// Draws a call flow for the terminal.
#pragma once

#include "record/ladder.h"

#include <stdio.h>

struct ladder_style {
	bool unicode, colour;
	bool decode; // each message's IEs follow its arrow
};

// The ladder must be arranged.
void ladder_print(const struct ladder *ladder, struct ladder_style style, FILE *stream);

// A record's tags in a few lines for people.
#pragma once

#include "record/record.h"

#include <stdio.h>

void tags_print(const struct record_tags *tags, FILE *stream);

// RANAP causes (TS 25.413 9.2.1.4). The groups' ranges do not overlap, so a number from 1 to 512 names one.
#pragma once

#include "base/common.h"

enum {
	RANAP_CAUSE_SUCCESSFUL_RELOCATION = 11,
	RANAP_CAUSE_LIMIT = 513,
};

// "normal-release"; NULL for a number that the standard does not name.
const char *ranap_cause_name(unsigned cause);
// Whether a release for this cause is part of normal operation.
bool ranap_cause_is_normal(unsigned cause);

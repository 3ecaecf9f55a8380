// A scenario plays one call flow, and states the records that must come of it. The numbered rules that scenarios cite
// are those of docs/tracing.md.
#pragma once

#include "synth/flow.h"

struct scenario {
	const char *name;
	const char *about;
	void (*play)(struct flow *flow);
	unsigned share; // of the everyday mix; such a scenario orders a trace only if the flow is among the traced
};

// Each list ends with an entry that has no name.
extern const struct scenario circuit_scenarios[];
extern const struct scenario mobility_scenarios[];
extern const struct scenario relocation_scenarios[];
extern const struct scenario order_scenarios[];
extern const struct scenario management_scenarios[];
extern const struct scenario boundary_scenarios[];

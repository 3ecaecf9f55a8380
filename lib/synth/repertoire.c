// The scenarios by name, and the mix in which they are played.
#include "synth/repertoire.h"

#include <string.h>

static const struct scenario *const lists[] = {circuit_scenarios, mobility_scenarios,   relocation_scenarios,
					       order_scenarios,   management_scenarios, boundary_scenarios};

static const char *const showcase[] = {"outgoing-call", "relocation",   "failed-call", "incoming-sms",
				       "data-session",  "both-domains", "attach"};

// All scenarios in order, from 0; NULL past the last.
static const struct scenario *nth_scenario(size_t place) {
	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		for (const struct scenario *scenario = lists[i]; scenario->name; scenario++)
			if (place-- == 0)
				return scenario;
	return NULL;
}

void synth_list_scenarios(FILE *out) {
	const struct scenario *scenario;
	for (size_t i = 0; (scenario = nth_scenario(i)); i++)
		fprintf(out, "%-24s %s%s\n", scenario->name, scenario->about, scenario->share ? " (everyday)" : "");
}

static const struct scenario *find_scenario(const char *name) {
	const struct scenario *scenario;
	for (size_t i = 0; (scenario = nth_scenario(i)) && strcmp(scenario->name, name) != 0; i++)
		continue;
	return scenario;
}

static bool is_named(const struct synth_settings *settings, const char *name) {
	for (size_t i = 0; i < settings->scenario_count; i++)
		if (strcmp(settings->scenarios[i], name) == 0 || strcmp(settings->scenarios[i], "all") == 0)
			return true;
	return false;
}

bool repertoire_check(const struct synth_settings *settings, struct error *error) {
	for (size_t i = 0; i < settings->scenario_count; i++)
		if (strcmp(settings->scenarios[i], "all") != 0 && !find_scenario(settings->scenarios[i]))
			return fail(error, "no scenario is named '%s'; --list-scenarios names them",
				    settings->scenarios[i]);
	return true;
}

void repertoire_choose(struct repertoire *repertoire, const struct synth_settings *settings) {
	*repertoire = (struct repertoire){.in_turn = settings->scenario_count > 0};
	const struct scenario *scenario;
	for (size_t i = 0; i < REPERTOIRE_MAX && (scenario = nth_scenario(i)); i++) {
		if (repertoire->in_turn ? is_named(settings, scenario->name) : scenario->share > 0) {
			repertoire->scenarios[repertoire->count++] = scenario;
			repertoire->shares += scenario->share;
		}
	}
}

static const struct scenario *draw(const struct repertoire *repertoire, struct dice *dice) {
	const struct scenario *const *scenario = repertoire->scenarios;
	for (uint64_t lot = dice_below(dice, repertoire->shares); lot >= (*scenario)->share; scenario++)
		lot -= (*scenario)->share;
	return *scenario;
}

void repertoire_play(struct repertoire *repertoire, struct flow *flow) {
	uint64_t turn = repertoire->played++;
	if (repertoire->in_turn) {
		repertoire->scenarios[turn % repertoire->count]->play(flow);
	} else if (flow->settings->showcase && turn < ARRAY_SIZE(showcase)) {
		flow->traced = true;
		find_scenario(showcase[turn])->play(flow);
	} else {
		draw(repertoire, flow->dice)->play(flow);
	}
}

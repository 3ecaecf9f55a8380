#include "base/counters.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

void counters_register(struct counter_registry *registry, const struct counter_info *info, const counter *values,
		       size_t count) {
	registry->groups = reallocate(registry->groups, registry->count + 1, sizeof(*registry->groups));
	registry->groups[registry->count++] = (struct counter_group){.info = info, .values = values, .count = count};
}

void counters_free(struct counter_registry *registry) {
	free(registry->groups);
	*registry = (struct counter_registry){0};
}

static size_t position_of(const struct counter_total *totals, size_t count, const char *name) {
	size_t position = 0;
	while (position < count && strcmp(totals[position].info->name, name) != 0)
		position++;
	return position;
}

struct counter_total *counters_read(const struct counter_registry *registry, size_t *count) {
	size_t most = 0;
	for (size_t g = 0; g < registry->count; g++)
		most += registry->groups[g].count;

	struct counter_total *totals = allocate(most, sizeof(*totals));
	*count = 0;
	for (size_t g = 0; g < registry->count; g++) {
		const struct counter_group *group = &registry->groups[g];
		for (size_t i = 0; i < group->count; i++) {
			size_t position = position_of(totals, *count, group->info[i].name);
			if (position == *count)
				totals[(*count)++].info = &group->info[i];
			totals[position].value += counter_get(&group->values[i]);
		}
	}
	return totals;
}

uint64_t counters_value(const struct counter_registry *registry, const char *name) {
	uint64_t total = 0;
	for (size_t g = 0; g < registry->count; g++)
		for (size_t i = 0; i < registry->groups[g].count; i++)
			if (strcmp(registry->groups[g].info[i].name, name) == 0)
				total += counter_get(&registry->groups[g].values[i]);
	return total;
}

json_t *counters_json(const struct counter_registry *registry) {
	size_t count;
	struct counter_total *totals = counters_read(registry, &count);
	json_t *object = json_object();
	for (size_t i = 0; i < count; i++)
		json_object_set_new(object, totals[i].info->name, json_integer((json_int_t)totals[i].value));
	free(totals);
	return object;
}

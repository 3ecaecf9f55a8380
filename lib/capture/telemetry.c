// Answers DPDK's telemetry thread.
#include "capture/telemetry.h"

#include <pthread.h>
#include <rte_telemetry.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static const struct counter_registry *served;
static bool registered;

static int answer(const char *command, const char *prefix, struct rte_tel_data *reply) {
	(void)command;
	size_t count = 0;
	pthread_mutex_lock(&lock);
	struct counter_total *totals = served != NULL ? counters_read(served, &count) : NULL;
	pthread_mutex_unlock(&lock);
	rte_tel_data_start_dict(reply);
	for (size_t i = 0; i < count; i++)
		if (prefix == NULL || strncmp(totals[i].info->name, prefix, strlen(prefix)) == 0)
			rte_tel_data_add_dict_u64(reply, totals[i].info->name, totals[i].value);
	free(totals);
	return 0;
}

void telemetry_serve(const struct counter_registry *registry) {
	pthread_mutex_lock(&lock);
	served = registry;
	pthread_mutex_unlock(&lock);
	if (registry != NULL && !registered)
		registered =
			rte_telemetry_register_cmd("/iuprobe/counters", answer,
						   "The probe's counters. Parameter: the start of their names") == 0;
}

// All the ports of a live run: their set-up, their counters and their links. For the main thread only.
#pragma once

#include "capture/eal.h"

struct ports;

struct ports *ports_create(const struct capture_settings *settings, struct counter_registry *registry);
// Before DPDK starts: finds out what each name means and whether it can be captured. `needs` points into `ports`.
bool ports_plan(struct ports *ports, struct eal_needs *needs, struct error *error);
bool ports_start(struct ports *ports, struct error *error);

size_t ports_source_count(const struct ports *ports);
struct source *ports_source(struct ports *ports, size_t position);

void ports_poll(struct ports *ports);
// Once no worker polls: takes the last counts. It may be called again.
void ports_stop(struct ports *ports);
// False if an interface vanished, which ends every source.
bool ports_close(struct ports *ports, struct error *error);

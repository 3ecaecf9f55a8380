// Which configured route a TCE address chooses. The address itself is never dialled.
#pragma once

#include "delivery/delivery.h"
#include "record/id_map.h"

enum {
	DEFAULT_ROUTE = 0, // the configured routes follow from 1
};

struct routing {
	struct id_map routes; // of uint32_t, by IP address
};

// Free it whether or not this succeeds.
bool routing_init(struct routing *routing, struct config_list routes, struct error *error);
void routing_free(struct routing *routing);
uint32_t routing_choose(const struct routing *routing, const struct short_octets *tce_address);

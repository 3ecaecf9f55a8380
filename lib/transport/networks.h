// Tells which configured network a packet belongs to, by its port and VLAN.
#pragma once

#include "transport/packet.h"
#include "transport/transport.h"

struct network_rule;

struct networks {
	struct network_rule *rules;
	size_t count;
};

void networks_init(struct networks *networks, const struct transport_settings *settings);
void networks_free(struct networks *networks);
// The first entry that matches decides; entries of one name give one number. 0 if none matches.
uint16_t networks_find(const struct networks *networks, const struct packet *packet);

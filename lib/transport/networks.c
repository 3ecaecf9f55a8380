// Tells which configured network a packet belongs to, by its port and VLAN.
#include "transport/networks.h"

#include "base/memory.h"

#include <stdlib.h>

enum {
	ANY_PORT = -1,
};

struct network_rule {
	int port;
	uint16_t vlan;
	uint16_t network;
};

static bool same_text(const char *left, const char *right) {
	return left != NULL && right != NULL && strcmp(left, right) == 0;
}

// Past the last port if the name is not among them.
static int port_named(const struct config_texts *ports, const char *name) {
	size_t port = 0;
	while (port < ports->count && !same_text(ports->items[port], name))
		port++;
	return port < ports->count ? (int)port : UINT16_MAX + 1;
}

void networks_init(struct networks *networks, const struct transport_settings *settings) {
	const struct transport_network *entries = settings->networks.items;
	networks->count = MIN(settings->networks.count, UINT16_MAX);
	networks->rules = allocate(networks->count, sizeof(*networks->rules));
	for (size_t i = 0; i < networks->count; i++) {
		size_t first = 0;
		while (first < i && !same_text(entries[first].name, entries[i].name))
			first++;
		networks->rules[i] = (struct network_rule){
			.port = entries[i].port != NULL ? port_named(&settings->port_names, entries[i].port) : ANY_PORT,
			.vlan = entries[i].vlan,
			.network = first + 1,
		};
	}
}

void networks_free(struct networks *networks) {
	free(networks->rules);
}

static bool has_vlan(const struct packet *packet, uint16_t vlan) {
	for (size_t i = 0; i < packet->vlan_count; i++)
		if (packet->vlans[i] == vlan)
			return true;
	return false;
}

uint16_t networks_find(const struct networks *networks, const struct packet *packet) {
	for (size_t i = 0; i < networks->count; i++) {
		const struct network_rule *rule = &networks->rules[i];
		if ((rule->port == ANY_PORT || rule->port == packet->message.frame->port) &&
		    (rule->vlan == 0 || has_vlan(packet, rule->vlan)))
			return rule->network;
	}
	return 0;
}

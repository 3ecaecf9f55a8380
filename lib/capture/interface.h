// What the kernel says of a network interface, in this network namespace.
#pragma once

#include "base/log.h"

#include <net/if.h>

enum {
	LINK_TYPE_ETHERNET = 1,
	LINK_TYPE_RAW_IP = 101,
};

struct interface {
	char name[IF_NAMESIZE];
	unsigned index;
	unsigned flags; // IFF_UP and the like
	unsigned mtu;
	unsigned queues;
	bool combined_queues; // as opposed to separate ones for receiving and sending
	uint16_t link_type;   // 0 if it is neither Ethernet nor raw IP
	bool serves_host;     // it has an address, or carries a bridge, bond or VLAN
};

struct interface_state {
	bool has_carrier;
	uint32_t missed, errors; // the device's own totals, which wrap
};

// False if there is no such interface.
bool interface_describe(const char *name, struct interface *out);
// False if it is gone. `out` stays as it was if the kernel cannot be asked.
bool interface_read_state(const struct interface *interface, struct interface_state *out);
// Why AF_XDP would do harm or fail here, or NULL. `mtu` is the configured one, or 0.
const char *interface_xdp_obstacle(const struct interface *interface, unsigned mtu);
// Checks that it can be captured. Gives a socket that, if asked, keeps it promiscuous until closed; -1 on failure.
int interface_claim(const struct interface *interface, bool promiscuous, struct error *error);
// The command that gives this program the capabilities to capture.
const char *interface_capability_remedy(void);

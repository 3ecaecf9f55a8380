// Asks the kernel about interfaces through sockets, since /sys may belong to another network namespace.
#include "capture/interface.h"

#include <errno.h>
#include <glob.h>
#include <ifaddrs.h>
#include <limits.h>
#include <linux/capability.h>
#include <linux/ethtool.h>
#include <linux/if_link.h>
#include <linux/if_packet.h>
#include <linux/sockios.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
	// An AF_XDP buffer is one page, less the headroom of the kernel and of DPDK.
	LARGEST_XDP_MTU = 3000,
};

// The kernel gives every interface a link-local IPv6 address, so that one does not show use.
static bool is_host_address(const struct sockaddr *address) {
	if (address != NULL && address->sa_family == AF_INET6)
		return !IN6_IS_ADDR_LINKLOCAL(&((const struct sockaddr_in6 *)address)->sin6_addr);
	return address != NULL && address->sa_family == AF_INET;
}

static bool has_address(const char *name) {
	struct ifaddrs *all;
	if (getifaddrs(&all) != 0)
		return true;
	bool found = false;
	for (const struct ifaddrs *entry = all; entry != NULL && !found; entry = entry->ifa_next) {
		size_t length = strcspn(entry->ifa_name, ":"); // eth0:1 is a label on eth0
		found = length == strlen(name) && memcmp(entry->ifa_name, name, length) == 0 &&
			is_host_address(entry->ifa_addr);
	}
	freeifaddrs(all);
	return found;
}

static bool has_upper_device(const char *name) {
	char pattern[64];
	glob_t matches;
	snprintf(pattern, sizeof(pattern), "/sys/class/net/%s/upper_*", name);
	bool found = glob(pattern, 0, NULL, &matches) == 0;
	globfree(&matches);
	return found;
}

static uint16_t link_type_of(unsigned hardware_type) {
	switch (hardware_type) {
	case ARPHRD_ETHER:
	case ARPHRD_LOOPBACK:
		return LINK_TYPE_ETHERNET;
	case ARPHRD_NONE:
	case ARPHRD_RAWIP:
		return LINK_TYPE_RAW_IP;
	default:
		return 0;
	}
}

bool interface_describe(const char *name, struct interface *out) {
	struct ifreq request = {0};
	*out = (struct interface){.index = if_nametoindex(name)};
	if (out->index == 0 || if_indextoname(out->index, out->name) == NULL)
		return false;
	memcpy(request.ifr_name, out->name, sizeof(out->name));
	int control = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (ioctl(control, SIOCGIFFLAGS, &request) == 0)
		out->flags = (unsigned short)request.ifr_flags;
	if (ioctl(control, SIOCGIFMTU, &request) == 0)
		out->mtu = (unsigned)request.ifr_mtu;
	if (ioctl(control, SIOCGIFHWADDR, &request) == 0)
		out->link_type = link_type_of(request.ifr_hwaddr.sa_family);
	struct ethtool_channels channels = {.cmd = ETHTOOL_GCHANNELS};
	request.ifr_data = (void *)&channels;
	ioctl(control, SIOCETHTOOL, &request);
	close(control);
	out->queues = MAX(channels.combined_count + channels.rx_count, 1);
	out->combined_queues = channels.rx_count == 0;
	out->serves_host = (out->flags & IFF_LOOPBACK) || has_address(out->name) || has_upper_device(out->name);
	return true;
}

bool interface_read_state(const struct interface *interface, struct interface_state *out) {
	struct ifaddrs *all;
	if (getifaddrs(&all) != 0)
		return true;
	bool found = false;
	for (const struct ifaddrs *entry = all; entry != NULL && !found; entry = entry->ifa_next) {
		const struct sockaddr_ll *link = (const struct sockaddr_ll *)entry->ifa_addr;
		const struct rtnl_link_stats *totals = entry->ifa_data; // only an interface's own entry has them
		// One with no hardware address has no index here either.
		found = totals != NULL && (link != NULL ? (unsigned)link->sll_ifindex == interface->index
							: strcmp(entry->ifa_name, interface->name) == 0);
		if (found)
			*out = (struct interface_state){
				.has_carrier = entry->ifa_flags & IFF_RUNNING,
				// Drivers report a full ring under one name or the other, some under both.
				.missed = MAX(totals->rx_missed_errors, totals->rx_fifo_errors),
				.errors = totals->rx_crc_errors + totals->rx_length_errors,
			};
	}
	freeifaddrs(all);
	return found;
}

// libxdp looks its program up by id, which CAP_BPF does not allow; it would fail with the program left attached.
static bool may_load_xdp(void) {
	struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {0};
	return syscall(SYS_capget, &header, sets) == 0 &&
	       (sets[CAP_TO_INDEX(CAP_SYS_ADMIN)].effective & CAP_TO_MASK(CAP_SYS_ADMIN));
}

const char *interface_xdp_obstacle(const struct interface *interface, unsigned mtu) {
	if (interface->serves_host)
		return "the host uses it";
	if (interface->link_type != LINK_TYPE_ETHERNET)
		return "it is not Ethernet";
	if (MAX(interface->mtu, mtu) > LARGEST_XDP_MTU)
		return "it takes jumbo frames";
	return may_load_xdp() ? NULL : "AF_XDP needs root or CAP_SYS_ADMIN";
}

const char *interface_capability_remedy(void) {
	static char remedy[PATH_MAX + 100];
	char program[PATH_MAX] = "";
	if (readlink("/proc/self/exe", program, sizeof(program) - 1) < 0)
		snprintf(program, sizeof(program), "%s", program_invocation_name);
	snprintf(remedy, sizeof(remedy), "sudo setcap cap_net_raw,cap_net_admin,cap_ipc_lock+ep %s", program);
	return remedy;
}

static bool check_usable(const struct interface *interface, struct error *error) {
	const char *name = interface->name;
	if (interface->link_type == 0)
		return fail(
			error,
			"%s carries neither Ethernet nor raw IP; read it with: tcpdump -i %s -U -w - | iuprobe -r -",
			name, name);
	return (interface->flags & IFF_UP) ||
	       fail(error, "%s is down; bring it up with: sudo ip link set %s up", name, name);
}

int interface_claim(const struct interface *interface, bool promiscuous, struct error *error) {
	if (!check_usable(interface, error))
		return -1;
	int claim = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0); // protocol 0 receives nothing
	if (claim < 0) {
		fail(error, "cannot capture on %s: %s; run as root, or once: %s", interface->name, strerror(errno),
		     interface_capability_remedy());
		return -1;
	}
	// Unlike the interface's flag, a membership ends with the process, however that ends.
	struct packet_mreq membership = {.mr_ifindex = (int)interface->index, .mr_type = PACKET_MR_PROMISC};
	if (promiscuous && setsockopt(claim, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &membership, sizeof(membership)) != 0)
		log_warning("%s cannot be made promiscuous (%s); frames for other hosts may be missed", interface->name,
			    strerror(errno));
	return claim;
}

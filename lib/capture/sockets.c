// Finds the drivers' sockets and rings through /proc/self.
#include "capture/sockets.h"

#include <dirent.h>
#include <linux/filter.h>
#include <linux/if_packet.h>
#include <linux/if_xdp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>

static bool is_known(const struct buffer *known, int descriptor) {
	const struct capture_socket *sockets = (const struct capture_socket *)known->data;
	for (size_t i = 0; i < known->length / sizeof(*sockets); i++)
		if (sockets[i].descriptor == descriptor)
			return true;
	return false;
}

// A packet socket that is bound to no interface only holds promiscuous mode.
static bool is_capturing(const struct capture_socket *socket) {
	struct sockaddr_ll address = {0};
	if (socket->domain != AF_PACKET)
		return socket->domain == AF_XDP;
	return getsockname(socket->descriptor, (struct sockaddr *)&address, &(socklen_t){sizeof(address)}) == 0 &&
	       address.sll_ifindex != 0;
}

void sockets_discover(struct buffer *known) {
	DIR *folder = opendir("/proc/self/fd");
	if (folder == NULL)
		return;
	for (const struct dirent *entry; (entry = readdir(folder)) != NULL;) {
		struct capture_socket found = {.descriptor = (int)strtol(entry->d_name, NULL, 10)};
		if (entry->d_name[0] != '.' && !is_known(known, found.descriptor) &&
		    getsockopt(found.descriptor, SOL_SOCKET, SO_DOMAIN, &found.domain, &(socklen_t){sizeof(int)}) ==
			    0 &&
		    is_capturing(&found))
			buffer_append(known, &found, sizeof(found));
	}
	closedir(folder);
}

uint64_t socket_take_drops(struct capture_socket *socket) {
	uint64_t before = socket->dropped;
	struct tpacket_stats packet; // reading resets these
	struct xdp_statistics xdp = {0};
	if (socket->domain == AF_PACKET &&
	    getsockopt(socket->descriptor, SOL_PACKET, PACKET_STATISTICS, &packet, &(socklen_t){sizeof(packet)}) == 0)
		socket->dropped += packet.tp_drops;
	if (socket->domain == AF_XDP &&
	    getsockopt(socket->descriptor, SOL_XDP, XDP_STATISTICS, &xdp, &(socklen_t){sizeof(xdp)}) == 0)
		socket->dropped = xdp.rx_dropped + xdp.rx_ring_full;
	return socket->dropped - before;
}

const uint8_t *socket_ring(const struct capture_socket *socket) {
	struct stat status;
	FILE *maps = fstat(socket->descriptor, &status) == 0 ? fopen("/proc/self/maps", "re") : NULL;
	if (maps == NULL)
		return NULL;
	char name[64], line[512];
	snprintf(name, sizeof(name), "socket:[%ju]", (uintmax_t)status.st_ino);
	uintptr_t start = 0;
	while (start == 0 && fgets(line, sizeof(line), maps) != NULL)
		if (strstr(line, name) != NULL)
			start = strtoull(line, NULL, 16);
	fclose(maps);
	return (const uint8_t *)start;
}

void socket_ignore_outgoing(const struct capture_socket *socket) {
	// PACKET_IGNORE_OUTGOING has no effect in a fanout group, which the driver joins.
	struct sock_filter steps[] = {
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, (uint32_t)(SKF_AD_OFF + SKF_AD_PKTTYPE)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_OUTGOING, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, 0),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
	};
	struct sock_fprog program = {.len = ARRAY_SIZE(steps), .filter = steps};
	setsockopt(socket->descriptor, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program));
}

// Sends a capture's frames on an interface, at a given rate or as they can be read. Prints how many, and in how many
// seconds.
#include "frames.h"

#include "base/clock.h"
#include "base/log.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum {
	BATCH = 64,
	FRAME_MAX = 1514,
};

struct batch {
	struct mmsghdr messages[BATCH];
	struct iovec parts[BATCH];
	uint8_t frames[BATCH][FRAME_MAX];
};

static void give_up(const char *what) {
	log_error("cannot %s: %s", what, strerror(errno));
	exit(EXIT_FAILURE);
}

static int open_interface(const char *name) {
	const int on = 1;
	struct sockaddr_ll address = {.sll_family = AF_PACKET, .sll_ifindex = (int)if_nametoindex(name)};
	if (address.sll_ifindex == 0)
		give_up("find the interface");
	int sender = socket(AF_PACKET, SOCK_RAW, 0);
	if (sender < 0 || setsockopt(sender, SOL_PACKET, PACKET_QDISC_BYPASS, &on, sizeof(on)) != 0 ||
	    bind(sender, (struct sockaddr *)&address, sizeof(address)) != 0)
		give_up("open the interface");
	return sender;
}

static unsigned fill(struct batch *batch, pcap_t *file, unsigned wanted) {
	struct bytes frame;
	unsigned count = 0;
	for (; count < wanted && frames_next(file, &frame); count++) {
		size_t length = MIN(frame.length, FRAME_MAX);
		batch->parts[count] = (struct iovec){memcpy(batch->frames[count], frame.data, length), length};
		batch->messages[count].msg_hdr = (struct msghdr){.msg_iov = &batch->parts[count], .msg_iovlen = 1};
	}
	return count;
}

// A full queue makes it try again, so every frame does leave; the time that this takes shows in the rate.
static void send_batch(int sender, struct batch *batch, unsigned count) {
	for (unsigned done = 0; done < count;) {
		int sent = sendmmsg(sender, batch->messages + done, count - done, 0);
		if (sent < 0 && errno != ENOBUFS && errno != EINTR)
			give_up("send");
		done += (unsigned)MAX(sent, 0);
	}
}

int main(int argc, char **argv) {
	static struct batch batch;
	if (argc != 3 && argc != 4) {
		log_error("usage: bench-send CAPTURE INTERFACE [FRAMES_PER_SECOND]");
		return EXIT_USAGE;
	}
	double rate = argc == 4 ? strtod(argv[3], NULL) : 0;
	int sender = open_interface(argv[2]);
	pcap_t *file = frames_open(argv[1]);
	size_t total = 0;
	uint64_t start = clock_monotonic();
	for (unsigned count; (count = fill(&batch, file, rate > 0 ? BATCH : 1)) > 0; total += count) {
		uint64_t due = rate > 0 ? start + (uint64_t)((double)total / rate * SECOND) : 0,
			 now = clock_monotonic();
		if (due > now)
			clock_sleep(due - now);
		send_batch(sender, &batch, count);
	}
	printf("%zu %f\n", total, (double)(clock_monotonic() - start) / SECOND);
	pcap_close(file);
	return EXIT_SUCCESS;
}

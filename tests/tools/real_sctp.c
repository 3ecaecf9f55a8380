// Runs two libusrsctp endpoints against each other over a lossy link in memory, and taps that link with the transport.
// Prints what was sent, what the tap delivered intact, and the transport's counters, as JSON.
// Usage: tools-real_sctp before|after|blind, for a tap before the loss, after it, or one that misses packets itself.
#include "base/buffer.h"
#include "support/tap_rig.h"

#include <assert.h>
#include <stdio.h>
#include <usrsctp.h>

enum {
	MESSAGES = 200,
	PORT = 2905,
	LOSE_ONE_IN = 11,
	TICK_MILLISECONDS = 10,
	MOST_TICKS = 200000,
	PATH_MTU = 600,
};

struct in_flight {
	struct end *to;
	struct octets packet;
};

static struct end {
	uint32_t address;
	struct socket *socket;
	unsigned sent, received;
} ends[2] = {{.address = 1}, {.address = 2}};

static struct buffer link_queue;
static const char *tap_place;
static unsigned packets;

static struct octets payload_of(unsigned number) {
	return ranap_of(number % 4 == 0 ? 1500 : 20 + number % 100, number);
}

static bool tap_is(const char *place) {
	return strcmp(tap_place, place) == 0;
}

static int transmit(void *address, void *bytes, size_t length, uint8_t tos, uint8_t dont_fragment) {
	(void)tos, (void)dont_fragment;
	struct end *from = address, *to = &ends[from == ends];
	struct in_flight flight = {.to = to, .packet.length = length};
	assert(length <= sizeof(flight.packet.data));
	memcpy(flight.packet.data, bytes, length);
	bool lost = ++packets % LOSE_ONE_IN == 0;
	if (!lost || tap_is("before"))
		rig_feed_link(101, ipv4_of((struct leg){from->address, to->address}, 132, flight.packet));
	if (!lost || tap_is("blind"))
		buffer_append(&link_queue, &flight, sizeof(flight));
	return 0;
}

static void open_end(struct end *end) {
	usrsctp_register_address(end);
	end->socket = usrsctp_socket(AF_CONN, SOCK_STREAM, IPPROTO_SCTP, NULL, NULL, 0, NULL);
	assert(end->socket != NULL);
	usrsctp_set_non_blocking(end->socket, 1);
	struct sctp_rtoinfo timeouts = {.srto_initial = 20, .srto_max = 40, .srto_min = 10};
	struct sctp_assoc_value segment = {.assoc_value = PATH_MTU};
	struct sockaddr_conn address = {.sconn_family = AF_CONN, .sconn_port = htons(PORT), .sconn_addr = end};
	int failed = usrsctp_setsockopt(end->socket, IPPROTO_SCTP, SCTP_RTOINFO, &timeouts, sizeof(timeouts)) |
		     usrsctp_setsockopt(end->socket, IPPROTO_SCTP, SCTP_MAXSEG, &segment, sizeof(segment)) |
		     usrsctp_bind(end->socket, (struct sockaddr *)&address, sizeof(address));
	assert(!failed);
	// Both ends connect, so the handshakes collide.
	usrsctp_connect(end->socket, (struct sockaddr *)&address, sizeof(address));
}

// RUA, whose context id numbers the message.
static void send_and_receive(struct end *end) {
	for (int burst = 0; burst < 5 && end->sent < MESSAGES / 2; burst++) {
		unsigned number = end->sent * 2 + (end - ends);
		struct octets message = rua_of(2, number, false, payload_of(number / 2));
		struct sctp_sndinfo info = {.snd_sid = end->sent % 3, .snd_ppid = htonl(19)};
		if (usrsctp_sendv(end->socket, message.data, message.length, NULL, 0, &info, sizeof(info),
				  SCTP_SENDV_SNDINFO, 0) < 0)
			break;
		end->sent++;
	}
	struct octets received;
	struct sctp_rcvinfo info;
	socklen_t info_length = sizeof(info);
	unsigned info_type;
	for (int flags = 0; usrsctp_recvv(end->socket, received.data, sizeof(received.data), NULL, NULL, &info,
					  &info_length, &info_type, &flags) > 0;
	     flags = 0)
		end->received += (flags & MSG_EOR) != 0;
}

static void carry_packets(void) {
	for (size_t offset = 0; offset < link_queue.length; offset += sizeof(struct in_flight)) {
		struct in_flight flight;
		memcpy(&flight, link_queue.data + offset, sizeof(flight));
		usrsctp_conninput(flight.to, flight.packet.data, flight.packet.length, 0);
	}
	link_queue.length = 0;
}

// Each counts once, and only with the payload and the nodes of its sender.
static unsigned count_intact(void) {
	bool seen[MESSAGES] = {0};
	unsigned intact = 0;
	const struct transport_message *first = &rig.messages[0];
	for (size_t i = 0; i < MIN(rig.count, RIG_KEPT); i++) {
		const struct transport_message *message = &rig.messages[i];
		unsigned number = message->destination_reference;
		struct octets payload = payload_of(number / 2);
		bool same_way = number % 2 == first->destination_reference % 2;
		if (number >= MESSAGES || seen[number] || message->length != payload.length ||
		    memcmp(message->payload, payload.data, payload.length) != 0 ||
		    message->source_node != (same_way ? first->source_node : first->destination_node))
			continue;
		seen[number] = true;
		intact++;
	}
	return intact;
}

static void report(void) {
	static const char *const counters[] = {"frames_fragment",  "frames_bad_checksum", "sctp_chunks_duplicate",
					       "sctp_chunks_late", "sctp_chunks_lost",    "sctp_associations"};
	printf("{\"received\":%u,\"delivered\":%zu,\"intact\":%u", ends[0].received + ends[1].received, rig.count,
	       count_intact());
	for (size_t i = 0; i < ARRAY_SIZE(counters); i++)
		printf(",\"%s\":%lu", counters[i], rig_counter(counters[i]));
	puts("}");
}

int main(int argc, char **argv) {
	tap_place = argc == 2 ? argv[1] : "before";
	struct transport_settings settings = transport_defaults;
	settings.verify_checksums = true;
	rig_start(&settings);
	usrsctp_init_nothreads(0, transmit, NULL);
	open_end(&ends[0]);
	open_end(&ends[1]);
	// The library compares its timers with the real clock, so some real time has to pass as well.
	for (int tick = 0; tick < MOST_TICKS && ends[0].received + ends[1].received < MESSAGES; tick++) {
		carry_packets();
		send_and_receive(&ends[0]);
		send_and_receive(&ends[1]);
		usrsctp_handle_timers(TICK_MILLISECONDS);
		clock_sleep(MILLISECOND);
	}
	rig_finish();
	report();
	return 0;
}

// Frames to messages. It takes bytes and their times and touches no port, socket or clock. One worker owns it, and
// it allocates only when created.
#pragma once

#include "base/config.h"
#include "base/counters.h"
#include "transport/message.h"

struct transport_network {
	const char *name;
	const char *port; // as given to -i or -r; NULL for any
	uint32_t vlan;    // 0 for any
};

// The routing label under M2PA, M2UA and the MTP link types. M3UA needs none.
enum mtp3_variant {
	MTP3_AUTO,
	MTP3_ITU,
	MTP3_ANSI, // and Chinese
	MTP3_JAPAN,
};

struct transport_settings {
	uint32_t associations;
	uint32_t tsn_window;        // chunks remembered for each direction; rounded up to a power of two
	uint64_t loss_grace;        // how long an acknowledged chunk may still turn up
	uint64_t reassembly_memory; // for each of IP, SCTP and SCCP
	uint64_t reassembly_timeout;
	enum mtp3_variant mtp3;
	bool verify_checksums;
	struct config_list networks; // of struct transport_network
	// The names of the ports, by frame.port; set by the program, not by configuration.
	struct config_texts port_names;
};

extern const struct transport_settings transport_defaults;
extern const struct config_key transport_keys[];

// The message and what it points to are valid only during the call.
typedef void transport_deliver(void *context, const struct transport_message *message);

struct transport;

// Keeps no pointer to the settings.
struct transport *transport_create(const struct transport_settings *settings, struct counter_registry *registry,
				   transport_deliver *deliver, void *context);
void transport_destroy(struct transport *transport);

// Delivers the frames' messages in order, and counts each frame in exactly one fate.
void transport_process(struct transport *transport, const struct frame *frames, size_t count);
// Runs timers while no frames come.
void transport_advance(struct transport *transport, uint64_t time);
// At the end of the input: counts what is unfinished, and delivers the last gaps.
void transport_finish(struct transport *transport);
// The LINKTYPE_ value of the latest frame counted in frames_unsupported_link, or -1. Any thread may ask.
int transport_unsupported_link(const struct transport *transport);

// Throws away what cannot be signalling, on a worker that polls a queue but does not own the transport.
struct transport_sieve;

struct transport_sieve *transport_sieve_create(struct counter_registry *registry);
void transport_sieve_destroy(struct transport_sieve *sieve);
// Moves the frames that transport_process must see to the front and returns their number. Counts the others' fates.
size_t transport_sieve(struct transport_sieve *sieve, struct frame *frames, size_t count);

// The collector's end of the link. It hands over each stream's batches in order, repeats included, and acknowledges
// them once they are committed. One thread owns it.
#pragma once

#include "delivery/acceptor.h"
#include "record/wire.h"

// What is passed is valid only during the call. After a failed append or commit, the probes send everything since
// the last commit again.
struct receiver_handler {
	bool (*append)(void *context, const struct wire_batch *batch, struct error *error);
	bool (*commit)(void *context, struct error *error);
	// Optional. A heartbeat's status, unchecked.
	void (*status)(void *context, const char *probe, uint64_t boot, struct bytes status);
	// Optional. A boot has been silent for probe_timeout. Called between commits, and again later if it fails.
	bool (*silent)(void *context, uint64_t boot, struct error *error);
	void *context;
};

struct receiver;

// NULL on failure. The receiver must outlive any reading of the counters.
struct receiver *receiver_open(const struct acceptor_access *access, uint64_t probe_timeout,
			       const struct receiver_handler *handler, struct counter_registry *counters,
			       struct error *error);
// The endpoint as people type it; `bound` gets it with the port that was taken.
bool receiver_listen(struct receiver *receiver, const char *endpoint, char bound[ENDPOINT_SIZE], struct error *error);
// Starts the clock on a boot that has open records from before a restart.
void receiver_expect(struct receiver *receiver, uint64_t boot);
// Waits up to `timeout` for work, takes a bounded amount, commits it and acknowledges it.
void receiver_run(struct receiver *receiver, uint64_t timeout);
void receiver_close(struct receiver *receiver);

// DPDK's environment layer: its start-up, and the lcores that the workers run on. For the main thread only.
#pragma once

#include "capture/capture.h"

// What the ports ask of DPDK. Files ask nothing.
struct eal_needs {
	uint64_t memory;
	struct config_texts pci_devices; // these bring huge pages with them
};

// Whether the user passed this option on to DPDK.
bool eal_was_given(const struct capture_settings *settings, const char *option);
// Fills `cpus` from `cores`, if any, with one for each worker.
bool eal_worker_cpus(const struct capture_settings *settings, unsigned cpus[CAPTURE_MOST_WORKERS], struct error *error);

bool eal_start(const struct capture_settings *settings, const struct eal_needs *needs, struct error *error);
void eal_launch(unsigned workers, void (*work)(void *context, unsigned worker), void *context);
void eal_join(void);
// The last call to DPDK. Also after a failed start.
void eal_stop(void);

// Cuts DPDK's start from a fifth of a second to a few milliseconds, for a run that opens no port.
#pragma once

// Around rte_eal_init, on the same thread. DPDK then has no drivers and no runtime folder, and knows the rate of the
// cycle counter only roughly.
void quick_start_begin(void);
void quick_start_end(void);

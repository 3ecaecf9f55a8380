// Keeps what DPDK and its libraries log off the terminal, but remembers the first complaint, to explain a failure.
#pragma once

// Call before DPDK starts. Without it, they log to standard error.
void chatter_catch(void);
// Call once DPDK has loaded its drivers, and with them libxdp and libbpf.
void chatter_catch_libraries(void);

void chatter_forget(void);
// The first complaint since chatter_forget, else the text of the error number.
const char *chatter_cause(int error_number);

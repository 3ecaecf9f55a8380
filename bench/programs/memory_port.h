// Feeds a DPDK port out of memory. The port is a null device that receives nothing by itself; a receive callback hands
// its poller mbufs that point at frames loaded beforehand, as a NIC's descriptors would.
#pragma once

#include "base/log.h"

#include <jansson.h>

#define MEMORY_PORT_DEVICE "net_null0,no-rx=1"

struct memory_port;

// Takes all its memory now, and loads the first part of the capture. The clock stands still while a later part loads.
struct memory_port *memory_port_create(const char *capture);
// Call once DPDK has opened the device, with one queue, and before it is polled. `ended` runs on the polling thread
// when every frame has been given out and the port is polled again.
bool memory_port_attach(struct memory_port *port, void (*ended)(void *context), void *context, struct error *error);
// A new array of [frames given out, seconds], taken every so many frames.
json_t *memory_port_marks(const struct memory_port *port);
void memory_port_destroy(struct memory_port *port);

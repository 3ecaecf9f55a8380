// DPDK start-up, ports and capture files, as sources of frames, and the workers' threads. A process opens one capture,
// once. The main thread calls everything here; each source belongs to the one worker that polls it.
#pragma once

#include "base/config.h"
#include "base/counters.h"
#include "capture/source.h"

enum {
	CAPTURE_MOST_WORKERS = 64,
	CAPTURE_LARGEST_MTU = 16000,
};

// How a kernel interface is read.
enum capture_method {
	CAPTURE_AUTO,
	CAPTURE_AF_XDP,
	CAPTURE_AF_PACKET,
};

struct capture_settings {
	struct config_texts files, ports, eal_arguments;
	uint32_t workers;
	struct config_texts cores; // CPU numbers and ranges for the workers; with none, the kernel places them
	enum capture_method method;
	uint32_t queues;      // for each port; 0 to choose
	uint32_t ring_frames; // how many frames a queue holds before it drops; 0 to choose
	uint32_t mtu;         // 0: a kernel interface's own, and jumbo frames on a NIC
	bool promiscuous;
	bool hardware_timestamps;
};

extern const struct capture_settings capture_defaults;
extern const struct config_key capture_keys[];

struct capture;

// Checks what needs no file or device. capture_open does so too.
bool capture_check(const struct capture_settings *settings, struct error *error);
// Starts DPDK and opens the ports or files; with neither, there is one source, which ends at once. The settings must
// outlive the capture. NULL on failure, and the registry must then not be read.
struct capture *capture_open(const struct capture_settings *settings, struct counter_registry *registry,
			     struct error *error);

// Files are one source, merged by time; ports are one for each receive queue. A queue numbers its own frames.
size_t capture_source_count(const struct capture *capture);
struct source *capture_source(struct capture *capture, size_t position);
// Live, a pipe, or files large enough to repay a slower start.
bool capture_is_long(const struct capture *capture);

// Runs `work` once for each worker, numbered from 0, on its own DPDK lcore with signals blocked. Returns at once.
void capture_launch(struct capture *capture, void (*work)(void *context, unsigned worker), void *context);
void capture_join(struct capture *capture);

// Call about ten times a second: it takes the drop counters, follows the links, and shows progress on a terminal.
void capture_poll(struct capture *capture);
// On a live run, answers /iuprobe/counters on DPDK's telemetry socket until capture_stop. Call it once the registry
// is complete.
void capture_serve_telemetry(struct capture *capture, const struct counter_registry *registry);

// After capture_join: takes the last device counts and clears the progress line. The counters are then final.
void capture_stop(struct capture *capture);
// Frees the capture and its counters. False if reading failed.
bool capture_close(struct capture *capture, struct error *error);

// Prints what can be captured, and how, on standard output.
void capture_list_ports(void);

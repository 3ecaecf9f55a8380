#include "base/service.h"

#include "base/clock.h"

#include <signal.h>
#include <stdatomic.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

static atomic_bool stop_wanted, reload_wanted;

static void note_signal(int number) {
	if (number == SIGHUP)
		atomic_store(&reload_wanted, true);
	else if (atomic_exchange(&stop_wanted, true) && number == SIGINT)
		_exit(128 + SIGINT);
}

static const struct sigaction caught = {.sa_handler = note_signal, .sa_flags = SA_RESTART};

void service_catch_reload(void) {
	sigaction(SIGHUP, &caught, NULL);
}

void service_catch_signals(void) {
	sigaction(SIGINT, &caught, NULL);
	sigaction(SIGTERM, &caught, NULL);
	service_catch_reload();
	// A closed pipe or a file size limit is then an error from write, which can be reported.
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
}

bool service_stopping(void) {
	return atomic_load(&stop_wanted);
}

bool service_take_reload(void) {
	return atomic_exchange(&reload_wanted, false);
}

void service_notify_ready(void) {
	sd_notify(0, "READY=1");
}

void service_notify_reloading(void) {
	sd_notify(0, "RELOADING=1");
}

void service_notify_stopping(void) {
	sd_notify(0, "STOPPING=1");
}

void service_notify_alive(void) {
	static uint64_t last;
	uint64_t now = clock_monotonic();
	if (now - last >= SECOND) {
		last = now;
		sd_notify(0, "WATCHDOG=1");
	}
}

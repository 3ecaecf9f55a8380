// DPDK has no option against three things that it does at start-up, so each is headed off here. Should a later DPDK
// do them another way, it merely starts at its usual pace.
#include "capture/quick_start.h"

#include "base/clock.h"
#include "base/memory.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define RUNTIME_VARIABLE "RUNTIME_DIRECTORY"
#define WAKE_SIGNAL SIGURG

static _Thread_local bool hiding_drivers;
static char *earlier_runtime;
static struct sigaction earlier_action;
static timer_t waker;
static bool waking;

// DPDK loads all of some 170 drivers in its folder. This stands in for the C library's function, and differs only in
// handing that folder over already read to its end.
DIR *opendir(const char *path) {
	int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_NONBLOCK | O_CLOEXEC);
	DIR *folder = descriptor < 0 ? NULL : fdopendir(descriptor);
	if (folder == NULL && descriptor >= 0)
		close(descriptor);
	if (folder != NULL && hiding_drivers && strcmp(path, RTE_EAL_PMD_PATH) == 0)
		while (readdir(folder) != NULL)
			continue;
	return folder;
}

static void do_nothing(int signal_number) {
	(void)signal_number;
}

// DPDK times the cycle counter across a sleep of 100 ms. It divides by the time that really passed, so a signal may
// end the sleep early.
static void start_waking(void) {
	sigaction(WAKE_SIGNAL, &(struct sigaction){.sa_handler = do_nothing, .sa_flags = SA_RESTART}, &earlier_action);
	struct sigevent event = {
		.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = WAKE_SIGNAL, ._sigev_un._tid = gettid()};
	struct timespec interval = {.tv_nsec = 2 * MILLISECOND};
	waking = timer_create(CLOCK_MONOTONIC, &event, &waker) == 0;
	if (waking)
		timer_settime(waker, 0, &(struct itimerspec){interval, interval}, NULL);
}

void quick_start_begin(void) {
	hiding_drivers = true;
	start_waking();
	// With --no-shconf, DPDK carries on when it cannot make its runtime folder.
	const char *runtime = getenv(RUNTIME_VARIABLE);
	earlier_runtime = runtime != NULL ? copy_text(runtime) : NULL;
	setenv(RUNTIME_VARIABLE, "/dev/null", true);
}

void quick_start_end(void) {
	hiding_drivers = false;
	if (waking)
		timer_delete(waker);
	sigaction(WAKE_SIGNAL, &earlier_action, NULL);
	if (earlier_runtime != NULL)
		setenv(RUNTIME_VARIABLE, earlier_runtime, true);
	else
		unsetenv(RUNTIME_VARIABLE);
	free(earlier_runtime);
}

// Writes DPDK's command line, so that users need not, and runs the workers on its lcores.
#include "capture/eal.h"

#include "base/memory.h"
#include "capture/chatter.h"
#include "capture/quick_start.h"

#include <inttypes.h>
#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_launch.h>
#include <rte_lcore.h>
#include <semaphore.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

// DPDK keeps pointers into its arguments, so they last as long as the process.
static struct buffer arguments;
static bool holds_huge_pages;

static struct {
	void (*work)(void *context, unsigned worker);
	void *context;
	unsigned running;
	sem_t finished;
} launch;

bool eal_was_given(const struct capture_settings *settings, const char *option) {
	for (size_t i = 0; i < settings->eal_arguments.count; i++)
		if (strncmp(settings->eal_arguments.items[i], option, strlen(option)) == 0)
			return true;
	return false;
}

static bool parse_range(const char *text, unsigned long *first, unsigned long *last) {
	char *end;
	if (text[0] == '\0' || text[strspn(text, "0123456789-")] != '\0')
		return false;
	*first = *last = strtoul(text, &end, 10);
	if (end[0] == '-' && end[1] != '\0')
		*last = strtoul(end + 1, &end, 10);
	return *end == '\0' && *first <= *last && *last < CPU_SETSIZE;
}

bool eal_worker_cpus(const struct capture_settings *settings, unsigned cpus[CAPTURE_MOST_WORKERS],
		     struct error *error) {
	size_t count = 0;
	for (size_t i = 0; i < settings->cores.count; i++) {
		unsigned long first, last;
		if (!parse_range(settings->cores.items[i], &first, &last))
			return fail(error, "'%s' in capture.cores is no CPU number or range; write them as [2, 4-7]",
				    settings->cores.items[i]);
		while (first <= last && count < CAPTURE_MOST_WORKERS)
			cpus[count++] = (unsigned)first++;
	}
	if (count > 0 && count < settings->workers)
		return fail(error, "capture.cores names %zu CPUs for %u workers; name one for each", count,
			    settings->workers);
	return true;
}

PRINTF_LIKE(1) static void add_argument(const char *format, ...) {
	struct buffer text = {0};
	va_list values;
	va_start(values, format);
	size_t size = (size_t)vsnprintf(NULL, 0, format, values) + 1;
	va_end(values);
	va_start(values, format);
	vsnprintf((char *)buffer_extend(&text, size), size, format, values);
	va_end(values);
	buffer_append(&arguments, &text.data, sizeof(text.data));
}

// Lcore 0 is the main thread. Unless told otherwise, every lcore may use every CPU that the process may.
static bool add_lcores(const struct capture_settings *settings, const cpu_set_t *allowed, struct error *error) {
	unsigned cpus[CAPTURE_MOST_WORKERS] = {0};
	if (eal_was_given(settings, "-l") || eal_was_given(settings, "-c") || eal_was_given(settings, "--lcores"))
		return true;
	if (!eal_worker_cpus(settings, cpus, error))
		return false;
	unsigned pinned = settings->cores.count > 0 ? settings->workers : 0;
	for (unsigned worker = 0; worker < pinned; worker++)
		if (cpus[worker] >= sysconf(_SC_NPROCESSORS_CONF))
			return fail(error, "capture.cores names CPU %u, which this machine lacks; see lscpu",
				    cpus[worker]);

	struct buffer map = {0};
	buffer_printf(&map, "(0-%u)@", settings->workers - pinned);
	for (int cpu = 0, count = 0; cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, allowed))
			buffer_printf(&map, "%c%d", count++ == 0 ? '(' : ',', cpu);
	buffer_append_text(&map, ")");
	for (unsigned worker = 0; worker < pinned; worker++)
		buffer_printf(&map, ",%u@%u", worker + 1, cpus[worker]);
	add_argument("--lcores=%s", buffer_text(&map));
	buffer_free(&map);
	return true;
}

static void add_memory(const struct capture_settings *settings, const struct eal_needs *needs) {
	bool huge = needs->pci_devices.count > 0 || eal_was_given(settings, "--socket-mem") ||
		    eal_was_given(settings, "--huge") || eal_was_given(settings, "--in-memory");
	if (huge && !eal_was_given(settings, "--no-huge")) {
		if (!eal_was_given(settings, "--huge") && !eal_was_given(settings, "--legacy-mem"))
			add_argument("--in-memory");
		return;
	}
	add_argument("--no-huge");
	add_argument("--no-shconf");
	if (!eal_was_given(settings, "-m"))
		add_argument("-m%" PRIu64, 2 + (needs->memory >> 20));
}

static void add_devices(const struct capture_settings *settings, const struct eal_needs *needs) {
	for (size_t i = 0; i < needs->pci_devices.count; i++)
		add_argument("--allow=%s", needs->pci_devices.items[i]);
	if (needs->pci_devices.count == 0 && !eal_was_given(settings, "-a") && !eal_was_given(settings, "--allow"))
		add_argument("--no-pci");
	if (settings->ports.count == 0)
		add_argument("--no-telemetry");
	if (!eal_was_given(settings, "--file-prefix"))
		add_argument("--file-prefix=iuprobe");
}

// DPDK's threads inherit this mask, which leaves the signals that people send to the main thread.
static int initialise_with_signals_blocked(void) {
	static const int sent[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGWINCH};
	sigset_t blocked, earlier;
	sigemptyset(&blocked);
	for (size_t i = 0; i < ARRAY_SIZE(sent); i++)
		sigaddset(&blocked, sent[i]);
	int count = (int)(arguments.length / sizeof(char *));
	buffer_append(&arguments, &(char *){NULL}, sizeof(char *));
	// It reorders the array that it is given.
	char **words = copy_bytes(arguments.data, arguments.length);
	pthread_sigmask(SIG_BLOCK, &blocked, &earlier);
	int taken = rte_eal_init(count, words);
	pthread_sigmask(SIG_SETMASK, &earlier, NULL);
	free(words);
	return taken < 0 ? taken : count - 1 - taken;
}

// DPDK prints its usage on standard output, which is for results.
static int initialise_without_output(void) {
	int output = dup(STDOUT_FILENO);
	dup2(STDERR_FILENO, STDOUT_FILENO);
	int left_over = initialise_with_signals_blocked();
	fflush(stdout);
	if (output >= 0) {
		dup2(output, STDOUT_FILENO);
		close(output);
	}
	return left_over;
}

bool eal_start(const struct capture_settings *settings, const struct eal_needs *needs, struct error *error) {
	cpu_set_t allowed;
	sched_getaffinity(0, sizeof(allowed), &allowed);
	add_argument("iuprobe");
	if (!add_lcores(settings, &allowed, error))
		return false;
	add_memory(settings, needs);
	add_devices(settings, needs);
	for (size_t i = 0; i < settings->eal_arguments.count; i++)
		add_argument("%s", settings->eal_arguments.items[i]);

	if (!eal_was_given(settings, "--log-level"))
		chatter_catch();
	bool quick = settings->ports.count == 0 && settings->eal_arguments.count == 0;
	if (quick)
		quick_start_begin();
	int left_over = initialise_without_output();
	if (quick)
		quick_start_end();
	sched_setaffinity(0, sizeof(allowed), &allowed);
	chatter_catch_libraries();

	holds_huge_pages = left_over >= 0 && rte_eal_has_hugepages();
	if (left_over < 0)
		return fail(error, "DPDK did not start (%s); %sfor its own account, add: -- --log-level='*:debug'",
			    chatter_cause(rte_errno),
			    settings->eal_arguments.count > 0 ? "check the arguments for it, and " : "");
	if (left_over > 0)
		return fail(error, "DPDK did not take all the arguments after --; iuprobe's own options go before it");
	if (rte_lcore_count() <= settings->workers)
		return fail(error,
			    "DPDK was given %u lcores; give it %u: one for each worker and one for the main thread",
			    rte_lcore_count(), settings->workers + 1);
	return true;
}

static int run_worker(void *worker) {
	launch.work(launch.context, (unsigned)(uintptr_t)worker);
	sem_post(&launch.finished);
	return 0;
}

void eal_launch(unsigned workers, void (*work)(void *context, unsigned worker), void *context) {
	launch.work = work;
	launch.context = context;
	sem_init(&launch.finished, false, 0);
	for (unsigned lcore = -1U; launch.running < workers; launch.running++) {
		lcore = rte_get_next_lcore(lcore, true, false);
		rte_eal_remote_launch(run_worker, (void *)(uintptr_t)launch.running, lcore);
	}
}

void eal_join(void) {
	// rte_eal_mp_wait_lcore would spin.
	while (launch.running > 0)
		launch.running -= sem_wait(&launch.finished) == 0;
}

// Huge pages in files would outlive the process. All else ends with it, and sooner.
void eal_stop(void) {
	if (holds_huge_pages) {
		rte_eal_mp_wait_lcore();
		rte_eal_cleanup();
	}
}

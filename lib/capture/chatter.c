// A log stream for DPDK that goes nowhere.
#include "capture/chatter.h"

#include "base/common.h"

#include <dlfcn.h>
#include <rte_errno.h>
#include <rte_log.h>
#include <stdlib.h>
#include <string.h>

// Each thread keeps its own, and only the main thread's is ever read.
static _Thread_local char complaint[200];
static bool catching;

static ssize_t remember(void *context, const char *text, size_t length) {
	(void)context;
	if (complaint[0] == '\0' && rte_log_cur_msg_loglevel() <= (int)RTE_LOG_ERR) {
		snprintf(complaint, sizeof(complaint), "%.*s", (int)length, text);
		complaint[strcspn(complaint, "\n")] = '\0';
	}
	return (ssize_t)length;
}

void chatter_catch(void) {
	catching = true;
	rte_openlog_stream(fopencookie(NULL, "w", (cookie_io_functions_t){.write = remember}));
}

static void silence(const char *library, const char *setter) {
	void *handle = dlopen(library, RTLD_LAZY | RTLD_NOLOAD);
	if (handle == NULL)
		return;
	void *(*set_printer)(void *printer) = dlsym(handle, setter);
	if (set_printer != NULL)
		set_printer(NULL);
	dlclose(handle);
}

void chatter_catch_libraries(void) {
	if (catching) {
		silence("libxdp.so.1", "libxdp_set_print");
		silence("libbpf.so.1", "libbpf_set_print");
	}
}

void chatter_forget(void) {
	complaint[0] = '\0';
}

const char *chatter_cause(int error_number) {
	return complaint[0] != '\0' ? complaint : rte_strerror(abs(error_number));
}

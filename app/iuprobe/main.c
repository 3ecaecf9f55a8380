// iuprobe: a passive probe for the UMTS Iu interface.
#include "codec/render.h"
#include "options.h"
#include "probe.h"

#include <sys/stat.h>

int main(int argc, char **argv) {
	umask(S_IRWXG | S_IRWXO);
	struct settings settings;
	int status = options_read(argc, argv, &settings);
	if (status != OPTIONS_RUN)
		return status;
	ranap_init();
	status = settings.list_counters ? probe_list_counters(&settings) : probe_run(&settings);
	settings_free(&settings);
	return status;
}

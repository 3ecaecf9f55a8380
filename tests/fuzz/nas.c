// Scanning, describing, masking and anonymising a NAS message.
#include "base/log.h"
#include "support/scan_rules.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
	const char *broken = broken_nas_rule((struct bytes){data, size});
	if (broken != NULL) {
		log_error("broken rule: %s", broken);
		abort();
	}
	return 0;
}

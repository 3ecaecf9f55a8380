// The scanner, masking and anonymising, held against the full decoder.
#include "codec/render.h"
#include "support/scan_rules.h"

#include <stdlib.h>

int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerInitialize(int *count, char ***arguments) {
	(void)count, (void)arguments;
	ranap_init();
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
	const char *broken = broken_pdu_rule((struct bytes){data, size});
	if (broken != NULL) {
		log_error("broken rule: %s", broken);
		abort();
	}
	return 0;
}

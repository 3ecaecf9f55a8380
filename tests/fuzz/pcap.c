// The pcap reader, and the window and gzip beneath it.
#include "support/file_fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
	fuzz_file_reader(pcap_reader_create, (struct bytes){data, size});
	return 0;
}

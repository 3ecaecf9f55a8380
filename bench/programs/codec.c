// Times the project's scanner or its full decoder.
#include "corpus.h"

#include "codec/heap_arena.h"
#include "codec/ranap.h"
#include "codec/scan.h"

static struct arena arena;

static bool scan(struct bytes pdu) {
	struct ranap_scan found;
	ranap_scan(pdu.data, pdu.length, &found);
	__asm__ volatile("" : : "r"(&found) : "memory"); // keeps the optimiser from leaving out what nobody reads
	return found.fault == RANAP_WELL_FORMED;
}

static bool decode(struct bytes pdu) {
	struct ranap_pdu decoded;
	arena_empty(&arena);
	return ranap_decode(pdu, &arena, &decoded, NULL);
}

int main(int argc, char **argv) {
	if (argc != 4 || (strcmp(argv[1], "scan") != 0 && strcmp(argv[1], "decode") != 0)) {
		log_error("usage: bench-codec scan|decode PDUS SECONDS");
		return EXIT_USAGE;
	}
	ranap_init();
	arena = heap_arena(ARENA_SIZE);
	return corpus_time(argv[2], argv[3], strcmp(argv[1], "scan") == 0 ? scan : decode);
}

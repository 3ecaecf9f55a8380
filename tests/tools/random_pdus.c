// Prints seeded random PDUs in hex, one a line: ROUNDS of every message, then of every IE alone in a message.
// Usage: random_pdus SEED ROUNDS [ID TO LEAVE OUT...]
#include "codec/heap_arena.h"

#include "support/random_value.h"

#include <stdio.h>

static bool left_out[RANAP_IE_LIMIT];

static bool is_allowed(unsigned owner, unsigned id) {
	(void)owner;
	return !left_out[id];
}

static void print_pdu(struct random_source *source, struct message_id message, const uint16_t *only_ie) {
	static char text[2 * RANAP_MAX_PDU + 1];
	arena_empty(source->arena);
	struct bytes pdu = random_encoded_pdu(source, message, only_ie, 1);
	puts(hex_text(text, pdu.data, pdu.length));
}

int main(int argc, char **argv) {
	if (argc < 3)
		return EXIT_USAGE;
	for (int i = 3; i < argc; i++)
		left_out[strtoul(argv[i], NULL, 10) % RANAP_IE_LIMIT] = true;
	ranap_init();
	struct arena arena = heap_arena(ARENA_SIZE);
	struct random_source source = {
		.state = strtoull(argv[1], NULL, 10) << 32, .arena = &arena, .allows = is_allowed};
	for (long rounds = strtol(argv[2], NULL, 10); rounds > 0; rounds--) {
		struct message_id message;
		for (size_t index = 0; defined_message(index, &message); index++)
			print_pdu(&source, message, NULL);
		for (unsigned id = 0; id < RANAP_IE_LIMIT; id++) {
			if (schema_ie(id, ANY_PROCEDURE)->type && !left_out[id])
				print_pdu(&source, (struct message_id){RANAP_INITIATING, RANAP_RAB_ASSIGNMENT},
					  &(uint16_t){id});
		}
	}
	free(arena.memory);
	return 0;
}

// Reads PDUs as JSON, one a line. Prints each one's encoding in hex, then that of its decoded value encoded again.
#include "codec/heap_arena.h"
#include "codec/ranap.h"

#include <stdio.h>

static bool reencode(const json_t *json, struct arena *arena, struct error *error) {
	static uint8_t again[RANAP_MAX_PDU];
	struct buffer pdu = {0}, text = {0};
	struct ranap_pdu decoded;
	size_t length = 0;
	arena_empty(arena);
	if (ranap_encode_json(json, &pdu, error) &&
	    ranap_decode((struct bytes){pdu.data, pdu.length}, arena, &decoded, error))
		length = ranap_encode(decoded.value, again, sizeof(again), error);
	if (length > 0) {
		buffer_append_hex(&text, pdu.data, pdu.length);
		buffer_append_text(&text, " ");
		buffer_append_hex(&text, again, length);
		puts(buffer_text(&text));
	}
	buffer_free(&pdu);
	buffer_free(&text);
	return length > 0;
}

int main(void) {
	struct arena arena = heap_arena(ARENA_SIZE);
	struct error error;
	json_t *json;
	bool done = true;
	while (done && (json = json_loadf(stdin, JSON_DISABLE_EOF_CHECK, NULL))) {
		done = reencode(json, &arena, &error);
		json_decref(json);
	}
	if (!done)
		log_error("%s", error.text);
	free(arena.memory);
	return !done;
}

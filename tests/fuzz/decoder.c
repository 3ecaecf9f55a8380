// The full decoder, the encoder behind it, the renderers and the readers of trace IEs.
#include "codec/heap_arena.h"
#include "codec/ranap.h"
#include "codec/trace_ies.h"
#include "codec/xer.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool condition) {
	if (!condition)
		abort();
}

// What decodes and can be encoded must then decode to the same.
static void check_round_trip(const struct ranap_pdu *decoded, const json_t *json) {
	static uint8_t again[RANAP_MAX_PDU];
	struct error error;
	size_t length = ranap_encode(decoded->value, again, sizeof(again), &error);
	if (length == 0)
		return;
	json_t *second = ranap_json((struct bytes){again, length}, &error);
	require(json_equal(json, second));
	json_decref(second);
}

static void render(struct bytes pdu, bool decodes) {
	struct buffer text = {0};
	struct error error, violation;
	json_t *tree = ranap_tree(pdu, &error);
	require((tree != NULL) == decodes);
	if (tree)
		ranap_tree_text(tree, &text);
	require(ranap_xer(pdu, &text, &violation, &error) == decodes);
	for (size_t i = 0; i < text.length; i++)
		require(text.data[i] == '\n' || (text.data[i] >= ' ' && text.data[i] <= '~'));
	json_decref(tree);
	buffer_free(&text);
}

static void read_trace_ies(struct bytes pdu, struct arena *arena) {
	read_trace_invocation(pdu, arena, &(struct trace_invocation){0});
	read_trace_announcement(pdu, arena, &(struct trace_announcement){0});
	read_relocation_target(pdu, arena, &(struct relocation_target){0});
	read_previous_session(pdu, arena, &(struct session_link){0});
	read_relocation_source(pdu, arena, &(struct relocation_source){0});
	read_reset_list(pdu, arena, &(struct reset_list){0});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
	ranap_init();
	struct bytes pdu = {data, size};
	struct arena arena = heap_arena(ranap_arena_size(size));
	struct ranap_pdu decoded;
	struct error error;
	bool decodes = ranap_decode(pdu, &arena, &decoded, &error);
	require(decodes || !strstr(error.text, "arena"));
	if (decodes) {
		json_t *json = ranap_value_json(schema_pdu(), decoded.value);
		check_round_trip(&decoded, json);
		json_decref(json);
	}
	render(pdu, decodes);
	read_trace_ies(pdu, &arena);
	if (size > 0)
		json_decref(ranap_ie_json(data[0], (struct bytes){data + 1, size - 1}));
	free(arena.memory);
	return 0;
}

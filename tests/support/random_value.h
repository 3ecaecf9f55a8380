// Seeded random values of any type of the schema. One seed always gives the same values. Call ranap_init first.
#pragma once

#include "codec/ranap.h"

enum {
	IN_MESSAGE = 65536, // the owner of a message's own IEs
};

// Starts as {.state = seed, .arena = arena}. Running out of arena ends the program.
struct random_source {
	uint64_t state;
	struct arena *arena;
	// Also make what only a later release would send: unknown IEs, values and alternatives, and sizes and numbers
	// beyond an extensible range.
	bool later_release;
	// Whether a randomly chosen IE may stand within the IE `owner`. NULL allows any known IE anywhere. A container
	// that must have an IE and may have none gets an unknown one.
	bool (*allows)(unsigned owner, unsigned id);

	// The generator's own.
	struct message_id message;
	unsigned owner, depth;
};

// From 0 to `limit` - 1.
uint64_t random_below(struct random_source *source, uint64_t limit);
// In the arena.
void *random_value(struct random_source *source, const struct schema_type *type);
// A PDU whose protocolIEs are `ids`, in that order, or random ones if `ids` is NULL. It may have random extensions.
RANAP_PDU_t *random_pdu(struct random_source *source, struct message_id message, const uint16_t *ids, size_t count);
// The same, encoded into the arena.
struct bytes random_encoded_pdu(struct random_source *source, struct message_id message, const uint16_t *ids,
				size_t count);
// The messages that the standard defines, for `index` from 0; false after the last.
bool defined_message(size_t index, struct message_id *out);

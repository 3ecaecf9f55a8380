// The full decoder and the encoder. They use no memory but the caller's, and any thread may call after ranap_init.
//
// Values are asn1c's structs for the types of schema/*.asn (Cause_t, RAB_Parameters_t); value.h walks any of them. They
// live until the arena is emptied, do not point into the input, and must never be given to asn1c to free.
#pragma once

#include "codec/render.h"
#include "codec/value.h"

enum {
	RANAP_MAX_DEPTH = 16, // of IEs within IEs; a deeper one is malformed
};

struct ranap_pdu {
	RANAP_PDU_t *value;
	struct message_id id;     // RANAP_KINDS and ANY_PROCEDURE for a kind of PDU from a later release
	const Message_t *message; // NULL for PrivateMessage and for a message that the standard does not define
	size_t surplus;           // octets that follow the PDU
};

// An arena of this size is enough to decode any input of `length` octets.
static inline size_t ranap_arena_size(size_t length) {
	return MIN(4096 + 512 * length, (size_t)ARENA_SIZE);
}

// False if the envelope or the message's IE containers do not decode; `error` may be NULL. An IE that does not decode
// spoils only itself. An integer beyond its range is kept, and so is a criticality of 3.
bool ranap_decode(struct bytes pdu, struct arena *arena, struct ranap_pdu *out, struct error *error);
// The value of one type from its encoding, or NULL.
void *ranap_decode_value(const struct schema_type *type, struct bytes encoding, struct arena *arena);

// The first IE with this id that decodes, in a container of IEs or extensions. The container may be NULL.
const struct open_value *ranap_container_find(const void *container, unsigned id);
// The same among a message's IEs and extensions.
const struct open_value *ranap_find(const struct ranap_pdu *pdu, unsigned id);

// The value of what the two above found, or NULL.
static inline const void *ranap_value(const struct open_value *found) {
	return found ? found->value : NULL;
}

// The encoders return the number of octets, or 0 if a value breaks its constraints or there is no room.
size_t ranap_encode(const RANAP_PDU_t *pdu, uint8_t *out, size_t capacity, struct error *error);
size_t ranap_encode_value(const struct schema_type *type, const void *value, uint8_t *out, size_t capacity,
			  struct error *error);

// X.697 JSON as `iutce decode --json` prints it.
json_t *ranap_value_json(const struct schema_type *type, const void *value);
// NULL if the JSON does not fit the type.
void *ranap_value_from_json(const struct schema_type *type, const json_t *json, struct arena *arena,
			    struct error *error);
// Appends the PDU that the JSON describes. Uses the heap.
bool ranap_encode_json(const json_t *json, struct buffer *out, struct error *error);

// PDUs and IEs for people and scripts. Off the per-frame path; any thread may call after ranap_init.
#pragma once

#include "base/buffer.h"
#include "base/log.h"

#include <jansson.h>

// Prepares the schema's descriptors, which are read-only afterwards. Call before threads start; again does nothing.
void ranap_init(void);

// A new X.697 value, or NULL if the envelope or the IE container does not decode.
json_t *ranap_json(struct bytes pdu, struct error *error);
// The same for the encoding of one IE's value, but never NULL: {"unknown": hex} or {"malformed": hex} instead.
json_t *ranap_ie_json(unsigned id, struct bytes value);

// The readable tree: a new node {"name": text, "value": text or absent, "children": [nodes] or absent}. The root is
// the message and its children are the IEs. NULL as for ranap_json.
json_t *ranap_tree(struct bytes pdu, struct error *error);
// Appends a tree as indented lines.
void ranap_tree_text(const json_t *tree, struct buffer *out);

enum {
	TRANSPORT_ADDRESS_TEXT_SIZE = 64,
};

// A Transport Layer Address as IPv4 or IPv6 text where it holds one, else as hex.
char *transport_address_text(char out[TRANSPORT_ADDRESS_TEXT_SIZE], const uint8_t *bytes, size_t length);

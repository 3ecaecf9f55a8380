// Appends JSON to a buffer without building a tree, since --all prints millions of messages. Any thread may call.
// `before` is literal JSON, usually a comma and a key.
#pragma once

#include "base/address.h"
#include "base/buffer.h"

#include <jansson.h>

static inline void put_bytes(struct buffer *out, const void *bytes, size_t length) {
	if (UNLIKELY(out->length + length >= out->capacity)) {
		buffer_append(out, bytes, length);
		return;
	}
	memcpy(out->data + out->length, bytes, length);
	out->length += length;
}

static inline void put(struct buffer *out, const char *json) {
	put_bytes(out, json, strlen(json));
}

// Appends `before`, then null unless the value is known, which the caller then appends.
static inline bool put_known(struct buffer *out, const char *before, bool known) {
	put(out, before);
	if (!known)
		put(out, "null");
	return known;
}

// For the program's own texts, which need no escapes. NULL and "" give null.
static inline void put_name(struct buffer *out, const char *before, const char *name) {
	put(out, before);
	if (name == NULL || name[0] == '\0') {
		put(out, "null");
		return;
	}
	put(out, "\"");
	put(out, name);
	put(out, "\"");
}

static inline void put_boolean(struct buffer *out, const char *before, bool value) {
	put(out, before);
	put(out, value ? "true" : "false");
}

void put_number(struct buffer *out, const char *before, uint64_t value);
void put_optional_number(struct buffer *out, const char *before, bool known, uint64_t value);
void put_hex(struct buffer *out, const char *before, const uint8_t *bytes, size_t length);
void put_time(struct buffer *out, const char *before, uint64_t time);
void put_address(struct buffer *out, const char *before, const struct ip_address *address);
// Takes the reference; NULL gives null.
void put_value(struct buffer *out, const char *before, json_t *value);

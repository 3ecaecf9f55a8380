// CURVE keys and their files, which have the form of ZeroMQ's certificates so that its bindings can read them.
#pragma once

#include "base/buffer.h"
#include "base/config.h"

enum {
	KEY_SIZE = 32,
};

struct key_pair {
	uint8_t public_key[KEY_SIZE];
	uint8_t secret_key[KEY_SIZE];
};

// Writes NAME.key, which is private to its owner, and NAME.pub. It replaces neither.
bool keys_generate(const char *name, struct error *error);

bool keys_read_pair(const char *path, struct key_pair *out, struct error *error);
// From a file that holds exactly one.
bool keys_read_public(const char *path, uint8_t out[KEY_SIZE], struct error *error);
// Appends every public key of these files, and of the *.pub files in these folders.
bool keys_read_allowed(struct config_texts paths, struct buffer *out, struct error *error);

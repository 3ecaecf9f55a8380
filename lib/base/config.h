// Reads a YAML file into settings structs. Each part declares its keys in a table beside its struct.
#pragma once

#include "base/buffer.h"
#include "base/log.h"

enum config_type {
	CONFIG_BOOL,     // bool
	CONFIG_NUMBER,   // uint32_t
	CONFIG_SIZE,     // uint64_t bytes: 4096, 4KiB, 64MiB, 2GB
	CONFIG_DURATION, // uint64_t nanoseconds: 500ms, 30s, 30m, 12h, 7d
	CONFIG_TEXT,     // const char *, exactly as written
	CONFIG_CHOICE,   // an enum: the position in `choices`
	CONFIG_TEXTS,    // struct config_texts: a list, or one value alone
	CONFIG_LIST,     // struct config_list: a list of mappings with `members`
};

struct config_texts {
	const char **items;
	size_t count;
};

struct config_list {
	void *items; // `count` structs of the key's `item_size`, zeroed before reading
	size_t count;
};

// A table of keys ends with one whose name is NULL.
struct config_key {
	const char *name;
	enum config_type type;
	size_t offset;
	uint64_t minimum, maximum;  // for numbers, sizes and durations; a maximum of 0 is the type's
	const char *const *choices; // ends with NULL; with CONFIG_TEXTS, the values allowed
	const struct config_key *members;
	size_t item_size;
};

// Sections may share a name; NULL is the top level.
struct config_section {
	const char *name;
	const struct config_key *keys;
	void *settings;
};

// Owns the texts and lists that were read.
struct config;

// Keys that the file leaves out or empty keep their values. NULL on failure.
struct config *config_read(const char *path, const struct config_section *sections, size_t count, struct error *error);
void config_free(struct config *config);

// Appends the settings as the YAML that would give them. Sections that share a name must be neighbours.
void config_write(struct buffer *out, const struct config_section *sections, size_t count);

// The same forms, for command lines. config_set takes a key of one value, and keeps a text without copying it; its
// error says what the key takes, for the caller to put after the key's name.
bool config_set(const struct config_key *key, void *settings, const char *text, struct error *error);
const struct config_key *config_find(const struct config_key *keys, const char *name);
bool config_parse_duration(const char *text, uint64_t *nanoseconds);

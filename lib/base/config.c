// Walks libyaml's events under the key tables. Values stay text until a key's type reads them, so leading zeros
// survive, and the walk goes no deeper than the tables, however the file nests.
#include "base/config.h"

#include "base/config_value.h"
#include "base/memory.h"
#include "base/nearest.h"
#include "base/text_file.h"

#include <stdarg.h>
#include <stdlib.h>
#include <yaml.h>

enum {
	LARGEST_FILE = 64 << 20,
};

struct config {
	struct buffer owned; // pointers to free
};

struct reader {
	yaml_parser_t parser;
	yaml_event_t event; // the current one
	const char *path;
	struct config *config;
	struct error *error;
};

// The keys that one mapping may hold: those of the sections called `name`, and at the top the sections' names.
struct scope {
	const struct config_section *sections;
	size_t count;
	const char *name;
};

struct given_key {
	const char *name;
	size_t line;
};

static void *own(struct reader *reader, void *memory) {
	buffer_append(&reader->config->owned, &memory, sizeof(memory));
	return memory;
}

static size_t current_line(const struct reader *reader) {
	return reader->event.start_mark.line + 1;
}

PRINTF_LIKE(2) static bool reject(struct reader *reader, const char *format, ...) {
	char text[sizeof(reader->error->text)];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	return fail(reader->error, "%s:%zu: %s", reader->path, current_line(reader), text);
}

// What is wrong with a line that libyaml only says it cannot read, or NULL.
static const char *plain_fault(const yaml_parser_t *parser, size_t line) {
	const char *at = (const char *)parser->input.string.start;
	for (; line > 1 && at != NULL && (at = strchr(at, '\n')) != NULL; line--)
		at++;
	if (at == NULL)
		return NULL;
	at += strspn(at, " ");
	if (*at == '\t')
		return "this line is indented with a tab; indent with spaces";
	return strncmp(at, "```", 3) == 0 ? "a Markdown fence was copied in; remove the lines of ```" : NULL;
}

static bool reject_syntax(struct reader *reader) {
	const yaml_parser_t *parser = &reader->parser;
	size_t line = parser->problem_mark.line + 1;
	if (parser->error == YAML_READER_ERROR)
		for (size_t i = 0; i < parser->problem_offset; i++)
			line += parser->input.string.start[i] == '\n';
	const char *fault = plain_fault(parser, line);
	if (fault != NULL)
		return fail(reader->error, "%s:%zu: %s", reader->path, line, fault);
	// An unclosed quote or a key without its colon is noticed only later.
	if (parser->error == YAML_SCANNER_ERROR && parser->context != NULL && strstr(parser->context, "plain") == NULL)
		line = parser->context_mark.line + 1;
	return fail(
		reader->error,
		"%s:%zu: not valid YAML: %s; write 'key: value', indent with spaces, and put odd values in single quotes",
		reader->path, line, parser->problem != NULL ? parser->problem : "out of memory");
}

static bool at(const struct reader *reader, yaml_event_type_t type) {
	return reader->event.type == type;
}

static const char *scalar(const struct reader *reader) {
	return (const char *)reader->event.data.scalar.value;
}

static bool advance(struct reader *reader) {
	yaml_event_delete(&reader->event);
	if (!yaml_parser_parse(&reader->parser, &reader->event))
		return reject_syntax(reader);
	if (at(reader, YAML_ALIAS_EVENT))
		return reject(reader, "aliases are not supported; write the value out, in quotes if it starts with *");
	if (at(reader, YAML_SCALAR_EVENT) && strlen(scalar(reader)) != reader->event.data.scalar.length)
		return reject(reader, "a value holds a NUL; in single quotes, backslashes stay as written");
	return true;
}

static bool at_nothing(const struct reader *reader) {
	if (!at(reader, YAML_SCALAR_EVENT) || reader->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE)
		return false;
	return *scalar(reader) == '\0' || strcmp(scalar(reader), "~") == 0 || strcasecmp(scalar(reader), "null") == 0;
}

static const char *keep_scalar(struct reader *reader) {
	return own(reader, copy_text(scalar(reader)));
}

// Every read_ function starts at its value's first event and ends at its last.
static bool read_mapping(struct reader *reader, struct scope scope);

// To YAML, "imsi: 001010000000001" is a mapping; to its writer it is one entry with a space in it.
static const char *read_pair(struct reader *reader) {
	if (!at(reader, YAML_MAPPING_START_EVENT) || !advance(reader) || !at(reader, YAML_SCALAR_EVENT))
		return NULL;
	const char *name = keep_scalar(reader);
	if (!advance(reader) || !at(reader, YAML_SCALAR_EVENT))
		return NULL;
	struct buffer pair = {0};
	buffer_printf(&pair, "%s:%s", name, scalar(reader));
	const char *text = own(reader, (char *)buffer_text(&pair));
	return advance(reader) && at(reader, YAML_MAPPING_END_EVENT) ? text : NULL;
}

static bool read_text_entry(struct reader *reader, const struct config_key *key, struct buffer *entries) {
	const char *text = at(reader, YAML_SCALAR_EVENT) ? keep_scalar(reader) : read_pair(reader);
	if (text == NULL)
		return reject(reader, "'%s' takes a list of plain values, each after '- '", key->name);
	if (key->choices != NULL) {
		struct error cause;
		int choice = config_choose(key, text, &cause);
		if (choice < 0)
			return reject(reader, "'%s' %s", key->name, cause.text);
		text = key->choices[choice];
	}
	buffer_append(entries, &text, sizeof(text));
	return true;
}

static bool read_entry(struct reader *reader, const struct config_key *key, struct buffer *entries) {
	if (at_nothing(reader))
		return true;
	if (key->type == CONFIG_TEXTS)
		return read_text_entry(reader, key, entries);
	void *item = memset(buffer_extend(entries, key->item_size), 0, key->item_size);
	struct config_section members = {key->name, key->members, item};
	return read_mapping(reader, (struct scope){&members, 1, key->name});
}

static bool read_entries(struct reader *reader, const struct config_key *key, struct buffer *entries) {
	if (!at(reader, YAML_SEQUENCE_START_EVENT))
		return read_entry(reader, key, entries);
	while (advance(reader)) {
		if (at(reader, YAML_SEQUENCE_END_EVENT))
			return true;
		if (!read_entry(reader, key, entries))
			break;
	}
	return false;
}

static bool read_list(struct reader *reader, const struct config_key *key, void *field) {
	struct buffer entries = {0};
	bool read = read_entries(reader, key, &entries);
	void *items = own(reader, entries.data);
	if (key->type == CONFIG_TEXTS)
		*(struct config_texts *)field = (struct config_texts){items, entries.length / sizeof(char *)};
	else
		*(struct config_list *)field = (struct config_list){items, entries.length / key->item_size};
	return read;
}

static bool read_value(struct reader *reader, const struct config_key *key, void *settings) {
	struct error cause;
	if (at_nothing(reader))
		return true;
	if (key->type == CONFIG_TEXTS || key->type == CONFIG_LIST)
		return read_list(reader, key, (char *)settings + key->offset);
	if (!at(reader, YAML_SCALAR_EVENT))
		return reject(reader, "'%s' takes one value; put it in quotes if it starts with a bracket", key->name);
	return config_set(key, settings, keep_scalar(reader), &cause) ||
	       reject(reader, "'%s' %s", key->name, cause.text);
}

static bool same_name(const char *left, const char *right) {
	return left == NULL || right == NULL ? left == right : strcmp(left, right) == 0;
}

static bool reject_unknown(struct reader *reader, struct scope scope, const char *name) {
	struct nearest nearest = {.typed = name};
	const struct config_section *home = NULL;
	for (const struct config_section *section = scope.sections; section < scope.sections + scope.count; section++) {
		if (config_find(section->keys, name) != NULL)
			home = section;
		if (same_name(section->name, scope.name))
			for (const struct config_key *key = section->keys; key->name != NULL; key++)
				nearest_offer(&nearest, key->name);
		else if (scope.name == NULL)
			nearest_offer(&nearest, section->name);
	}
	if (home != NULL && home->name != NULL)
		return reject(reader, "unknown key '%s' here; it belongs, indented, under '%s'", name, home->name);
	if (home != NULL)
		return reject(reader, "unknown key '%s' here; it belongs at the top level, not indented", name);
	if (scope.name == NULL)
		return reject(reader, "unknown key '%.80s'; did you mean '%s'?", name, nearest.name);
	return reject(reader, "unknown key '%.80s' under '%s'; did you mean '%s'?", name, scope.name, nearest.name);
}

static bool read_member(struct reader *reader, struct scope scope, const char *name) {
	for (const struct config_section *section = scope.sections; section < scope.sections + scope.count; section++) {
		const struct config_key *key = config_find(section->keys, name);
		if (key != NULL && same_name(section->name, scope.name))
			return advance(reader) && read_value(reader, key, section->settings);
		if (scope.name == NULL && same_name(section->name, name))
			return advance(reader) &&
			       read_mapping(reader, (struct scope){scope.sections, scope.count, name});
	}
	return reject_unknown(reader, scope, name);
}

static bool read_members(struct reader *reader, struct scope scope, struct buffer *given) {
	while (advance(reader)) {
		if (at(reader, YAML_MAPPING_END_EVENT))
			return true;
		if (!at(reader, YAML_SCALAR_EVENT))
			return reject(reader, "a key must be a plain name");
		struct given_key key = {keep_scalar(reader), current_line(reader)};
		const struct given_key *earlier = (const struct given_key *)given->data;
		for (size_t i = 0; i < given->length / sizeof(key); i++)
			if (strcmp(earlier[i].name, key.name) == 0)
				return reject(reader, "'%s' was already given on line %zu; keep one of the two",
					      key.name, earlier[i].line);
		buffer_append(given, &key, sizeof(key));
		if (!read_member(reader, scope, key.name))
			break;
	}
	return false;
}

static bool read_mapping(struct reader *reader, struct scope scope) {
	if (at_nothing(reader))
		return true;
	if (!at(reader, YAML_MAPPING_START_EVENT) && scope.name != NULL)
		return reject(reader, "'%s' takes indented lines of 'key: value', with a space after the colon",
			      scope.name);
	if (!at(reader, YAML_MAPPING_START_EVENT))
		return reject(reader, "expected lines of 'key: value'; is this a configuration file?");
	struct buffer given = {0};
	bool read = read_members(reader, scope, &given);
	buffer_free(&given);
	return read;
}

static bool read_stream(struct reader *reader, struct scope top) {
	bool has_settings = false;
	while (advance(reader)) {
		if (at(reader, YAML_STREAM_END_EVENT))
			return true;
		if (!at(reader, YAML_DOCUMENT_START_EVENT))
			continue;
		if (!advance(reader))
			break;
		if (has_settings && !at_nothing(reader))
			return reject(reader, "a second YAML document starts here; remove the '---' above it");
		has_settings |= !at_nothing(reader);
		if (!read_mapping(reader, top))
			break;
	}
	return false;
}

struct config *config_read(const char *path, const struct config_section *sections, size_t count, struct error *error) {
	struct buffer text = {0};
	if (!text_file_read(path, LARGEST_FILE, &text, error))
		return NULL;
	struct reader reader = {.path = path, .config = allocate(1, sizeof(struct config)), .error = error};
	bool read = yaml_parser_initialize(&reader.parser) || reject_syntax(&reader);
	if (read) {
		yaml_parser_set_input_string(&reader.parser, text.data, text.length);
		read = read_stream(&reader, (struct scope){sections, count, NULL});
	}
	yaml_event_delete(&reader.event);
	yaml_parser_delete(&reader.parser);
	buffer_free(&text);
	if (!read)
		config_free(reader.config);
	return read ? reader.config : NULL;
}

void config_free(struct config *config) {
	if (config == NULL)
		return;
	void **owned = (void **)config->owned.data;
	for (size_t i = 0; i < config->owned.length / sizeof(*owned); i++)
		free(owned[i]);
	buffer_free(&config->owned);
	free(config);
}

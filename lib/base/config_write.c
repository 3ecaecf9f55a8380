// Writes settings back as YAML, to show what is in force.
#include "base/config_value.h"

#include <string.h>

static void write_text(struct buffer *out, const char *text) {
	buffer_append_text(out, text == NULL ? "null" : "\"");
	if (text == NULL)
		return;
	for (; *text != '\0'; text++) {
		if ((unsigned char)*text < ' ' || *text == '\x7f')
			buffer_printf(out, "\\x%02x", *text);
		else
			buffer_printf(out, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
	}
	buffer_append_text(out, "\"");
}

static void write_member(struct buffer *out, const struct config_key *key, const void *settings);

static void write_texts(struct buffer *out, const struct config_texts *texts) {
	buffer_append_text(out, "[");
	for (size_t i = 0; i < texts->count; i++) {
		buffer_append_text(out, i == 0 ? "" : ", ");
		write_text(out, texts->items[i]);
	}
	buffer_append_text(out, "]");
}

static void write_list(struct buffer *out, const struct config_key *key, const struct config_list *list) {
	buffer_append_text(out, "[");
	for (size_t i = 0; i < list->count; i++) {
		buffer_append_text(out, i == 0 ? "{" : ", {");
		for (const struct config_key *member = key->members; member->name != NULL; member++) {
			buffer_append_text(out, member == key->members ? "" : ", ");
			write_member(out, member, (const char *)list->items + i * key->item_size);
		}
		buffer_append_text(out, "}");
	}
	buffer_append_text(out, "]");
}

static void write_member(struct buffer *out, const struct config_key *key, const void *settings) {
	const void *field = (const char *)settings + key->offset;
	buffer_printf(out, "%s: ", key->name);
	switch (key->type) {
	case CONFIG_BOOL:
		buffer_append_text(out, *(const bool *)field ? "true" : "false");
		break;
	case CONFIG_NUMBER:
		config_append_quantity(out, key->type, *(const uint32_t *)field);
		break;
	case CONFIG_SIZE:
	case CONFIG_DURATION:
		config_append_quantity(out, key->type, *(const uint64_t *)field);
		break;
	case CONFIG_TEXT:
		write_text(out, *(const char *const *)field);
		break;
	case CONFIG_CHOICE:
		buffer_append_text(out, key->choices[*(const int *)field]);
		break;
	case CONFIG_TEXTS:
		write_texts(out, field);
		break;
	case CONFIG_LIST:
		write_list(out, key, field);
		break;
	}
}

void config_write(struct buffer *out, const struct config_section *sections, size_t count) {
	const char *heading = "";
	for (const struct config_section *section = sections; section < sections + count; section++) {
		if (section->name != NULL && strcmp(section->name, heading) != 0)
			buffer_printf(out, "%s:\n", heading = section->name);
		for (const struct config_key *key = section->keys; key->name != NULL; key++) {
			buffer_append_text(out, section->name != NULL ? "  " : "");
			write_member(out, key, section->settings);
			buffer_append_text(out, "\n");
		}
	}
}

// Reads requests and fills in replies.
#include "web/http.h"

#include "base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

const char *request_header(const struct request *request, const char *name) {
	return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

const char *request_argument(const struct request *request, const char *name) {
	const char *value = MHD_lookup_connection_value(request->connection, MHD_GET_ARGUMENT_KIND, name);
	return value != NULL && value[0] != '\0' ? value : NULL;
}

struct argument_check {
	struct MHD_Connection *connection;
	bool plain;
};

static enum MHD_Result check_argument(void *context, enum MHD_ValueKind kind, const char *name, size_t name_length,
				      const char *value, size_t value_length) {
	struct argument_check *check = context;
	// A look-up by name gives one of the values, so another is a repeat's.
	check->plain = strlen(name) == name_length && strlen(value ?: "") == value_length &&
		       MHD_lookup_connection_value(check->connection, kind, name) == value;
	return check->plain ? MHD_YES : MHD_NO;
}

bool request_has_plain_arguments(const struct request *request) {
	struct argument_check check = {.connection = request->connection, .plain = true};
	MHD_get_connection_values_n(request->connection, MHD_GET_ARGUMENT_KIND, check_argument, &check);
	return check.plain;
}

bool request_matches(struct request *request, const struct route *route) {
	const char *placeholder = strchr(route->path, '{');
	if (placeholder == NULL)
		return strcmp(request->path, route->path) == 0;
	size_t before = (size_t)(placeholder - route->path);
	if (strncmp(request->path, route->path, before) != 0)
		return false;
	const char *segment = request->path + before;
	size_t length = strcspn(segment, "/");
	if (length == 0 || length >= sizeof(request->parameter) ||
	    strcmp(segment + length, strchr(placeholder, '}') + 1) != 0)
		return false;
	*(char *)mempcpy(request->parameter, segment, length) = '\0';
	return true;
}

static int append_json_text(const char *text, size_t length, void *buffer) {
	buffer_append(buffer, text, length);
	return 0;
}

void append_json(struct buffer *out, const json_t *value) {
	json_dump_callback(value, append_json_text, out, JSON_COMPACT | JSON_REAL_PRECISION(9));
	buffer_append_text(out, "\n");
}

void reply_json(struct reply *reply, json_t *value) {
	reply->content_type = JSON_CONTENT_TYPE;
	append_json(&reply->body, value);
	json_decref(value);
}

bool reply_error(struct reply *reply, unsigned status, const char *format, ...) {
	char text[768];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	buffer_free(&reply->body);
	*reply = (struct reply){.status = status};
	reply_json(reply, json_pack("{ss}", "error", make_printable(text)));
	return false;
}

char *make_printable(char *text) {
	json_t *valid = json_string(text);
	for (unsigned char *at = (unsigned char *)text; *at != '\0'; at++)
		if (*at < ' ' || *at == 0x7f || (*at > 0x7f && valid == NULL))
			*at = '?';
	json_decref(valid);
	return text;
}

json_t *printable_json(const char *text) {
	char *copy = copy_text(text);
	json_t *string = json_string(make_printable(copy));
	free(copy);
	return string;
}

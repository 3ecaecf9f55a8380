#include "base/log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

static void log_line(const char *level, const char *format, va_list arguments) {
	char text[1024];
	vsnprintf(text, sizeof(text), format, arguments);
	// Names from files and from the wire pass through here; they must not drive the terminal or forge a line.
	for (char *at = text; *at != '\0'; at++)
		if ((unsigned char)*at < ' ' || *at == '\x7f')
			*at = '?';
	fprintf(stderr, "%s: %s%s\n", program_invocation_short_name, level, text);
}

void log_info(const char *format, ...) {
	va_list arguments;
	va_start(arguments, format);
	log_line("", format, arguments);
	va_end(arguments);
}

void log_warning(const char *format, ...) {
	va_list arguments;
	va_start(arguments, format);
	log_line("warning: ", format, arguments);
	va_end(arguments);
}

void log_error(const char *format, ...) {
	va_list arguments;
	va_start(arguments, format);
	log_line("error: ", format, arguments);
	va_end(arguments);
}

bool fail(struct error *error, const char *format, ...) {
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(error->text, sizeof(error->text), format, arguments);
	va_end(arguments);
	return false;
}

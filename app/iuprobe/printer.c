#include "printer.h"

#include "base/memory.h"
#include "record/assembler.h"
#include "record/json.h"
#include "record/table.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	FLUSH_AT = 64 << 10,
};

struct printer {
	struct event_sink sink;
	struct printer_plan plan;
	struct assembler *assembler;
	struct buffer text;
	bool has_heading;
	int failure; // an errno
};

static void flush(struct printer *printer) {
	for (size_t done = 0; done < printer->text.length && printer->failure == 0;) {
		ssize_t written = write(STDOUT_FILENO, printer->text.data + done, printer->text.length - done);
		if (written >= 0) {
			done += written;
		} else if (errno == EAGAIN) {
			poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
		} else if (errno != EINTR) {
			printer->failure = errno;
			if (printer->plan.on_closed != NULL)
				printer->plan.on_closed(printer->plan.context);
		}
	}
	printer->text.length = 0;
}

static void head_table(struct printer *printer, void (*heading)(struct buffer *out)) {
	if (!printer->has_heading)
		heading(&printer->text);
	printer->has_heading = true;
}

static void end_line(struct printer *printer) {
	if (printer->plan.json)
		buffer_append_text(&printer->text, "\n");
	if (printer->text.length >= FLUSH_AT)
		flush(printer);
}

void printer_list_message(void *sink, const struct trace_message *message) {
	struct printer *printer = CONTAINER_OF(sink, struct printer, sink);
	if (printer->plan.json) {
		message_json(message, &printer->text);
	} else {
		head_table(printer, message_table_heading);
		message_table_row(message, &printer->text);
	}
	end_line(printer);
}

static void print_event(struct event_sink *sink, const struct trace_event *event) {
	struct printer *printer = CONTAINER_OF(sink, struct printer, sink);
	if (printer->plan.messages)
		return;
	const struct record *record = printer->plan.json ? assembler_add(printer->assembler, event) : NULL;
	if (event->kind != EVENT_END)
		return;
	if (record != NULL) {
		record_json(record, &printer->text);
	} else {
		head_table(printer, record_table_heading);
		record_table_row(event->tags, &printer->text);
	}
	end_line(printer);
}

static void poll_printer(struct event_sink *sink, uint64_t now) {
	(void)now;
	flush(CONTAINER_OF(sink, struct printer, sink));
}

static bool finish_printer(struct event_sink *sink, struct error *error) {
	struct printer *printer = CONTAINER_OF(sink, struct printer, sink);
	flush(printer);
	// A reader such as head may leave early.
	if (printer->failure == 0 || printer->failure == EPIPE)
		return true;
	return fail(error, "cannot write to standard output: %s", strerror(printer->failure));
}

static void destroy_printer(struct event_sink *sink) {
	struct printer *printer = CONTAINER_OF(sink, struct printer, sink);
	assembler_destroy(printer->assembler);
	buffer_free(&printer->text);
	free(printer);
}

struct event_sink *printer_open(struct printer_plan plan) {
	struct printer *printer = allocate(1, sizeof(*printer));
	printer->sink = (struct event_sink){
		.event = print_event, .poll = poll_printer, .finish = finish_printer, .destroy = destroy_printer};
	printer->plan = plan;
	printer->assembler = assembler_create();
	return &printer->sink;
}

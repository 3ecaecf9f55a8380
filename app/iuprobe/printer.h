// Prints records, or messages, on standard output.
#pragma once

#include "record/event.h"

struct printer_plan {
	bool json;
	bool messages; // it then prints only what printer_list_message is given
	// Optional. Called once, from the publisher thread, when nobody reads the output any more.
	void (*on_closed)(void *context);
	void *context;
};

struct event_sink *printer_open(struct printer_plan plan);
// For pipeline_plan.list_message, with the sink as context.
void printer_list_message(void *sink, const struct trace_message *message);

// The files of static/ and the API's description, which the build puts into the program.
#pragma once

#include "web/http.h"

struct asset {
	const char *name;
	const uint8_t *bytes;
	size_t length;
};

// Ends with one whose name is NULL. embed.sh writes it.
extern const struct asset assets[];

// Handlers for the page, and for the file that the last segment of the path names.
void serve_page(const struct request *request, struct reply *reply);
void serve_asset(const struct request *request, struct reply *reply);

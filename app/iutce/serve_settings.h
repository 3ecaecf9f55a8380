// The collector's settings: the defaults, under the configuration file, under the command line.
#pragma once

#include "delivery/acceptor.h"
#include "web/web.h"

struct serve_settings {
	const char *store;
	struct config_texts listen;
	struct acceptor_access access;
	uint64_t probe_timeout;
	uint64_t max_age, max_size; // 0 is no limit
	const char *xml_folder;
	struct web_settings http;
	struct config *file; // owns what was read from it
};

enum {
	SERVE_OPTIONS = 16,
};

// The command line, which is kept for a reload. Starts as {0}.
struct serve_options {
	const char *config_path;
	bool check_config;
	struct buffer values[SERVE_OPTIONS]; // of const char *, for each option that stands for a key
};

// False if the command is over, with that exit status.
bool serve_options_read(struct serve_options *options, int argc, char **argv, int *status);
void serve_options_free(struct serve_options *options);

// The options must outlive the settings. Free them whether or not this succeeds.
bool serve_settings_load(struct serve_settings *settings, const struct serve_options *options, struct error *error);
void serve_settings_free(struct serve_settings *settings);

// Everything that the probe can be told, from its configuration file and its command line.
#pragma once

#include "capture/capture.h"
#include "delivery/delivery.h"
#include "pipeline/pipeline.h"
#include "web/web.h"

enum {
	SETTINGS_SECTIONS = 7,
};

struct settings {
	const char *name;
	struct config_texts watch, watch_files;
	const char *stats;
	struct capture_settings capture;
	struct transport_settings transport;
	struct correlate_settings correlate;
	struct pipeline_settings pipeline;
	struct delivery_settings delivery;
	struct web_settings metrics;

	// Only the command line gives these.
	const char *config_path;
	bool json, messages, list_counters;
	bool watch_overridden, watch_files_overridden;

	// What the texts and lists above point into.
	struct config *config;
	struct buffer owned; // pointers to free
};

void settings_init(struct settings *settings);
void settings_free(struct settings *settings);

// The sections of the configuration file, over these settings.
void settings_sections(struct settings *settings, struct config_section sections[SETTINGS_SECTIONS]);
bool settings_read_file(struct settings *settings, const char *path, struct error *error);
// Takes memory to free with the settings, and returns it.
void *settings_own(struct settings *settings, void *memory);
// Once everything has been given: checks it, and fills in what follows from it.
bool settings_complete(struct settings *settings, struct error *error);

// For SIGHUP: compiles the watch list from the configuration file and the watch files as they are now. NULL on failure.
struct watch_list *settings_reload_watch(const struct settings *settings, struct error *error);

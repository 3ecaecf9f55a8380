// Gathers each part's settings under one configuration file.
#include "settings.h"

#include "../mistakes.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

static const struct config_key top_keys[] = {
	{"name", CONFIG_TEXT, offsetof(struct settings, name)},
	{"watch", CONFIG_TEXTS, offsetof(struct settings, watch)},
	{"watch_files", CONFIG_TEXTS, offsetof(struct settings, watch_files)},
	{"stats", CONFIG_TEXT, offsetof(struct settings, stats)},
	{0},
};

void settings_init(struct settings *settings) {
	*settings = (struct settings){
		.capture = capture_defaults,
		.transport = transport_defaults,
		.correlate = correlate_defaults,
		.pipeline = pipeline_defaults,
		.delivery = delivery_defaults,
	};
}

void settings_free(struct settings *settings) {
	void **owned = (void **)settings->owned.data;
	for (size_t i = 0; i < settings->owned.length / sizeof(*owned); i++)
		free(owned[i]);
	buffer_free(&settings->owned);
	config_free(settings->config);
	settings->config = NULL;
}

void settings_sections(struct settings *settings, struct config_section sections[SETTINGS_SECTIONS]) {
	const struct config_section all[SETTINGS_SECTIONS] = {
		{NULL, top_keys, settings},
		{"capture", capture_keys, &settings->capture},
		{"transport", transport_keys, &settings->transport},
		{"trace", correlate_keys, &settings->correlate},
		{"pipeline", pipeline_keys, &settings->pipeline},
		{"delivery", delivery_keys, &settings->delivery},
		{"metrics", web_keys, &settings->metrics},
	};
	memcpy(sections, all, sizeof(all));
}

bool settings_read_file(struct settings *settings, const char *path, struct error *error) {
	struct config_section sections[SETTINGS_SECTIONS];
	settings_sections(settings, sections);
	settings->config_path = path;
	settings->config = config_read(path, sections, SETTINGS_SECTIONS, error);
	return settings->config != NULL;
}

void *settings_own(struct settings *settings, void *memory) {
	buffer_append(&settings->owned, &memory, sizeof(memory));
	return memory;
}

static const char *host_name(struct settings *settings) {
	struct utsname host;
	if (uname(&host) != 0)
		return "iuprobe";
	host.nodename[MIN(sizeof(host.nodename) - 1, PROBE_NAME_MAX)] = '\0';
	return probe_name_is_valid(host.nodename) ? settings_own(settings, copy_text(host.nodename)) : "iuprobe";
}

static bool is_among(const char *path, const struct config_texts *files) {
	for (size_t i = 0; i < files->count; i++)
		if (is_same_file(path, strcmp(files->items[i], "-") == 0 ? "/dev/stdin" : files->items[i]))
			return true;
	return false;
}

static bool is_input(const struct settings *settings, const char *path) {
	return is_among(path, &settings->capture.files) || is_among(path, &settings->watch_files) ||
	       is_among(path, &settings->delivery.collector_keys) ||
	       is_among(path, &settings->delivery.subscriber_keys) || is_same_file(path, settings->config_path) ||
	       is_same_file(path, settings->delivery.key_file);
}

bool settings_complete(struct settings *settings, struct error *error) {
	if (settings->name == NULL)
		settings->name = host_name(settings);
	if (!probe_name_is_valid(settings->name))
		return fail(error, "the probe's name must be 1 to %d bytes of UTF-8, with no control character",
			    PROBE_NAME_MAX);
	if (is_input(settings, settings->stats))
		return fail(error,
			    "the statistics would overwrite %s, which is an input; give them a file of their own",
			    settings->stats);
	const struct config_list *networks = &settings->transport.networks;
	for (size_t i = 0; i < networks->count; i++)
		if (((const struct transport_network *)networks->items)[i].name == NULL)
			return fail(error, "entry %zu of transport.networks has no name; give it one", i + 1);
	const struct capture_settings *capture = &settings->capture;
	settings->transport.port_names = capture->ports.count > 0 ? capture->ports : capture->files;
	return capture_check(capture, error);
}

struct watch_list *settings_reload_watch(const struct settings *settings, struct error *error) {
	struct settings fresh;
	struct watch_list *list = NULL;
	settings_init(&fresh);
	if (settings->config_path == NULL || settings_read_file(&fresh, settings->config_path, error))
		list = watch_list_load(settings->watch_overridden ? &settings->watch : &fresh.watch,
				       settings->watch_files_overridden ? &settings->watch_files : &fresh.watch_files,
				       settings->capture.workers, error);
	settings_free(&fresh);
	return list;
}

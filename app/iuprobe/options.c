// Reads the command line. Most options stand for a key of the configuration, which gives them their type and range.
#include "options.h"

#include "../mistakes.h"
#include "base/memory.h"
#include "base/nearest.h"
#include "delivery/endpoint.h"
#include "help.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum action {
	SET_KEY,
	READ_CONFIG,
	PRINT_JSON,
	PRINT_MESSAGES,
	LIST_COUNTERS,
	CHECK_CONFIG,
	PRINT_CONFIG,
	LIST_PORTS,
	HELP,
	VERSION,
	ACTIONS,
};

enum output {
	ANY_OUTPUT,
	LINK_OUTPUT,
	FEED_OUTPUT,
	ENCRYPTED_OUTPUT,
};

static const struct probe_option {
	const char *name;
	const char *section, *key;
	const char *value; // for a key's option that takes no argument
	char letter;
	enum action action;
	enum output needs; // without which the option does nothing
} options[] = {
	{"read", "capture", "files", .letter = 'r'},
	{"interface", "capture", "ports", .letter = 'i'},
	{"method", "capture", "method"},
	{"queues", "capture", "queues"},
	{"workers", "capture", "workers"},
	{"all", "trace", "all", "true"},
	{"no-mask", "trace", "mask", "false"},
	{"watch", NULL, "watch"},
	{"watch-file", NULL, "watch_files"},
	{"name", NULL, "name"},
	{"stats", NULL, "stats"},
	{"collector", "delivery", "collectors"},
	{"collector-key", "delivery", "collector_keys", .needs = LINK_OUTPUT},
	{"collector-wait", "delivery", "collector_wait", .needs = LINK_OUTPUT},
	{"spool", "delivery", "spool", .needs = LINK_OUTPUT},
	{"spool-size", "delivery", "spool_size", .needs = LINK_OUTPUT},
	{"feed", "delivery", "feed"},
	{"wait-for-subscriber", "delivery", "wait_for_subscriber", "true", .needs = FEED_OUTPUT},
	{"key", "delivery", "key_file", .needs = ENCRYPTED_OUTPUT},
	{"allow", "delivery", "subscriber_keys", .needs = FEED_OUTPUT},
	{"allow-unencrypted", "delivery", "allow_unencrypted", "true"},
	{"metrics", "metrics", "listen"},
	{"config", .letter = 'c', .action = READ_CONFIG},
	{"json", .action = PRINT_JSON},
	{"messages", .action = PRINT_MESSAGES},
	{"list-counters", .action = LIST_COUNTERS},
	{"check-config", .action = CHECK_CONFIG},
	{"print-config", .action = PRINT_CONFIG},
	{"list-ports", .action = LIST_PORTS},
	{"help", .letter = 'h', .action = HELP},
	{"version", .action = VERSION},
};

enum {
	READ_OPTION = 0, // its place above
	OPTIONS = ARRAY_SIZE(options),
	// What getopt_long returns.
	PLAIN_WORD = 1,
	FIRST_LONG_OPTION = 256,
};

struct command_line {
	struct buffer values[OPTIONS]; // of const char *, for each option
	bool asked[ACTIONS];
	const char *config_path;
	struct config_texts eal_arguments;
};

static bool takes_argument(const struct probe_option *option) {
	return option->action == READ_CONFIG || (option->action == SET_KEY && option->value == NULL);
}

static const struct probe_option *option_of(int code) {
	for (size_t i = 0; i < OPTIONS; i++)
		if (code == FIRST_LONG_OPTION + (int)i || (code != 0 && code == options[i].letter))
			return &options[i];
	return NULL;
}

static bool refuse_option(int code, const char *word, struct error *error) {
	const struct probe_option *meant = option_of(optopt);
	if (meant != NULL)
		return fail(error, code == ':' ? "%s needs a value" : "%s takes no value", word);
	if (optopt != 0)
		return fail(error, "unknown option -%c", optopt);
	struct nearest nearest = {.typed = word + strspn(word, "-")};
	if (strncmp(nearest.typed, "imsi", 4) == 0 || strncmp(nearest.typed, "imei", 4) == 0)
		return fail(error, "unknown option %s; write --watch %.4s:DIGITS", word, nearest.typed);
	for (size_t i = 0; i < OPTIONS; i++)
		nearest_offer(&nearest, options[i].name);
	if (nearest.distance > strlen(nearest.typed))
		return fail(error, "unknown option %s", word);
	return fail(error, "unknown option %s (did you mean --%s?)", word, nearest.name);
}

static bool refuse_word(const struct probe_option *before, const char *word, struct error *error) {
	if (before == NULL || !takes_argument(before) || access(word, F_OK) == 0)
		return fail(error, "unexpected '%s'; a capture goes after -r", word);
	return fail(error, "unexpected '%s'; --%s takes one value: put quotes around spaces, or repeat it", word,
		    before->name);
}

static bool note_option(struct command_line *line, const struct probe_option *option, struct error *error) {
	const char *value = takes_argument(option) ? optarg : option->value;
	if (takes_argument(option) && value[0] == '\0')
		return fail(error, "--%s needs a value", option->name);
	if (option->action == READ_CONFIG && line->config_path != NULL)
		return fail(error, "only one configuration file can be given");
	if (option->action == READ_CONFIG)
		line->config_path = value;
	line->asked[option->action] = true;
	buffer_append(&line->values[option - options], &value, sizeof(value));
	return true;
}

static bool parse(int argc, char **argv, struct command_line *line, struct error *error) {
	struct option long_options[OPTIONS + 1] = {0};
	for (size_t i = 0; i < OPTIONS; i++)
		long_options[i] =
			(struct option){options[i].name, takes_argument(&options[i]), NULL, FIRST_LONG_OPTION + (int)i};
	const struct probe_option *option = NULL;
	for (int code; (code = getopt_long(argc, argv, "-:r:i:c:h", long_options, NULL)) != -1;) {
		// More words after -r are more files, so that -r *.pcap works.
		if (code == PLAIN_WORD && option != &options[READ_OPTION])
			return refuse_word(option, optarg, error);
		if (code != PLAIN_WORD && (option = option_of(code)) == NULL)
			return refuse_option(code, argv[optind - 1], error);
		if (takes_argument(option) && value_is_an_option(argv))
			return fail(error, "%s needs a value before %s", argv[optind - 2], optarg);
		if (!note_option(line, option, error))
			return false;
	}
	line->eal_arguments = (struct config_texts){(const char **)argv + optind, (size_t)(argc - optind)};
	optind = 0; // so that DPDK's own use of getopt starts afresh
	return true;
}

static bool is_in_section(const struct probe_option *option, const struct config_section *section) {
	if (option->section == NULL || section->name == NULL)
		return option->section == section->name;
	return strcmp(option->section, section->name) == 0;
}

// A list from the command line replaces the file's; of other values, the last one counts.
static bool set_key(struct settings *settings, const struct probe_option *option, const struct buffer *values,
		    struct error *error) {
	struct config_section sections[SETTINGS_SECTIONS], *section = sections;
	settings_sections(settings, sections);
	while (section < &sections[SETTINGS_SECTIONS - 1] && !is_in_section(option, section))
		section++;
	const struct config_key *key = config_find(section->keys, option->key);
	struct config_texts texts = {settings_own(settings, copy_bytes(values->data, values->length)),
				     values->length / sizeof(char *)};
	struct error cause;
	if (key->type == CONFIG_TEXTS)
		*(struct config_texts *)((char *)section->settings + key->offset) = texts;
	else if (!config_set(key, section->settings, texts.items[texts.count - 1], &cause))
		return fail(error, "--%s %s", option->name, cause.text);
	return true;
}

static bool apply(const struct command_line *line, struct settings *settings, struct error *error) {
	const struct settings filed = *settings;
	for (size_t i = 0; i < OPTIONS; i++)
		if (options[i].action == SET_KEY && line->values[i].length > 0 &&
		    !set_key(settings, &options[i], &line->values[i], error))
			return false;
	struct capture_settings *capture = &settings->capture;
	bool files_given = capture->files.items != filed.capture.files.items;
	bool ports_given = capture->ports.items != filed.capture.ports.items;
	// Either kind of input overrides the file's input of both kinds.
	if (files_given != ports_given)
		(files_given ? &capture->ports : &capture->files)->count = 0;
	if (line->eal_arguments.count > 0)
		capture->eal_arguments = line->eal_arguments;
	settings->watch_overridden = settings->watch.items != filed.watch.items;
	settings->watch_files_overridden = settings->watch_files.items != filed.watch_files.items;
	settings->json = line->asked[PRINT_JSON];
	settings->messages = line->asked[PRINT_MESSAGES];
	settings->list_counters = line->asked[LIST_COUNTERS];
	return true;
}

static bool check_needs(const struct command_line *line, const struct delivery_settings *delivery,
			struct error *error) {
	for (size_t i = 0; i < OPTIONS; i++) {
		if (line->values[i].length == 0)
			continue;
		if (options[i].needs == LINK_OUTPUT && !delivery_has_link(delivery))
			return fail(error, "--%s does nothing without --collector", options[i].name);
		if (options[i].needs == FEED_OUTPUT && delivery->feed == NULL)
			return fail(error, "--%s does nothing without --feed", options[i].name);
		if (options[i].needs == ENCRYPTED_OUTPUT && delivery->collector_keys.count == 0 &&
		    delivery->subscriber_keys.count == 0 && delivery->routes.count == 0)
			return fail(error, "--%s encrypts nothing without --collector-key or --allow", options[i].name);
	}
	return true;
}

static bool check_endpoints(const struct delivery_settings *delivery, struct error *error) {
	struct endpoint endpoint;
	for (size_t i = 0; i < delivery->collectors.count; i++)
		if (!endpoint_to_connect(delivery->collectors.items[i], LINK_PORT, &endpoint, error))
			return false;
	return delivery->feed == NULL || endpoint_to_listen(delivery->feed, FEED_PORT, &endpoint, error);
}

static bool check_expressions(const struct config_texts *expressions, struct error *error) {
	struct watch_list *list = watch_list_load(expressions, &(struct config_texts){0}, 1, error);
	if (list == NULL)
		return false;
	watch_list_free(list);
	return true;
}

// These would be found later too, but as failures and not as wrong usage.
static bool check_values(const struct settings *settings, struct error *error) {
	return (settings->config_path != NULL || check_endpoints(&settings->delivery, error)) &&
	       (!settings->watch_overridden || check_expressions(&settings->watch, error));
}

static int wrong_usage(const char *text) {
	log_error("%s; see iuprobe --help", text);
	return EXIT_USAGE;
}

static int failure(const struct error *error) {
	log_error("%s", error->text);
	return EXIT_FAILURE;
}

static int check_config(const struct settings *settings) {
	struct error error;
	if (!delivery_check(&settings->delivery, &error) || !web_check(&settings->metrics, &error))
		return failure(&error);
	struct watch_list *list = watch_list_load(&settings->watch, &settings->watch_files, 1, &error);
	if (list == NULL)
		return failure(&error);
	printf("The configuration is valid. Ports: %zu, files: %zu, workers: %u, watch entries: %zu.\n",
	       settings->capture.ports.count, settings->capture.files.count, settings->capture.workers,
	       watch_list_size(list));
	watch_list_free(list);
	return EXIT_SUCCESS;
}

static int print_config(struct settings *settings) {
	struct config_section sections[SETTINGS_SECTIONS];
	struct buffer text = {0};
	settings_sections(settings, sections);
	config_write(&text, sections, SETTINGS_SECTIONS);
	fputs(buffer_text(&text), stdout);
	buffer_free(&text);
	return EXIT_SUCCESS;
}

// False if nothing of the kind was asked for.
static bool inform(const struct command_line *line) {
	if (line->asked[HELP])
		fputs(help_text, stdout);
	else if (line->asked[VERSION])
		puts("iuprobe " IUPROBE_VERSION);
	else if (line->asked[LIST_PORTS])
		capture_list_ports();
	else
		return false;
	return true;
}

static int obey(const struct command_line *line, struct settings *settings) {
	struct error error;
	if (inform(line))
		return EXIT_SUCCESS;
	if (line->config_path != NULL && !settings_read_file(settings, line->config_path, &error))
		return failure(&error);
	if (!apply(line, settings, &error))
		return wrong_usage(error.text);
	if (line->asked[PRINT_CONFIG])
		return print_config(settings);
	if (!check_needs(line, &settings->delivery, &error) || !check_values(settings, &error))
		return wrong_usage(error.text);
	if (!settings_complete(settings, &error))
		return line->config_path != NULL ? failure(&error) : wrong_usage(error.text);
	if (line->asked[CHECK_CONFIG])
		return line->config_path != NULL || line->asked[SET_KEY]
			       ? check_config(settings)
			       : wrong_usage("name the file to check with -c FILE");
	if (settings->transport.port_names.count == 0 && !settings->list_counters)
		return wrong_usage(
			"there is nothing to read: give -r FILE or -i PORT, or capture.ports in the configuration");
	return OPTIONS_RUN;
}

int options_read(int argc, char **argv, struct settings *settings) {
	struct command_line line = {0};
	struct error error;
	settings_init(settings);
	int status = parse(argc, argv, &line, &error) ? obey(&line, settings) : wrong_usage(error.text);
	for (size_t i = 0; i < OPTIONS; i++)
		buffer_free(&line.values[i]);
	if (status != OPTIONS_RUN)
		settings_free(settings);
	return status;
}

// Most options stand for a key of the configuration, which gives them their type and range.
#include "serve_settings.h"
#include "command_line.h"

#include "base/clock.h"

#include <stdlib.h>

static const char help[] =
	"Usage: iutce serve --store STORE [OPTIONS]\n"
	"Collects records from probes, and serves the page, the API and the metrics.\n\n"
	"      --store STORE           a folder, made if missing, or clickhouse://HOST:8123/DATABASE\n"
	"      --listen ENDPOINT       where probes connect; may be repeated (default 127.0.0.1:7461)\n"
	"  -c, --config FILE           YAML configuration, which options override\n"
	"      --check-config          check the settings and the keys, and end\n"
	"      --probe-timeout TIME    end a silent probe's open records as lost (default 60s)\n"
	"      --max-age TIME          remove records older than this, such as 30d\n"
	"      --max-size SIZE         remove the oldest records above this size, such as 50GiB\n"
	"      --xml DIR               also write each finished record there as TS 32.423 XML\n\n"
	"Beyond loopback:\n"
	"      --key FILE              the collector's secret key, from iutce keygen\n"
	"      --allow PATH            a file or a folder of the probes' public keys; may be repeated\n"
	"      --allow-unencrypted     listen there without keys\n\n"
	"The page:\n"
	"      --http HOST:PORT        serve it here; beyond loopback it needs a token and TLS\n"
	"      --http-token-file FILE  the token that clients must give\n"
	"      --http-certificate FILE, --http-key FILE\n"
	"                              PEM files for TLS\n"
	"      --http-behind-tls-proxy a proxy in front provides TLS\n"
	"      --http-host NAME        a further name that clients use for it; may be repeated\n"
	"      --audit-log FILE        where look-ups are noted (default audit.log in the store)\n\n"
	"SIGHUP reads max_age and max_size from the configuration again. SIGTERM stops it cleanly.\n\n"
	"Examples:\n"
	"  iutce serve --store traces --http 127.0.0.1:8080\n"
	"  iutce serve --store traces --listen '*:7461' --key tce.key --allow probes/ --max-age 30d\n"
	"  iutce serve -c /etc/iutce/iutce.yaml\n";

#define SETTING(member) offsetof(struct serve_settings, member)
#define MEBIBYTE (UINT64_C(1) << 20)

static const struct config_key top_keys[] = {
	{"store", CONFIG_TEXT, SETTING(store)},
	{"listen", CONFIG_TEXTS, SETTING(listen)},
	{"key_file", CONFIG_TEXT, SETTING(access.key_file)},
	{"probe_keys", CONFIG_TEXTS, SETTING(access.allowed)},
	{"allow_unencrypted", CONFIG_BOOL, SETTING(access.allow_unencrypted)},
	{"probe_timeout", CONFIG_DURATION, SETTING(probe_timeout), 2 * SECOND, 86400 * SECOND},
	{"max_age", CONFIG_DURATION, SETTING(max_age), SECOND},
	{"max_size", CONFIG_SIZE, SETTING(max_size), MEBIBYTE},
	{"xml_folder", CONFIG_TEXT, SETTING(xml_folder)},
	{"audit_log", CONFIG_TEXT, SETTING(http.audit_log)},
	{0},
};

static const struct key_option {
	const char *name;
	const struct config_key *keys;
	const char *key;
} key_options[SERVE_OPTIONS] = {
	{"store", top_keys, "store"},
	{"listen", top_keys, "listen"},
	{"key", top_keys, "key_file"},
	{"allow", top_keys, "probe_keys"},
	{"allow-unencrypted", top_keys, "allow_unencrypted"},
	{"probe-timeout", top_keys, "probe_timeout"},
	{"max-age", top_keys, "max_age"},
	{"max-size", top_keys, "max_size"},
	{"xml", top_keys, "xml_folder"},
	{"audit-log", top_keys, "audit_log"},
	{"http", web_keys, "listen"},
	{"http-token-file", web_keys, "token_file"},
	{"http-certificate", web_keys, "certificate_file"},
	{"http-key", web_keys, "key_file"},
	{"http-behind-tls-proxy", web_keys, "behind_tls_proxy"},
	{"http-host", web_keys, "hosts"},
};

// What getopt_long returns.
enum {
	CHECK_CONFIG = 256,
	FIRST_KEY_OPTION,
};

static const struct config_key *key_of(const struct key_option *option) {
	return config_find(option->keys, option->key);
}

// A list from the command line replaces the file's; of other values, the last one counts.
static bool apply_options(struct serve_settings *settings, const struct serve_options *options, struct error *error) {
	for (size_t i = 0; i < SERVE_OPTIONS; i++) {
		struct config_texts texts = {(const char **)options->values[i].data,
					     options->values[i].length / sizeof(char *)};
		if (texts.count == 0)
			continue;
		const struct config_key *key = key_of(&key_options[i]);
		char *section = key_options[i].keys == web_keys ? (char *)&settings->http : (char *)settings;
		struct error cause;
		if (key->type == CONFIG_TEXTS)
			*(struct config_texts *)(section + key->offset) = texts;
		else if (!config_set(key, section, texts.items[texts.count - 1], &cause))
			return fail(error, "--%s %s", key_options[i].name, cause.text);
	}
	return true;
}

static bool check_settings(const struct serve_settings *settings, struct error *error) {
	if (settings->store == NULL)
		return fail(error, "name the store with --store, or with 'store' in the configuration");
	if (settings->listen.count == 0)
		return fail(error, "'listen' names no endpoint; leave it out to listen on loopback");
	if ((settings->access.key_file == NULL) != (settings->access.allowed.count == 0))
		return fail(error, "--key and --allow go together, as do key_file and probe_keys");
	const struct web_settings *http = &settings->http;
	if (http->listen == NULL && (http->token_file != NULL || http->certificate_file != NULL ||
				     http->key_file != NULL || http->behind_tls_proxy || http->hosts.count > 0))
		return fail(error, "the page's settings need --http, or http.listen in the configuration");
	struct endpoint endpoint;
	for (size_t i = 0; i < settings->listen.count; i++)
		if (!endpoint_to_listen(settings->listen.items[i], LINK_PORT, &endpoint, error))
			return false;
	return true;
}

bool serve_settings_load(struct serve_settings *settings, const struct serve_options *options, struct error *error) {
	static const char *loopback = "127.0.0.1";
	*settings = (struct serve_settings){
		.listen = {&loopback, 1},
		.access.remedy = "give --key and --allow ('iutce keygen' makes keys), or else --allow-unencrypted",
		.probe_timeout = 60 * SECOND,
	};
	const struct config_section sections[] = {{NULL, top_keys, settings}, {"http", web_keys, &settings->http}};
	if (options->config_path != NULL &&
	    (settings->file = config_read(options->config_path, sections, ARRAY_SIZE(sections), error)) == NULL)
		return false;
	return apply_options(settings, options, error) && check_settings(settings, error);
}

void serve_settings_free(struct serve_settings *settings) {
	config_free(settings->file);
	settings->file = NULL;
}

static bool take(void *context, int option, const char *value, struct error *error) {
	struct serve_options *options = context;
	if (option == CHECK_CONFIG) {
		options->check_config = true;
	} else if (option >= FIRST_KEY_OPTION) {
		value = value != NULL ? value : "true";
		buffer_append(&options->values[option - FIRST_KEY_OPTION], &value, sizeof(value));
	} else if (options->config_path == NULL) {
		options->config_path = value;
	} else {
		return fail(error, "only one configuration file can be given");
	}
	return true;
}

// What is wrong without a file is wrong usage.
static bool check(void *context, int count, char **arguments, struct error *error) {
	const struct serve_options *options = context;
	struct serve_settings trial = {0};
	if (count > 0)
		return fail(error, "unexpected '%s'; the store goes after --store", arguments[0]);
	return options->config_path != NULL ? apply_options(&trial, options, error)
					    : serve_settings_load(&trial, options, error);
}

bool serve_options_read(struct serve_options *options, int argc, char **argv, int *status) {
	struct option table[SERVE_OPTIONS + 4] = {
		[SERVE_OPTIONS] = {"config", required_argument, NULL, 'c'},
		{"check-config", no_argument, NULL, CHECK_CONFIG},
		{"help", no_argument, NULL, 'h'},
	};
	for (int i = 0; i < SERVE_OPTIONS; i++)
		table[i] = (struct option){key_options[i].name, key_of(&key_options[i])->type != CONFIG_BOOL, NULL,
					   FIRST_KEY_OPTION + i};
	return command_line_read(&(struct command_line){help, table, take, check, "c:"}, argc, argv, options, status);
}

void serve_options_free(struct serve_options *options) {
	for (size_t i = 0; i < SERVE_OPTIONS; i++)
		buffer_free(&options->values[i]);
}

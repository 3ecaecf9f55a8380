// iutce serve: takes batches from probes into the store, on one thread. The page has threads of its own.
#include "commands.h"
#include "serve_settings.h"
#include "serve_xml.h"

#include "base/service.h"
#include "delivery/pace.h"
#include "delivery/receiver.h"
#include "store/store.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>

#define TURN (100 * MILLISECOND)
#define XML_AT_STOP (10 * SECOND)
#define RETENTION_INTERVAL (5 * SECOND)

enum collector_counter {
	RECORDS_REMOVED,
	UPKEEP_FAILURES,
	COLLECTOR_COUNTERS,
};

static const struct counter_info counter_info[COLLECTOR_COUNTERS] = {
	[RECORDS_REMOVED] = {"records_removed", "Records removed for their age or for the store's size"},
	[UPKEEP_FAILURES] = {"upkeep_failures", "Times that indexing or retention failed", COUNTER_TROUBLE},
};

struct collector {
	struct serve_settings settings;
	struct store *store;
	struct receiver *receiver;
	struct xml_folder *xml; // NULL without --xml
	struct web *web;        // NULL without --http
	uint64_t commit_at, retain_at, warn_at;
	struct counter_registry registry;
	counter counters[COLLECTOR_COUNTERS];
};

static bool append(void *context, const struct wire_batch *batch, struct error *error) {
	const struct collector *collector = context;
	for (size_t i = 0; collector->xml != NULL && i < batch->count; i++)
		if (batch->events[i].kind == EVENT_END)
			xml_folder_owe(collector->xml, batch->events[i].tags->id);
	return store_append(collector->store, batch, error);
}

static bool commit(void *context, struct error *error) {
	struct collector *collector = context;
	if (collector->xml != NULL)
		xml_folder_save(collector->xml);
	bool committed = store_commit(collector->store, error);
	collector->commit_at = clock_monotonic() + (committed ? TURN : SECOND);
	return committed;
}

static void note_status(void *context, const char *probe, uint64_t boot, struct bytes status) {
	const struct collector *collector = context;
	if (collector->web != NULL)
		web_note_probe(collector->web, probe, boot, status);
}

static bool close_lost(void *context, uint64_t boot, struct error *error) {
	const struct collector *collector = context;
	return (collector->xml == NULL || xml_folder_owe_open(collector->xml, collector->store, boot, error)) &&
	       store_close_lost(collector->store, boot, error);
}

static bool open_store(struct collector *collector, struct error *error) {
	const struct serve_settings *settings = &collector->settings;
	uint64_t *boots;
	size_t count;
	if ((settings->xml_folder != NULL &&
	     (collector->xml = xml_folder_open(settings->xml_folder, &collector->registry, error)) == NULL) ||
	    (collector->store = store_open(settings->store, STORE_CREATE, error)) == NULL ||
	    !store_open_boots(collector->store, &boots, &count, error))
		return false;
	for (size_t i = 0; i < count; i++)
		receiver_expect(collector->receiver, boots[i]);
	free(boots);
	return true;
}

// The endpoints come first, so that a refusal leaves no store behind.
static bool start(struct collector *collector, struct error *error) {
	const struct serve_settings *settings = &collector->settings;
	const struct receiver_handler handler = {append, commit, note_status, close_lost, collector};
	collector->receiver =
		receiver_open(&settings->access, settings->probe_timeout, &handler, &collector->registry, error);
	counters_register(&collector->registry, counter_info, collector->counters, COLLECTOR_COUNTERS);
	struct buffer endpoints = {0};
	bool started = collector->receiver != NULL;
	for (size_t i = 0; started && i < settings->listen.count; i++) {
		char bound[ENDPOINT_SIZE] = "";
		started = receiver_listen(collector->receiver, settings->listen.items[i], bound, error);
		buffer_printf(&endpoints, "%s%s", i > 0 ? " and " : "", bound);
	}
	started = started && web_check(&settings->http, error) && open_store(collector, error);
	if (started && settings->http.listen != NULL) {
		collector->web = web_serve_collector(&settings->http, settings->store, &collector->registry, error);
		started = collector->web != NULL;
	}
	if (started)
		log_info("listening on %s and storing in %s", buffer_text(&endpoints), store_name(collector->store));
	buffer_free(&endpoints);
	return started;
}

static bool retain(struct collector *collector, struct error *error) {
	uint64_t removed = 0;
	bool retained = store_retain(collector->store, collector->settings.max_age, collector->settings.max_size,
				     &removed, error);
	counter_add(&collector->counters[RECORDS_REMOVED], removed);
	collector->retain_at = clock_monotonic() + (removed > 0 ? 0 : RETENTION_INTERVAL);
	return retained;
}

// Retention goes on while commits fail: on a full disk, it is what makes room.
static void keep_up(struct collector *collector) {
	struct error error;
	uint64_t now = clock_monotonic();
	bool committed = now < collector->commit_at || commit(collector, &error);
	bool retained = now < collector->retain_at || retain(collector, &error);
	if (committed && retained)
		return;
	counter_step(&collector->counters[UPKEEP_FAILURES]);
	if (warning_is_due(&collector->warn_at))
		log_warning("%s", error.text);
}

static void reload(struct collector *collector, const struct serve_options *options) {
	struct serve_settings fresh;
	struct error error;
	service_notify_reloading();
	if (serve_settings_load(&fresh, options, &error)) {
		collector->settings.max_age = fresh.max_age;
		collector->settings.max_size = fresh.max_size;
		collector->retain_at = 0;
		log_info("reloaded max_age and max_size; other settings change at a restart");
	} else {
		log_error("%s; the settings stay as they were", error.text);
	}
	serve_settings_free(&fresh);
	service_notify_ready();
}

static bool write_xml(struct collector *collector, uint64_t duration) {
	return collector->xml != NULL && xml_folder_write(collector->xml, collector->store, duration);
}

// Each probe takes a descriptor, and the store fails when none is left.
static void raise_file_limit(void) {
	struct rlimit limit;
	if (getrlimit(RLIMIT_NOFILE, &limit) == 0)
		setrlimit(RLIMIT_NOFILE, &(struct rlimit){limit.rlim_max, limit.rlim_max});
}

static bool serve(struct collector *collector, const struct serve_options *options, struct error *error) {
	service_catch_signals();
	raise_file_limit();
	if (!start(collector, error))
		return false;
	service_notify_ready();
	while (!service_stopping()) {
		bool busy = write_xml(collector, TURN) || collector->retain_at <= clock_monotonic();
		receiver_run(collector->receiver, busy ? 0 : TURN);
		keep_up(collector);
		if (service_take_reload())
			reload(collector, options);
		service_notify_alive();
	}
	service_notify_stopping();
	write_xml(collector, XML_AT_STOP);
	log_info("stopped after receiving %ju messages",
		 (uintmax_t)counters_value(&collector->registry, "messages_received"));
	return true;
}

// It binds nothing and leaves the store alone, so it can run beside the collector itself.
static bool check_config(const struct serve_settings *settings, struct error *error) {
	if (!acceptor_check(&settings->access, settings->listen, LINK_PORT, error) ||
	    !web_check(&settings->http, error))
		return false;
	puts("The configuration is valid.");
	return true;
}

static int run(const struct serve_options *options) {
	struct collector collector = {0};
	struct error error;
	bool sound = serve_settings_load(&collector.settings, options, &error) &&
		     (options->check_config ? check_config(&collector.settings, &error)
					    : serve(&collector, options, &error));
	if (!sound)
		log_error("%s", error.text);
	if (collector.web != NULL)
		web_stop(collector.web);
	receiver_close(collector.receiver);
	xml_folder_close(collector.xml);
	store_close(collector.store);
	counters_free(&collector.registry);
	serve_settings_free(&collector.settings);
	return sound ? EXIT_SUCCESS : EXIT_FAILURE;
}

int serve_command(int argc, char **argv) {
	struct serve_options options = {0};
	int status;
	if (serve_options_read(&options, argc, argv, &status))
		status = run(&options);
	serve_options_free(&options);
	return status;
}

// The HTTP servers of the collector and of the probe. They run on their own threads.
#pragma once

#include "base/config.h"
#include "record/status.h"

struct web_settings {
	const char *listen; // HOST:PORT
	const char *token_file;
	const char *certificate_file, *key_file;
	bool behind_tls_proxy;
	struct config_texts hosts; // further names allowed in the Host header
	const char *audit_log;
};

// The keys of the probe's `metrics` section.
extern const struct config_key web_keys[];

// What starting checks of the address, the token and TLS, without binding or writing. True without an address.
bool web_check(const struct web_settings *settings, struct error *error);

struct web;

// The page, the API, /metrics and /healthz. It opens its own handles on the store.
struct web *web_serve_collector(const struct web_settings *settings, const char *store,
				const struct counter_registry *counters, struct error *error);
// The collector's thread calls this with each status that a probe sends: the text of probe_status_json, unchecked.
void web_note_probe(struct web *web, const char *probe, uint64_t boot, struct bytes status);

// /metrics and /healthz.
struct web *web_serve_probe(const struct web_settings *settings, const struct probe_view *probe, struct error *error);

void web_stop(struct web *web);

// Who may ask: the Host check, the token, and the sessions that stand for it in a browser. Any thread may call.
#pragma once

#include "web/http.h"
#include "web/listener.h"
#include "web/web.h"

// NULL, with the remedy, if the settings would expose the server without a token or without TLS.
struct access *access_create(const struct web_settings *settings, const struct listener *listener, struct error *error);
void access_destroy(struct access *access);

// False for a name that is not this server's, as a page that rebinds its own DNS name would send.
bool access_knows_host(const struct request *request);
// Whether it has the token or a session, or needs neither.
bool access_is_granted(const struct request *request);
bool access_needs_token(const struct request *request);
// The address that a declared proxy says it acts for, or NULL.
const char *access_forwarded_for(const struct request *request);

// Handlers that trade the token for a session cookie, and end that session.
void access_sign_in(const struct request *request, struct reply *reply);
void access_sign_out(const struct request *request, struct reply *reply);

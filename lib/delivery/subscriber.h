// Follows a feed: connects for as long as it takes, and notices what it has missed. One thread owns it.
#pragma once

#include "base/log.h"

#include <jansson.h>

struct subscriber_settings {
	const char *endpoint;
	const char *topic;                    // a prefix
	const char *key_file, *feed_key_file; // both or neither
};

struct subscriber;

// NULL on failure. The settings must outlive it.
struct subscriber *subscriber_open(const struct subscriber_settings *settings, struct error *error);
void subscriber_close(struct subscriber *subscriber);

enum subscriber_news {
	FEED_QUIET,
	FEED_MESSAGE,
	FEED_OVER,    // the probe has finished; a later one is followed too
	FEED_CUT_OFF, // the connection ended before the final heartbeat
	FEED_REFUSED, // the keys are wrong
};

// Waits up to `timeout`. A message is a JSON object of any content, which the caller releases.
// Gaps and lost connections are logged.
enum subscriber_news subscriber_next(struct subscriber *subscriber, uint64_t timeout, json_t **message,
				     struct error *error);
uint64_t subscriber_missed(const struct subscriber *subscriber);

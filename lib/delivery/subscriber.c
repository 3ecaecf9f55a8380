// Checks a feed's sequence numbers as docs/feed.md says.
#include "delivery/subscriber.h"

#include "base/clock.h"
#include "base/memory.h"
#include "delivery/dialler.h"
#include "delivery/socket.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HEARTBEAT_TOPIC "heartbeat"
#define RETRY (200 * MILLISECOND)

enum {
	MESSAGE_MAX = 256 << 20,
	MESSAGES_QUEUED = 10000,
	TOPIC_MAX = 63,
	TOPICS_MAX = 65536,
	BOOT_DIGITS = 12,
};

struct subscriber {
	const struct subscriber_settings *settings;
	void *context;
	struct dialler dialler;
	const char *trouble; // the last that was logged
	uint64_t retry_at;   // 0 unless the connection is over, and its last messages are being read
	bool ever_heard;
	bool in_mid_run;      // something was heard, and no final heartbeat since
	bool counts_from_one; // it was following before this boot began
	char boot[BOOT_DIGITS + 1];
	json_t *sequences; // the last number of each family or topic
	uint64_t missed;
};

static void connect_to_feed(struct subscriber *subscriber) {
	struct dialler *dialler = &subscriber->dialler;
	dialler_close(dialler);
	subscriber->retry_at = 0;
	if (!dialler_open(dialler, subscriber->context, ZMQ_SUB, MESSAGE_MAX, MESSAGES_QUEUED))
		return;
	zmq_setsockopt(dialler->socket, ZMQ_SUBSCRIBE, subscriber->settings->topic,
		       strlen(subscriber->settings->topic));
	zmq_setsockopt(dialler->socket, ZMQ_SUBSCRIBE, HEARTBEAT_TOPIC, strlen(HEARTBEAT_TOPIC));
}

struct subscriber *subscriber_open(const struct subscriber_settings *settings, struct error *error) {
	struct key_pair keys;
	struct dialler dialler;
	bool encrypted = settings->key_file != NULL;
	if ((encrypted && !keys_read_pair(settings->key_file, &keys, error)) ||
	    !dialler_init(&dialler, settings->endpoint, FEED_PORT, encrypted ? &keys : NULL, settings->feed_key_file,
			  error))
		return NULL;
	struct subscriber *subscriber = allocate(1, sizeof(*subscriber));
	*subscriber = (struct subscriber){settings, socket_context(), dialler, .sequences = json_object()};
	connect_to_feed(subscriber);
	return subscriber;
}

void subscriber_close(struct subscriber *subscriber) {
	dialler_free(&subscriber->dialler);
	socket_context_end(subscriber->context);
	json_decref(subscriber->sequences);
	free(subscriber);
}

uint64_t subscriber_missed(const struct subscriber *subscriber) {
	return subscriber->missed;
}

// `received` is 1 if the number came on a message, and 0 if a heartbeat gave it.
static void advance(struct subscriber *subscriber, const char *name, const json_t *number, uint64_t received) {
	const json_t *before = json_object_get(subscriber->sequences, name);
	uint64_t expected = (uint64_t)json_integer_value(before) + received, found = json_integer_value(number);
	if ((before != NULL || subscriber->counts_from_one) && found > expected) {
		log_warning("missed %" PRIu64 " messages of %s", found - expected, name);
		subscriber->missed += found - expected;
	}
	if (json_object_size(subscriber->sequences) >= TOPICS_MAX) {
		json_object_clear(subscriber->sequences);
		subscriber->counts_from_one = false;
	}
	json_object_set_new(subscriber->sequences, name, json_integer((json_int_t)found));
}

// Whether it gets every topic of a family such as "record.all".
static bool follows_family(const struct subscriber *subscriber, const char *family) {
	const char *prefix = subscriber->settings->topic;
	size_t length = strlen(family);
	return strncmp(family, prefix, MIN(length, strlen(prefix))) == 0 &&
	       (strlen(prefix) <= length || strcmp(prefix + length, ".") == 0);
}

// A record's id begins with its boot, and each boot counts afresh.
static void note_boot(struct subscriber *subscriber, const char *boot) {
	if (boot == NULL || strncmp(boot, subscriber->boot, BOOT_DIGITS) == 0)
		return;
	subscriber->counts_from_one = subscriber->boot[0] != '\0';
	snprintf(subscriber->boot, sizeof(subscriber->boot), "%s", boot);
	json_object_clear(subscriber->sequences);
}

static enum subscriber_news take_heartbeat(struct subscriber *subscriber, json_t *heartbeat) {
	note_boot(subscriber, json_string_value(json_object_get(heartbeat, "boot")));
	const char *family;
	json_t *number;
	json_object_foreach(json_object_get(heartbeat, "sequences"), family, number) {
		if (follows_family(subscriber, family))
			advance(subscriber, family, number, 0);
	}
	bool last = json_is_true(json_object_get(heartbeat, "last"));
	json_decref(heartbeat);
	subscriber->in_mid_run = !last;
	return last ? FEED_OVER : FEED_QUIET;
}

static void check_sequence(struct subscriber *subscriber, const char *topic, const json_t *message) {
	note_boot(subscriber, json_string_value(json_object_get(message, "id")));
	char family[TOPIC_MAX + 1];
	snprintf(family, sizeof(family), "%.*s", (int)(strrchr(topic, '.') - topic), topic);
	if (follows_family(subscriber, family))
		advance(subscriber, family, json_object_get(message, "sequence"), 1);
	else
		advance(subscriber, topic, json_object_get(message, "topic_sequence"), 1);
}

static enum subscriber_news take_frames(struct subscriber *subscriber, struct frames *frames, json_t **out) {
	char topic[TOPIC_MAX + 1];
	struct bytes name = frames_at(frames, 0), text = frames_at(frames, 1);
	snprintf(topic, sizeof(topic), "%.*s", (int)MIN(name.length, TOPIC_MAX), name.data);
	json_t *message = json_loadb((const char *)text.data, text.length, 0, NULL);
	frames_free(frames);
	if (subscriber->retry_at == 0 && (subscriber->trouble != NULL || !subscriber->ever_heard)) {
		log_info("following %s", subscriber->dialler.endpoint.text);
		subscriber->trouble = NULL;
	}
	subscriber->ever_heard = subscriber->in_mid_run = true;
	if (json_is_object(message) && strcmp(topic, HEARTBEAT_TOPIC) == 0)
		return take_heartbeat(subscriber, message);
	if (!json_is_object(message) || strchr(topic, '.') == NULL) {
		log_warning("skipped a message of '%s' that is not a feed's", topic);
		json_decref(message);
		return FEED_QUIET;
	}
	check_sequence(subscriber, topic, message);
	*out = message;
	return FEED_MESSAGE;
}

static enum subscriber_news watch_connection(struct subscriber *subscriber, struct error *error) {
	struct dialler *dialler = &subscriber->dialler;
	if (subscriber->retry_at != 0) {
		if (clock_monotonic() < subscriber->retry_at)
			return FEED_QUIET;
		connect_to_feed(subscriber);
		bool cut_off = subscriber->in_mid_run;
		subscriber->in_mid_run = false;
		return cut_off ? FEED_CUT_OFF : FEED_QUIET;
	}
	const char *trouble = dialler_trouble(dialler);
	if (trouble == NULL && dialler->socket == NULL)
		connect_to_feed(subscriber);
	if (trouble == NULL)
		return FEED_QUIET;
	if (dialler->refused && !subscriber->ever_heard) {
		fail(error, "cannot follow %s: %s", dialler->endpoint.text, trouble);
		return FEED_REFUSED;
	}
	if (subscriber->trouble == NULL || (dialler->refused && trouble != subscriber->trouble))
		log_info("waiting for the feed at %s (%s)", dialler->endpoint.text, trouble);
	subscriber->trouble = trouble;
	subscriber->retry_at = clock_monotonic() + RETRY;
	return FEED_QUIET;
}

enum subscriber_news subscriber_next(struct subscriber *subscriber, uint64_t timeout, json_t **message,
				     struct error *error) {
	struct frames frames;
	void *socket = subscriber->dialler.socket;
	zmq_poll(&(zmq_pollitem_t){socket, .events = ZMQ_POLLIN}, socket != NULL, (long)(timeout / MILLISECOND));
	if (socket != NULL && socket_receive(socket, &frames))
		return take_frames(subscriber, &frames, message);
	return watch_connection(subscriber, error);
}

// The feed as an output of the probe: topics and JSON on a socket that drops for a slow subscriber. See docs/feed.md.
#include "delivery/delivery.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/service.h"
#include "delivery/acceptor.h"
#include "delivery/catalogue.h"
#include "delivery/socket.h"
#include "record/assembler.h"
#include "record/id_map.h"
#include "record/json.h"
#include "record/json_writer.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define HEARTBEAT SECOND
#define POLL_INTERVAL (10 * MILLISECOND)
#define SUBSCRIPTIONS_SETTLE (200 * MILLISECOND) // a subscriber's topics come one by one

enum {
	SUBSCRIPTION_MAX = 1024, // also bounds the frames of a handshake
	TOPICS_MAX = 65536,
	TOPIC_SIZE = 32,
	LINGER_MILLISECONDS = 5000,
	LINGER_WHEN_STOPPING = 1000,
};

enum topic_kind {
	TOPIC_RECORD,
	TOPIC_EVENT,
	TOPIC_KINDS,
};

static const char *const kind_prefixes[TOPIC_KINDS] = {"record.", "event."};

struct feed {
	struct event_sink sink;
	struct acceptor acceptor;
	const struct probe_view *probe;
	bool live;
	struct assembler *assembler;
	bool wanted[TOPIC_KINDS]; // no JSON is made of a kind until someone has asked for it
	uint64_t sequences[TOPIC_KINDS][ACTIVATIONS];
	struct id_map topic_sequences; // of uint64_t
	uint64_t topic_sequence;       // of the message being made
	struct buffer json;
	uint64_t poll_at, heartbeat_at;
	counter counters[FEED_COUNTERS];
};

static void send_json(struct feed *feed, const char *topic) {
	struct bytes frames[] = {{(const uint8_t *)topic, strlen(topic)}, {feed->json.data, feed->json.length}};
	socket_send(feed->acceptor.socket, frames, ARRAY_SIZE(frames));
	feed->json.length = 0;
}

static uint64_t next_topic_sequence(struct feed *feed, enum topic_kind kind, const struct record_tags *tags) {
	if (feed->topic_sequences.count == TOPICS_MAX) {
		id_map_free(&feed->topic_sequences);
		id_map_init(&feed->topic_sequences, sizeof(uint64_t));
	}
	const struct trace_reference *reference = &tags->order.reference;
	struct record_id key = {.boot = kind << 16 | tags->activation << 8 | reference->length};
	memcpy(&key.number, reference->bytes, reference->length);
	return ++*(uint64_t *)id_map_obtain(&feed->topic_sequences, key);
}

// What nobody has asked for yet is numbered too, so that a late subscriber can tell how much it missed.
static bool take_numbers(struct feed *feed, enum topic_kind kind, const struct record_tags *tags) {
	feed->sequences[kind][tags->activation]++;
	feed->topic_sequence = next_topic_sequence(feed, kind, tags);
	return feed->wanted[kind];
}

// Ends the open object in `json` and sends it.
static void publish(struct feed *feed, enum topic_kind kind, const struct record_tags *tags) {
	put_number(&feed->json, ",\"sequence\":", feed->sequences[kind][tags->activation]);
	put_number(&feed->json, ",\"topic_sequence\":", feed->topic_sequence);
	put(&feed->json, "}");
	char topic[TOPIC_SIZE], reference[2 * sizeof(tags->order.reference.bytes) + 1];
	hex_text(reference, tags->order.reference.bytes, tags->order.reference.length);
	snprintf(topic, sizeof(topic), "%s%s.%s", kind_prefixes[kind], activation_name(tags->activation),
		 reference[0] != '\0' ? reference : "none");
	send_json(feed, topic);
	counter_step(&feed->counters[FEED_MESSAGES]);
}

static void publish_event(struct feed *feed, const struct trace_event *event, const struct record_tags *tags) {
	static const char *const names[] = {
		[EVENT_START] = "start",   [EVENT_MESSAGE] = "message", [EVENT_TAGS] = "tags",
		[EVENT_ABSORB] = "absorb", [EVENT_END] = "end",
	};
	char id[RECORD_ID_TEXT_SIZE], imsi[DIGITS_TEXT_SIZE];
	struct buffer *out = &feed->json;
	put_name(out, "{\"event\":", names[event->kind]);
	put_name(out, ",\"id\":", record_id_text(id, tags->id));
	put_name(out, ",\"imsi\":", digits_text(imsi, tags->subject.ue.imsi));
	put_name(out, ",\"absorbed\":",
		 event->kind == EVENT_ABSORB ? record_id_text(id, (struct record_id){tags->id.boot, event->absorbed})
					     : NULL);
	if (put_known(out, ",\"tags\":", event->kind != EVENT_MESSAGE))
		record_tags_json(tags, out);
	if (put_known(out, ",\"message\":", event->kind == EVENT_MESSAGE))
		message_json(event->message, out);
	publish(feed, TOPIC_EVENT, tags);
}

static void feed_event(struct event_sink *sink, const struct trace_event *event) {
	struct feed *feed = CONTAINER_OF(sink, struct feed, sink);
	const struct record *record = assembler_add(feed->assembler, event);
	const struct record_tags *tags = record != NULL ? &record->tags : event->tags;
	if (take_numbers(feed, TOPIC_EVENT, tags))
		publish_event(feed, event, tags);
	if (record != NULL && take_numbers(feed, TOPIC_RECORD, tags)) {
		record_json(record, &feed->json);
		feed->json.length--; // opens the object again
		publish(feed, TOPIC_RECORD, tags);
	}
}

static void send_heartbeat(struct feed *feed, bool last) {
	struct buffer *out = &feed->json;
	put_value(out, "{\"probe\":", json_string(feed->probe->name));
	buffer_printf(out, ",\"boot\":\"%012" PRIx64 "\"", feed->probe->boot);
	put_time(out, ",\"time\":", clock_now());
	put_boolean(out, ",\"last\":", last);
	put(out, ",\"sequences\":");
	for (unsigned kind = 0; kind < TOPIC_KINDS; kind++)
		for (unsigned activation = 0; activation < ACTIVATIONS; activation++)
			buffer_printf(out, "%c\"%s%s\":%" PRIu64, kind + activation == 0 ? '{' : ',',
				      kind_prefixes[kind], activation_name(activation),
				      feed->sequences[kind][activation]);
	put(out, "}}");
	send_json(feed, "heartbeat");
}

// A subscription is the byte 1 and a prefix. True if there was one.
static bool take_subscriptions(struct feed *feed, uint64_t timeout) {
	acceptor_poll(&feed->acceptor, timeout);
	bool any = false;
	struct frames frames;
	for (unsigned i = 0; i < 64 && socket_receive(feed->acceptor.socket, &frames); i++) {
		struct bytes request = frames_at(&frames, 0);
		bool subscribes = request.length > 0 && request.data[0] == 1;
		for (unsigned kind = 0; subscribes && kind < TOPIC_KINDS; kind++) {
			const char *prefix = kind_prefixes[kind];
			feed->wanted[kind] |=
				memcmp(request.data + 1, prefix, MIN(request.length - 1, strlen(prefix))) == 0;
		}
		any |= subscribes;
		frames_free(&frames);
	}
	return any;
}

static void feed_poll(struct event_sink *sink, uint64_t now) {
	struct feed *feed = CONTAINER_OF(sink, struct feed, sink);
	if (now < feed->poll_at)
		return;
	feed->poll_at = now + POLL_INTERVAL;
	take_subscriptions(feed, 0);
	if (now >= feed->heartbeat_at) {
		send_heartbeat(feed, false);
		feed->heartbeat_at = now + HEARTBEAT;
	}
}

static void wait_for_subscriber(struct feed *feed) {
	log_info("waiting for a subscriber");
	while (!service_stopping() && !take_subscriptions(feed, 100 * MILLISECOND))
		continue;
	for (uint64_t until = clock_monotonic() + SUBSCRIPTIONS_SETTLE; clock_monotonic() < until;)
		take_subscriptions(feed, POLL_INTERVAL);
	send_heartbeat(feed, false); // gives the subscriber the numbers to count from
}

static bool feed_finish(struct event_sink *sink, struct error *error) {
	(void)error;
	struct feed *feed = CONTAINER_OF(sink, struct feed, sink);
	send_heartbeat(feed, true);
	socket_set(feed->acceptor.socket, ZMQ_LINGER,
		   feed->live || service_stopping() ? LINGER_WHEN_STOPPING : LINGER_MILLISECONDS);
	return true;
}

static void feed_destroy(struct event_sink *sink) {
	struct feed *feed = CONTAINER_OF(sink, struct feed, sink);
	acceptor_close(&feed->acceptor);
	assembler_destroy(feed->assembler);
	id_map_free(&feed->topic_sequences);
	buffer_free(&feed->json);
	free(feed);
}

static bool choose_access(const struct delivery_settings *settings, struct acceptor_access *out, struct error *error) {
	// A probe may have a key only for its link; it is the allow-list that makes the feed use it.
	bool encrypted = settings->subscriber_keys.count > 0;
	if (encrypted && settings->key_file == NULL)
		return fail(error, "subscriber_keys need the probe's own key as well; set key_file (--key)");
	*out = (struct acceptor_access){
		.key_file = encrypted ? settings->key_file : NULL,
		.allowed = settings->subscriber_keys,
		.allow_unencrypted = settings->allow_unencrypted,
		.remedy = "set key_file and subscriber_keys ('iutce keygen' makes keys), or allow_unencrypted",
	};
	return true;
}

bool feed_check(const struct delivery_settings *settings, struct error *error) {
	struct acceptor_access access;
	return choose_access(settings, &access, error) &&
	       acceptor_check(&access, (struct config_texts){(const char *[]){settings->feed}, 1}, FEED_PORT, error);
}

static bool start_listening(struct feed *feed, const struct delivery_settings *settings, struct error *error) {
	struct acceptor_access access = {0};
	struct endpoint endpoint;
	char bound[ENDPOINT_SIZE];
	if (!choose_access(settings, &access, error) ||
	    !endpoint_to_listen(settings->feed, FEED_PORT, &endpoint, error) ||
	    !acceptor_open(&feed->acceptor, ZMQ_XPUB, SUBSCRIPTION_MAX, &access, &feed->counters[FEED_KEYS_REFUSED],
			   error))
		return false;
	socket_set(feed->acceptor.socket, ZMQ_SNDHWM, (int)settings->feed_queue);
	if (!acceptor_bind(&feed->acceptor, &endpoint, bound, error))
		return false;
	log_info("feed on %s%s", bound, access.key_file != NULL ? " (encrypted)" : "");
	return true;
}

struct event_sink *feed_open(const struct delivery_settings *settings, const struct probe_view *probe, bool live,
			     struct counter_registry *counters, struct error *error) {
	struct feed *feed = allocate(1, sizeof(*feed));
	feed->sink = (struct event_sink){feed_event, feed_poll, feed_finish, feed_destroy};
	feed->probe = probe;
	feed->live = live;
	feed->assembler = assembler_create();
	id_map_init(&feed->topic_sequences, sizeof(uint64_t));
	if (!start_listening(feed, settings, error)) {
		feed_destroy(&feed->sink);
		return NULL;
	}
	counters_register(counters, feed_counter_info, feed->counters, FEED_COUNTERS);
	if (settings->wait_for_subscriber && !live)
		wait_for_subscriber(feed);
	return &feed->sink;
}

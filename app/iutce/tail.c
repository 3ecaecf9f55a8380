// iutce tail: prints what a probe's feed publishes.
#include "command_line.h"
#include "commands.h"

#include "base/buffer.h"
#include "base/clock.h"
#include "base/service.h"
#include "delivery/endpoint.h"
#include "delivery/subscriber.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
	"Usage: iutce tail ENDPOINT [OPTIONS]\n"
	"Follows the feed of 'iuprobe --feed', a line for each finished record, and warns of anything missed.\n\n"
	"  --events          starts, messages and ends as they happen, in place of records\n"
	"  --topic PREFIX    only topics that begin so: record.ACTIVATION.REFERENCE, event.ACTIVATION.REFERENCE\n"
	"  --json            JSON Lines, as published\n"
	"  --once            end when the probe does; the status is 1 if anything was missed\n"
	"  --key FILE        this subscriber's secret key, from 'iutce keygen'\n"
	"  --feed-key FILE   the probe's public key\n\n"
	"Examples:\n"
	"  iutce tail localhost:7462\n"
	"  iutce tail localhost:7462 --topic event.signalling.0a0b0c\n"
	"  iutce tail probe-1.example:7462 --key me.key --feed-key probe-1.pub --json\n";

static const struct option long_options[] = {
	{"events", no_argument, NULL, 'e'},    {"topic", required_argument, NULL, 't'},
	{"json", no_argument, NULL, 'j'},      {"once", no_argument, NULL, 'o'},
	{"key", required_argument, NULL, 'k'}, {"feed-key", required_argument, NULL, 'f'},
	{"help", no_argument, NULL, 'h'},      {0},
};

struct tail_options {
	struct subscriber_settings feed;
	bool json, once;
};

static bool can_match(const char *prefix, const char *kind) {
	return strncmp(prefix, kind, MIN(strlen(prefix), strlen(kind))) == 0;
}

static bool take_option(void *context, int option, const char *value, struct error *error) {
	struct tail_options *options = context;
	options->json |= option == 'j';
	options->once |= option == 'o';
	if (option == 'k')
		options->feed.key_file = value;
	if (option == 'f')
		options->feed.feed_key_file = value;
	if (option != 'e' && option != 't')
		return true;
	if (options->feed.topic != NULL)
		return fail(error, "give --events or one --topic");
	const char *topic = options->feed.topic = option == 'e' ? "event." : value;
	return can_match(topic, "record.") || can_match(topic, "event.") ||
	       fail(error, "no topic begins with '%s'; they begin with 'record.' or 'event.'", topic);
}

static bool check(void *context, int count, char **arguments, struct error *error) {
	struct subscriber_settings *feed = &((struct tail_options *)context)->feed;
	if (count != 1)
		return fail(error, "give the feed's endpoint, such as localhost:%d", FEED_PORT);
	if ((feed->key_file != NULL) != (feed->feed_key_file != NULL))
		return fail(error, "--key and --feed-key go together: your secret key, and the probe's public key");
	feed->endpoint = arguments[0];
	if (feed->topic == NULL)
		feed->topic = "record.";
	return endpoint_to_connect(feed->endpoint, FEED_PORT, &(struct endpoint){0}, error);
}

static const char *text_of(const json_t *object, const char *key) {
	const char *text = json_string_value(json_object_get(object, key));
	return text != NULL ? text : "-";
}

static void describe_tags(const json_t *tags, struct buffer *line) {
	buffer_printf(line, "%s %s", text_of(tags, "activation"), text_of(tags, "trace_reference"));
	if (!json_is_string(json_object_get(tags, "end_reason")))
		return;
	buffer_printf(line, ", %lld messages, %s", json_integer_value(json_object_get(tags, "message_count")),
		      text_of(tags, "end_reason"));
	const json_t *details[] = {json_object_get(tags, "activity"), json_object_get(tags, "outcome")};
	for (size_t i = 0; i < ARRAY_SIZE(details); i++)
		if (json_is_string(details[i]))
			buffer_printf(line, ", %s", json_string_value(details[i]));
}

static void describe_message(const json_t *message, struct buffer *line) {
	buffer_printf(line, "%s %-8s %s", text_of(message, "domain"), text_of(message, "direction"),
		      text_of(message, "name"));
	if (json_is_string(json_object_get(message, "nas")))
		buffer_printf(line, " (%s)", text_of(message, "nas"));
}

static void describe(const json_t *published, struct buffer *line) {
	bool is_event = json_object_get(published, "event") != NULL;
	const json_t *message = json_object_get(published, "message");
	const json_t *tags = is_event ? json_object_get(published, "tags") : published;
	buffer_printf(line, "%-23.23s  %-19s  %-15s  %-7s  ",
		      json_is_object(message) ? text_of(message, "time") : text_of(tags, "end"),
		      text_of(published, "id"), text_of(published, "imsi"),
		      is_event ? text_of(published, "event") : "record");
	if (json_is_object(message))
		describe_message(message, line);
	else
		describe_tags(tags, line);
	// Whoever publishes must not drive the terminal.
	for (size_t i = 0; i < line->length; i++)
		if (line->data[i] < ' ' || line->data[i] > '~')
			line->data[i] = '?';
}

static void print(const json_t *published, bool json) {
	struct buffer line = {0};
	if (json)
		json_dumpf(published, stdout, JSON_COMPACT | JSON_ENSURE_ASCII);
	else
		describe(published, &line);
	puts(buffer_text(&line));
	buffer_free(&line);
}

static bool follow(struct subscriber *subscriber, const struct tail_options *options, struct error *error) {
	for (uint64_t timeout = 0; !service_stopping();) {
		json_t *published;
		enum subscriber_news news = subscriber_next(subscriber, timeout, &published, error);
		if (news == FEED_REFUSED)
			return false;
		if (news == FEED_OVER && options->once)
			return subscriber_missed(subscriber) == 0 ||
			       fail(error,
				    "the output is incomplete; follow fewer topics, or raise the probe's feed_queue");
		if (news == FEED_CUT_OFF && options->once)
			return fail(error,
				    "the feed ended without its final heartbeat, so the output may be incomplete");
		if (news == FEED_MESSAGE) {
			print(published, options->json);
			json_decref(published);
		}
		// Output is flushed when the feed pauses, so that it is both prompt and quick.
		timeout = news == FEED_MESSAGE ? 0 : 100 * MILLISECOND;
		if ((timeout != 0 && fflush(stdout) != 0) || ferror(stdout))
			return fail(error, "cannot write to standard output: %s", strerror(errno));
	}
	return true;
}

int tail_command(int argc, char **argv) {
	struct tail_options options = {0};
	int status;
	if (!command_line_read(&(struct command_line){help, long_options, take_option, check}, argc, argv, &options,
			       &status))
		return status;
	service_catch_signals();
	signal(SIGPIPE, SIG_DFL); // `| head` ends it quietly
	signal(SIGHUP, SIG_DFL);  // and so does closing the terminal
	struct error error;
	struct subscriber *subscriber = subscriber_open(&options.feed, &error);
	bool followed = subscriber != NULL && follow(subscriber, &options, &error);
	if (subscriber != NULL)
		subscriber_close(subscriber);
	if (!followed)
		log_error("%s", error.text);
	return followed ? EXIT_SUCCESS : EXIT_FAILURE;
}

// The API's searches, records, ladders and decoded messages. docs/schema/openapi.yaml describes them.
#include "codec/render.h"
#include "record/json.h"
#include "record/json_writer.h"
#include "web/collector.h"
#include "web/flow.h"
#include "web/lookup.h"

#include <stdlib.h>

enum {
	// A longer total trace is no use as one picture.
	MAX_TRACE_RECORDS = 100,
	MAX_TRACE_MESSAGES = 5000,
};

struct page {
	struct buffer *out;
	size_t room;
	struct buffer cursor; // of the last record, once the page is full
	bool more;
};

static bool add_to_page(void *context, const struct record *record) {
	struct page *page = context;
	page->more = page->room == 0;
	if (page->more)
		return false;
	if (page->out->data[page->out->length - 1] != '[')
		put(page->out, ",");
	record_tags_json(&record->tags, page->out);
	if (--page->room == 0)
		append_cursor(&page->cursor, &record->tags);
	return true;
}

void serve_search(const struct request *request, struct reply *reply) {
	struct lookup lookup;
	if (!lookup_of_search(request, reply, &lookup))
		return;
	// One beyond the page shows whether another follows.
	struct page page = {.out = &reply->body, .room = lookup.search.filter.limit++};
	reply->content_type = JSON_CONTENT_TYPE;
	put(page.out, "{\"records\":[");
	if (lookup_run(request, reply, &lookup, AUDIT_SEARCH, add_to_page, &page)) {
		put_name(page.out, "],\"next\":", page.more ? buffer_text(&page.cursor) : NULL);
		put(page.out, "}\n");
	}
	buffer_free(&page.cursor);
}

static bool put_record(void *context, const struct record *record) {
	record_json(record, context);
	put(context, "\n");
	return true;
}

void serve_record(const struct request *request, struct reply *reply) {
	struct lookup lookup;
	reply->content_type = JSON_CONTENT_TYPE;
	if (lookup_of_record(request, reply, false, &lookup))
		lookup_run(request, reply, &lookup, AUDIT_VIEW, put_record, &reply->body);
}

static bool is_too_long(const struct ladder *ladder) {
	return ladder->count > MAX_TRACE_RECORDS || (ladder->count > 1 && ladder->messages > MAX_TRACE_MESSAGES);
}

static bool add_to_ladder(void *context, const struct record *record) {
	ladder_add(context, record);
	return !is_too_long(context);
}

void serve_flow(const struct request *request, struct reply *reply) {
	struct lookup lookup;
	struct ladder ladder = {0};
	bool ok = lookup_of_record(request, reply, true, &lookup) &&
		  lookup_run(request, reply, &lookup, AUDIT_VIEW, add_to_ladder, &ladder);
	bool too_long = is_too_long(&ladder);
	if (ok && too_long) {
		ladder_free(&ladder);
		lookup.scope = LOOKUP_RECORD;
		ok = lookup_run(request, reply, &lookup, AUDIT_VIEW, add_to_ladder, &ladder);
	}
	if (ok) {
		reply->content_type = JSON_CONTENT_TYPE;
		ladder_arrange(&ladder);
		put(&reply->body, "{");
		flow_json(&ladder, &reply->body);
		put_boolean(&reply->body, ",\"trace_too_long\":", too_long);
		put(&reply->body, "}\n");
	}
	ladder_free(&ladder);
}

struct wanted_message {
	uint64_t order;
	json_t *decoded;
};

static bool decode_message(void *context, const struct record *record) {
	struct wanted_message *wanted = context;
	for (size_t i = 0; i < record->count && wanted->decoded == NULL; i++) {
		if (record->messages[i].order != wanted->order)
			continue;
		struct error error;
		json_t *tree = ranap_tree(record->messages[i].pdu, &error);
		wanted->decoded = json_pack("{so? so?}", "tree", tree, "malformed",
					    tree == NULL ? printable_json(error.text) : NULL);
	}
	return true;
}

void serve_message(const struct request *request, struct reply *reply) {
	const char *key = request_argument(request, "key");
	if (key == NULL || key[strspn(key, "0123456789")] != '\0') {
		reply_error(reply, MHD_HTTP_BAD_REQUEST, "key: give the key of one of the flow's steps");
		return;
	}
	struct wanted_message wanted = {.order = strtoull(key, NULL, 10)};
	struct lookup lookup;
	if (lookup_of_record(request, reply, false, &lookup) &&
	    lookup_run(request, reply, &lookup, AUDIT_VIEW, decode_message, &wanted)) {
		if (wanted.decoded != NULL)
			reply_json(reply, json_incref(wanted.decoded));
		else
			reply_error(reply, MHD_HTTP_NOT_FOUND, "the record has no message with this key");
	}
	json_decref(wanted.decoded);
}

// Turns a request into a query of the store, and runs it.
#include "web/lookup.h"

#include "web/collector.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
	DEFAULT_PAGE = 50,
	MAX_PAGE = 1000,
	QUERY_NICENESS = 10,
};

// An identity is often pasted with its label, as in "IMSI: 001010000000001".
static const char *skip_label(const char *text) {
	static const char *const labels[] = {"imsi", "imeisv", "imei"};
	for (size_t i = 0; i < ARRAY_SIZE(labels); i++)
		if (strncasecmp(text, labels[i], strlen(labels[i])) == 0)
			return text + strlen(labels[i]);
	return text;
}

void append_cursor(struct buffer *out, const struct record_tags *last) {
	char id[RECORD_ID_TEXT_SIZE];
	buffer_printf(out, "%" PRIu64 "_%s", last->start, record_id_text(id, last->id));
}

static bool read_cursor(const char *text, struct store_filter *filter, struct error *error) {
	char *end;
	filter->after_start = strtoull(text, &end, 10);
	return (isdigit((unsigned char)text[0]) && *end == '_' && record_id_parse(end + 1, &filter->after_id)) ||
	       fail(error, "give the 'next' of the page before");
}

static bool read_limit(const char *text, struct store_filter *filter, struct error *error) {
	char *end;
	filter->limit = strtoul(text, &end, 10);
	return (*end == '\0' && filter->limit >= 1 && filter->limit <= MAX_PAGE) ||
	       fail(error, "give a number from 1 to %d", MAX_PAGE);
}

static bool read_argument(const char *name, const char *value, struct typed_filter *search, struct error *error) {
	if (strcmp(name, "q") == 0)
		return typed_filter_set(search, "any", skip_label(value), error);
	if (strcmp(name, "after") == 0)
		return read_cursor(value, &search->filter, error);
	if (strcmp(name, "limit") == 0)
		return read_limit(value, &search->filter, error);
	if (strcmp(name, "open") == 0) {
		search->filter.only_open = strcmp(value, "true") == 0;
		return search->filter.only_open || fail(error, "give true, or leave it out");
	}
	return strcmp(name, "format") == 0 || typed_filter_set(search, name, value, error);
}

struct search_reader {
	struct typed_filter *search;
	struct reply *reply;
	bool ok;
};

static enum MHD_Result on_argument(void *context, enum MHD_ValueKind kind, const char *name, const char *value) {
	(void)kind;
	struct search_reader *reader = context;
	struct error error;
	if (value != NULL && value[0] != '\0' && !read_argument(name, value, reader->search, &error))
		reader->ok = reply_error(reader->reply, MHD_HTTP_BAD_REQUEST, "cannot search %s%.40s '%.80s': %s",
					 strcmp(name, "q") == 0 ? "for" : "by ", strcmp(name, "q") == 0 ? "" : name,
					 value, error.text);
	return reader->ok ? MHD_YES : MHD_NO;
}

bool lookup_of_search(const struct request *request, struct reply *reply, struct lookup *out) {
	*out = (struct lookup){.scope = LOOKUP_SEARCH, .search.filter = {.newest_first = true, .limit = DEFAULT_PAGE}};
	struct search_reader reader = {.search = &out->search, .reply = reply, .ok = true};
	MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, on_argument, &reader);
	return reader.ok;
}

bool lookup_of_record(const struct request *request, struct reply *reply, bool takes_scope, struct lookup *out) {
	*out = (struct lookup){.scope = LOOKUP_RECORD};
	if (!record_id_parse(request->parameter, &out->id))
		return reply_error(reply, MHD_HTTP_BAD_REQUEST,
				   "'%s' is not a record's id, which looks like 0123456789ab-17", request->parameter);
	const char *scope = takes_scope ? request_argument(request, "scope") : NULL;
	if (scope == NULL || strcmp(scope, "record") == 0)
		return true;
	out->scope = LOOKUP_TRACE;
	return strcmp(scope, "trace") == 0 || reply_error(reply, MHD_HTTP_BAD_REQUEST, "scope: give record or trace");
}

struct witness {
	store_visit *visit;
	void *context;
	size_t records;
	json_t *imsis;
};

static bool witness_visit(void *context, const struct record *record) {
	struct witness *witness = context;
	char imsi[DIGITS_TEXT_SIZE];
	witness->records++;
	if (record->tags.subject.ue.imsi != 0)
		json_object_set(witness->imsis, digits_text(imsi, record->tags.subject.ue.imsi), json_true());
	return witness->visit(witness->context, record);
}

static bool query(struct readers *readers, const struct lookup *lookup, struct witness *witness, struct error *error) {
	// On Linux this is the connection's thread alone: it yields the processor to collection.
	setpriority(PRIO_PROCESS, (id_t)gettid(), MAX(getpriority(PRIO_PROCESS, (id_t)getpid()), QUERY_NICENESS));
	struct store *store = readers_borrow(readers, error);
	if (store == NULL)
		return false;
	bool ok = lookup->scope == LOOKUP_SEARCH
			  ? store_find(store, &lookup->search.filter, witness_visit, witness, error)
		  : lookup->scope == LOOKUP_RECORD
			  ? store_get(store, lookup->id, witness_visit, witness, error)
			  : store_total_trace(store, lookup->id, witness_visit, witness, error);
	readers_return(readers, store, !ok);
	return ok;
}

bool lookup_run(const struct request *request, struct reply *reply, const struct lookup *lookup,
		enum audit_action action, store_visit *visit, void *context) {
	const struct collector_web *collector = request->context;
	struct witness witness = {.visit = visit, .context = context, .imsis = json_object()};
	struct error error;
	bool ok = query(collector->readers, lookup, &witness, &error) &&
		  audit_write(collector->audit, request, action, witness.imsis, &error);
	json_decref(witness.imsis);
	if (!ok)
		return reply_error(reply, MHD_HTTP_SERVICE_UNAVAILABLE, "%s", error.text);
	if (lookup->scope != LOOKUP_SEARCH && witness.records == 0)
		return reply_error(reply, MHD_HTTP_NOT_FOUND,
				   "there is no record %s; it may have expired, been erased, or joined another record",
				   request->parameter);
	return true;
}

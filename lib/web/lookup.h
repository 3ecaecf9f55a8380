// One request's query of the store: what it selects, running it, and its line in the audit log.
#pragma once

#include "store/filter_text.h"
#include "web/audit.h"

enum lookup_scope {
	LOOKUP_SEARCH,
	LOOKUP_RECORD,
	LOOKUP_TRACE, // the total trace that the record is part of
};

struct lookup {
	enum lookup_scope scope;
	struct typed_filter search;
	struct record_id id;
};

// Each is false, and the reply an error, if the request's arguments are wrong.
// From the filters, `limit` and `after`.
bool lookup_of_search(const struct request *request, struct reply *reply, struct lookup *out);
// From the id in the path, and `scope` if the route takes it.
bool lookup_of_record(const struct request *request, struct reply *reply, bool takes_scope, struct lookup *out);

// Visits the records, and audits their subscribers. False, and the reply an error, if the store or the audit log
// fails or the record does not exist.
bool lookup_run(const struct request *request, struct reply *reply, const struct lookup *lookup,
		enum audit_action action, store_visit *visit, void *context);

// Appends the value of `after` that gives the page following this record.
void append_cursor(struct buffer *out, const struct record_tags *last);

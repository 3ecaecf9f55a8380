// The API's exports. One is built whole before it is sent, so that a slow client holds no store handle.
#include "export/export.h"
#include "web/collector.h"
#include "web/lookup.h"

enum {
	MAX_RECORDS = 10000,
	MAX_MEBIBYTES = 32,
};

static const struct {
	const char *extension, *content_type;
} formats[] = {
	[EXPORT_JSON] = {"jsonl", "application/jsonl"},
	[EXPORT_PCAPNG] = {"pcapng", "application/x-pcapng"},
	[EXPORT_XML] = {"xml", "application/xml"},
	[EXPORT_CSV] = {"csv", "text/csv; charset=utf-8"},
};

struct download {
	struct exporter *exporter;
	struct buffer file;
	size_t records, pdu_bytes;
	bool too_large, failed;
	struct error error;
};

static ssize_t append_to_file(void *file, const char *bytes, size_t length) {
	buffer_append(file, bytes, length);
	return (ssize_t)length;
}

static bool add_record(void *context, const struct record *record) {
	struct download *download = context;
	for (size_t i = 0; i < record->count; i++)
		download->pdu_bytes += record->messages[i].pdu.length;
	// An exporter may hold messages back until it is closed.
	size_t size = MAX(download->file.length, download->pdu_bytes);
	download->too_large = ++download->records > MAX_RECORDS || size > (size_t)MAX_MEBIBYTES << 20;
	download->failed = !download->too_large && !exporter_add(download->exporter, record, &download->error);
	return !download->too_large && !download->failed;
}

// False, and the reply an error, unless the file is whole.
static bool write_file(const struct request *request, struct reply *reply, const struct lookup *lookup,
		       enum export_format format, struct download *download) {
	FILE *stream = fopencookie(&download->file, "w", (cookie_io_functions_t){.write = append_to_file});
	if (stream == NULL)
		return reply_error(reply, MHD_HTTP_SERVICE_UNAVAILABLE, "out of memory; try again shortly");
	download->exporter = exporter_open(format, stream);
	bool found = lookup_run(request, reply, lookup, AUDIT_EXPORT, add_record, download);
	bool closed = exporter_close(download->exporter, &download->error);
	fclose(stream);
	if (!found)
		return false;
	if (download->too_large)
		return reply_error(reply, MHD_HTTP_UNPROCESSABLE_CONTENT,
				   "a download holds at most %d records and %d MiB; narrow the search, or use "
				   "'iutce export'",
				   MAX_RECORDS, MAX_MEBIBYTES);
	return (closed && !download->failed) ||
	       reply_error(reply, MHD_HTTP_INTERNAL_SERVER_ERROR, "%s", download->error.text);
}

static void serve_export(const struct request *request, struct reply *reply, const struct lookup *lookup) {
	enum export_format format;
	if (!export_format_parse(request_argument(request, "format") ?: "", &format)) {
		reply_error(reply, MHD_HTTP_BAD_REQUEST, "format: give pcapng, xml, json or csv");
		return;
	}
	struct download download = {0};
	if (!write_file(request, reply, lookup, format, &download)) {
		buffer_free(&download.file);
		return;
	}
	reply->body = download.file;
	reply->content_type = formats[format].content_type;
	char id[RECORD_ID_TEXT_SIZE];
	if (lookup->scope == LOOKUP_SEARCH)
		snprintf(reply->file_name, sizeof(reply->file_name), "iu-records.%s", formats[format].extension);
	else
		snprintf(reply->file_name, sizeof(reply->file_name), "iu-%s-%s.%s",
			 lookup->scope == LOOKUP_TRACE ? "trace" : "record", record_id_text(id, lookup->id),
			 formats[format].extension);
}

void serve_search_export(const struct request *request, struct reply *reply) {
	struct lookup lookup;
	if (!lookup_of_search(request, reply, &lookup))
		return;
	lookup.search.filter.newest_first = false;
	lookup.search.filter.with_messages = true;
	if (request_argument(request, "limit") == NULL)
		lookup.search.filter.limit = MAX_RECORDS + 1;
	serve_export(request, reply, &lookup);
}

void serve_record_export(const struct request *request, struct reply *reply) {
	struct lookup lookup;
	if (lookup_of_record(request, reply, true, &lookup))
		serve_export(request, reply, &lookup);
}

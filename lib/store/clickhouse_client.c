// HTTP requests through libcurl, and what their failures mean.
#include "store/clickhouse_client.h"

#include "base/clock.h"
#include "base/service.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

enum {
	CONNECT_SECONDS = 5,
	INSERT_SECONDS = 60,
	QUERY_SECONDS = 600,
	ANSWER_MAX = 1 << 30,
};

#define STOPPING_PATIENCE (3 * SECOND)

// A failure must come as a status and not in mid-answer, a shard that is down must be one, and statements, which name
// subscribers, must stay out of the query log.
static const char settings[] = "default_format=RowBinary&wait_end_of_query=1&buffer_size=33554432"
			       "&skip_unavailable_shards=0&connect_timeout_with_failover_ms=3000"
			       "&insert_distributed_sync=1&log_queries=0&max_query_size=4194304";

static size_t take_answer(char *bytes, size_t size, size_t count, void *context) {
	struct buffer *answer = context;
	if (answer->length > ANSWER_MAX)
		return 0;
	buffer_append(answer, bytes, size * count);
	return size * count;
}

bool client_may_wait(const struct clickhouse_client *client, uint64_t waited) {
	if (client->in_service)
		service_notify_alive();
	return !service_stopping() || waited < STOPPING_PATIENCE;
}

static int note_progress(void *context, curl_off_t to_get, curl_off_t got, curl_off_t to_send, curl_off_t sent) {
	const struct clickhouse_client *client = context;
	(void)to_get, (void)got, (void)to_send, (void)sent;
	return !client_may_wait(client, clock_monotonic() - client->asked_at);
}

static void start_libcurl(void) {
	curl_global_init(CURL_GLOBAL_DEFAULT);
}

bool client_open(struct clickhouse_client *client, const char *address, struct error *error) {
	*client = (struct clickhouse_client){0};
	if (!clickhouse_address_parse(address, &client->address, error))
		return false;
	// The page's threads open stores too, and not every libcurl may be started by two at once.
	static pthread_once_t once = PTHREAD_ONCE_INIT;
	pthread_once(&once, start_libcurl);
	CURL *curl = client->curl = curl_easy_init();
	if (curl == NULL)
		return fail(error, "libcurl does not start");
	curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
	curl_easy_setopt(curl, CURLOPT_NOPROXY, "*"); // a proxy set up for the web is no place for subscribers' data
	curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
	curl_easy_setopt(curl, CURLOPT_USERAGENT, "iutce/" IUPROBE_VERSION);
	curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, take_answer);
	curl_easy_setopt(curl, CURLOPT_WRITEDATA, &client->answer);
	curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, note_progress);
	curl_easy_setopt(curl, CURLOPT_XFERINFODATA, client);
	curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
	if (client->address.ca_file != NULL) {
		curl_easy_setopt(curl, CURLOPT_CAINFO, client->address.ca_file);
		curl_easy_setopt(curl, CURLOPT_CAPATH, NULL); // or the system's authorities would be trusted too
	}
	if (client->address.user != NULL || client->address.password != NULL) {
		curl_easy_setopt(curl, CURLOPT_USERNAME, client->address.user ?: "default");
		curl_easy_setopt(curl, CURLOPT_PASSWORD, client->address.password ?: "");
	}
	return true;
}

void client_close(struct clickhouse_client *client) {
	curl_easy_cleanup(client->curl);
	clickhouse_address_free(&client->address);
	buffer_free(&client->answer);
	buffer_free(&client->request);
}

void client_fail(struct clickhouse_client *client, size_t server, const char *cause) {
	if (!client->failed)
		fail(&client->error, "ClickHouse at %s: %s", client->address.servers[server], cause);
	client->failed = true;
}

bool client_end(struct clickhouse_client *client, struct error *error) {
	bool failed = client->failed;
	if (failed)
		*error = client->error;
	client->failed = false;
	return !failed;
}

static void fail_with_refusal(struct clickhouse_client *client, size_t server, long status) {
	char *text = (char *)buffer_text(&client->answer), cause[512];
	for (char *at = text; *at != '\0'; at++)
		if (*at < ' ' || *at > '~')
			*at = ' ';
	const char *meaning = "the request was refused";
	if (status == 401 || strstr(text, "Authentication failed") != NULL)
		meaning = "the credentials were refused; set CLICKHOUSE_USER and CLICKHOUSE_PASSWORD, or add "
			  "?credentials=FILE to the address";
	else if (strstr(text, "NetException") != NULL || strstr(text, "All connection tries failed") != NULL)
		meaning = "a shard does not answer, and nothing works without it; bring it back";
	snprintf(cause, sizeof(cause), "%s (HTTP %ld: %.300s)", meaning, status, text);
	client_fail(client, server, cause);
}

static void fail_in_transfer(struct clickhouse_client *client, size_t server, CURLcode code) {
	char cause[256];
	bool untrusted = code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE;
	snprintf(cause, sizeof(cause), "%s; %s", curl_easy_strerror(code),
		 untrusted ? "its certificate must name that host, and ?ca=FILE gives the authority that signed it"
			   : "check that it runs and that this is its port for HTTP, or with clickhouses:// for HTTPS");
	client_fail(client, server, cause);
}

// Posts `request`. `insert` is the statement for a compressed body of rows, or NULL if the body is the statement.
static void post(struct clickhouse_client *client, size_t server, const char *insert) {
	CURL *curl = client->curl;
	struct buffer url = {0};
	struct curl_slist *headers = curl_slist_append(NULL, "Content-Type: application/octet-stream");
	headers = curl_slist_append(headers, "Expect:");
	buffer_printf(&url, "http%s://%s/?%s", client->address.secure ? "s" : "", client->address.servers[server],
		      settings);
	if (insert != NULL) {
		headers = curl_slist_append(headers, "Content-Encoding: deflate");
		buffer_printf(&url, "%s&query=%s",
			      client->limits_partitions ? "&max_partitions_per_insert_block=0" : "", insert);
	}
	curl_easy_setopt(curl, CURLOPT_URL, buffer_text(&url));
	curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
	curl_easy_setopt(curl, CURLOPT_TIMEOUT, (long)(insert != NULL ? INSERT_SECONDS : QUERY_SECONDS));
	curl_easy_setopt(curl, CURLOPT_POSTFIELDS, client->request.data);
	curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)client->request.length);

	long status = 0;
	client->answer.length = 0;
	client->asked_at = clock_monotonic();
	CURLcode code = curl_easy_perform(curl);
	curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
	if (code == CURLE_ABORTED_BY_CALLBACK)
		client_fail(client, server, "it had not answered when iutce was told to stop");
	else if (code == CURLE_OPERATION_TIMEDOUT)
		client_fail(client, server, "it does not answer in time; check that it and the other shards run");
	else if (code != CURLE_OK)
		fail_in_transfer(client, server, code);
	else if (status != 200)
		fail_with_refusal(client, server, status);
	curl_slist_free_all(headers);
	buffer_free(&url);
}

static void append_expanded(struct clickhouse_client *client, const char *sql) {
	const char *const names[][2] = {
		{"$db", client->address.database},
		{"$local", client->address.cluster[0] != '\0' ? "_local" : ""},
	};
	for (const char *mark; (mark = strchr(sql, '$')) != NULL;) {
		const char *const *name = names[strncmp(mark, names[0][0], strlen(names[0][0])) == 0 ? 0 : 1];
		buffer_append(&client->request, sql, mark - sql);
		buffer_append_text(&client->request, name[1]);
		sql = mark + strnlen(mark, strlen(name[0]));
	}
	buffer_append_text(&client->request, sql);
}

struct cursor client_query(struct clickhouse_client *client, size_t server, const char *format, ...) {
	char *sql;
	va_list arguments;
	va_start(arguments, format);
	if (vasprintf(&sql, format, arguments) < 0) {
		sql = NULL;
		client_fail(client, server, "out of memory");
	}
	va_end(arguments);
	if (sql != NULL && !client->failed) {
		client->request.length = 0;
		append_expanded(client, sql);
		post(client, server, NULL);
	}
	free(sql);
	return cursor_over((const uint8_t *)buffer_text(&client->answer), client->failed ? 0 : client->answer.length);
}

void client_insert(struct clickhouse_client *client, const char *table, const struct buffer *rows) {
	if (client->failed || rows->length == 0)
		return;
	uLongf length = compressBound(rows->length);
	client->request.length = 0;
	if (compress2(buffer_extend(&client->request, length), &length, rows->data, rows->length, Z_BEST_SPEED) != Z_OK)
		return client_fail(client, 0, "out of memory");
	client->request.length = length;
	char insert[2 * CLICKHOUSE_NAME_SIZE + 64];
	snprintf(insert, sizeof(insert), "INSERT%%20INTO%%20%s.%s%%20FORMAT%%20RowBinary", client->address.database,
		 table);
	post(client, 0, insert);
}

bool client_has_row(struct clickhouse_client *client, const struct cursor *rows) {
	if (!cursor_ok(rows))
		client_fail(client, 0, "its answer does not have the form that was asked for");
	return !client->failed && cursor_left(rows) > 0;
}

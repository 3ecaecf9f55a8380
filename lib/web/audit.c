// Appends the audit log as JSON Lines.
#include "web/audit.h"

#include "base/clock.h"
#include "base/hash.h"
#include "base/memory.h"
#include "web/access.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#define REPEAT_TIME (60 * SECOND)

enum {
	RECENT_LOOKUPS = 256,
};

struct recent_lookup {
	uint64_t hash;
	uint64_t expiry;
};

struct audit {
	char *path;
	uint64_t seed;
	pthread_mutex_t lock;
	struct recent_lookup recent[RECENT_LOOKUPS];
};

// Opens the file each time, so that it can be rotated without a signal.
static bool append(const struct audit *audit, const struct buffer *line, struct error *error) {
	int fd = audit->path != NULL ? open(audit->path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600)
				     : STDERR_FILENO;
	errno = fd < 0 ? errno : ENOSPC; // the cause of a short write
	bool ok = fd >= 0 && write(fd, line->data, line->length) == (ssize_t)line->length;
	if (!ok)
		fail(error, "cannot write the audit log %s: %s; make room for it, or name another file",
		     audit->path ?: "to standard error", strerror(errno));
	if (fd >= 0 && audit->path != NULL)
		close(fd);
	return ok;
}

struct audit *audit_open(const char *path, struct error *error) {
	struct audit *audit = allocate(1, sizeof(*audit));
	audit->path = path != NULL ? copy_text(path) : NULL;
	audit->seed = random_u64();
	pthread_mutex_init(&audit->lock, NULL);
	if (path == NULL || append(audit, &(struct buffer){0}, error))
		return audit;
	audit_close(audit);
	return NULL;
}

void audit_close(struct audit *audit) {
	if (audit == NULL)
		return;
	pthread_mutex_destroy(&audit->lock);
	free(audit->path);
	free(audit);
}

static enum MHD_Result add_argument(void *query, enum MHD_ValueKind kind, const char *name, const char *value) {
	(void)kind;
	if (value != NULL)
		json_object_set_new(query, name, printable_json(value));
	return MHD_YES;
}

static json_t *entry_json(const struct request *request, enum audit_action action, json_t *imsis) {
	static const char *const actions[] = {
		[AUDIT_SEARCH] = "search", [AUDIT_VIEW] = "view", [AUDIT_EXPORT] = "export"};
	json_t *query = json_object(), *list = json_array();
	MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, add_argument, query);
	for (void *item = json_object_iter(imsis); item != NULL; item = json_object_iter_next(imsis, item))
		json_array_append_new(list, json_string(json_object_iter_key(item)));
	const char *forwarded = access_forwarded_for(request);
	return json_pack("{sn ss so? ss so so so}", "time", "client", request->client, "forwarded_for",
			 forwarded != NULL ? printable_json(forwarded) : NULL, "action", actions[action], "path",
			 printable_json(request->path), "query", query, "imsis", list);
}

static uint64_t hash_entry(uint64_t seed, const json_t *entry) {
	struct buffer text = {0};
	append_json(&text, entry);
	uint64_t hash = 0;
	for (size_t i = 0; i < text.length; i++)
		hash = hash_words(seed, hash, text.data[i]);
	buffer_free(&text);
	return hash;
}

bool audit_write(struct audit *audit, const struct request *request, enum audit_action action, json_t *imsis,
		 struct error *error) {
	json_t *entry = entry_json(request, action, imsis);
	uint64_t hash = hash_entry(audit->seed, entry), now = clock_monotonic();
	char time[TIME_TEXT_SIZE];
	json_object_set_new(entry, "time", json_string(time_text(time, clock_now())));
	struct buffer line = {0};
	append_json(&line, entry);
	json_decref(entry);

	pthread_mutex_lock(&audit->lock);
	struct recent_lookup *recent = &audit->recent[hash % RECENT_LOOKUPS];
	bool repeats = action != AUDIT_EXPORT && recent->hash == hash && now < recent->expiry;
	bool ok = repeats || append(audit, &line, error);
	if (ok && !repeats)
		*recent = (struct recent_lookup){.hash = hash, .expiry = now + REPEAT_TIME};
	pthread_mutex_unlock(&audit->lock);
	buffer_free(&line);
	return ok;
}

// What is owed is a stack of record ids, and a hidden file in the folder mirrors it while it is not empty.
#include "serve_xml.h"

#include "base/buffer.h"
#include "base/folder.h"
#include "base/memory.h"
#include "delivery/pace.h"
#include "export/export.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define OWED_FILE ".owed-v1" // a run of struct record_id

enum {
	ID_SIZE = sizeof(struct record_id),
	OWED_BYTES_MAX = 64 << 20,
};

enum xml_counter {
	FILES,
	OWED,
	FAILURES,
	DROPPED,
	XML_COUNTERS,
};

static const struct counter_info counter_info[XML_COUNTERS] = {
	[FILES] = {"xml_files", "Files written to the XML folder"},
	[OWED] = {"xml_owed", "Finished records that wait to be written there", COUNTER_GAUGE},
	[FAILURES] = {"xml_failures", "Failed attempts to write one", COUNTER_TROUBLE},
	[DROPPED] = {"xml_dropped", "Records that get no file because too many were waiting", COUNTER_TROUBLE},
};

struct xml_folder {
	const char *path;
	int lock;
	struct buffer owed;
	size_t saved; // bytes of it that the file has
	uint64_t retry_at, warn_at;
	struct error failure;
	bool failed;
	counter counters[XML_COUNTERS];
};

static int open_owed(const struct xml_folder *folder, int flags) {
	struct buffer path = {0};
	buffer_printf(&path, "%s/" OWED_FILE, folder->path);
	int file = open(buffer_text(&path), flags | O_NOFOLLOW | O_CLOEXEC, 0600);
	buffer_free(&path);
	return file;
}

static bool take_folder(struct xml_folder *folder, struct error *error) {
	if (!folder_make(folder->path, error))
		return false;
	folder->lock = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (folder->lock < 0 || access(folder->path, W_OK) != 0)
		return fail(error, "cannot write to %s: %s", folder->path, strerror(errno));
	// Not every network file system locks folders.
	if (flock(folder->lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
		return fail(error, "another collector writes XML to %s; give each its own folder", folder->path);
	int file = open_owed(folder, O_RDONLY);
	if (file < 0)
		return errno == ENOENT ||
		       fail(error, "cannot read %s/" OWED_FILE ": %s", folder->path, strerror(errno));
	struct stat status = {0};
	fstat(file, &status);
	size_t size = MIN(status.st_size, OWED_BYTES_MAX);
	ssize_t length = read(file, buffer_extend(&folder->owed, size), size);
	close(file);
	folder->saved = folder->owed.length = MAX(length, 0) / ID_SIZE * ID_SIZE;
	return true;
}

struct xml_folder *xml_folder_open(const char *path, struct counter_registry *counters, struct error *error) {
	struct xml_folder *folder = allocate(1, sizeof(*folder));
	*folder = (struct xml_folder){.path = path, .lock = -1};
	if (!take_folder(folder, error)) {
		xml_folder_close(folder);
		return NULL;
	}
	counters_register(counters, counter_info, folder->counters, XML_COUNTERS);
	return folder;
}

void xml_folder_close(struct xml_folder *folder) {
	if (folder == NULL)
		return;
	if (folder->saved < folder->owed.length)
		log_warning("%zu records have no XML file; 'iutce export' can write them",
			    (folder->owed.length - folder->saved) / ID_SIZE);
	if (folder->lock >= 0)
		close(folder->lock);
	buffer_free(&folder->owed);
	free(folder);
}

void xml_folder_owe(struct xml_folder *folder, struct record_id id) {
	if (folder->owed.length < OWED_BYTES_MAX) {
		buffer_append(&folder->owed, &id, ID_SIZE);
		return;
	}
	counter_step(&folder->counters[DROPPED]);
	if (warning_is_due(&folder->warn_at))
		log_warning("too many records wait for %s, so some get no file; 'iutce export' can write them",
			    folder->path);
}

// If this fails, so does the writing of files, which says why.
void xml_folder_save(struct xml_folder *folder) {
	const struct buffer *owed = &folder->owed;
	counter_set(&folder->counters[OWED], owed->length / ID_SIZE);
	if (folder->saved == owed->length)
		return;
	size_t kept = MIN(folder->saved, owed->length), fresh = owed->length - kept;
	int file = open_owed(folder, O_WRONLY | O_CREAT);
	bool saved = file >= 0 && pwrite(file, owed->data + kept, fresh, (off_t)kept) == (ssize_t)fresh &&
		     ftruncate(file, (off_t)owed->length) == 0;
	folder->saved = saved ? owed->length : kept;
	if (file >= 0)
		close(file);
	if (owed->length == 0)
		unlinkat(folder->lock, OWED_FILE, 0);
}

struct dead_boot {
	struct xml_folder *folder;
	uint64_t boot;
};

static bool owe_if_of_boot(void *context, const struct record *record) {
	const struct dead_boot *dead = context;
	if (record->tags.id.boot == dead->boot)
		xml_folder_owe(dead->folder, record->tags.id);
	return true;
}

bool xml_folder_owe_open(struct xml_folder *folder, struct store *store, uint64_t boot, struct error *error) {
	bool found = store_find(store, &(struct store_filter){.only_open = true}, owe_if_of_boot,
				&(struct dead_boot){folder, boot}, error);
	xml_folder_save(folder);
	return found;
}

// One that is still open lost its commit, and is owed again when the probe repeats its end.
static bool write_file(void *context, const struct record *record) {
	struct xml_folder *folder = context;
	if (record->tags.end_reason == END_NONE)
		return true;
	folder->failed = !export_xml_file(folder->path, record, &folder->failure);
	counter_add(&folder->counters[FILES], !folder->failed);
	return true;
}

bool xml_folder_write(struct xml_folder *folder, struct store *store, uint64_t duration) {
	struct buffer *owed = &folder->owed;
	uint64_t began = clock_monotonic();
	if (began < folder->retry_at)
		return false;
	folder->failed = false;
	while (owed->length > 0 && !folder->failed && clock_monotonic() < began + duration) {
		struct record_id id;
		memcpy(&id, owed->data + owed->length - ID_SIZE, ID_SIZE);
		if (!store_get(store, id, write_file, folder, &folder->failure))
			folder->failed = true;
		if (!folder->failed)
			owed->length -= ID_SIZE;
	}
	xml_folder_save(folder);
	if (!folder->failed)
		return owed->length > 0;
	folder->retry_at = clock_monotonic() + SECOND;
	counter_step(&folder->counters[FAILURES]);
	if (warning_is_due(&folder->warn_at))
		log_warning("%s; the XML files are written once that is mended", folder->failure.text);
	return false;
}

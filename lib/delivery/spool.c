// Segment files of checksummed entries. A run never appends to an earlier run's segment, which may be torn.
#include "delivery/spool.h"

#include "base/folder.h"
#include "base/memory.h"
#include "delivery/catalogue.h"
#include "delivery/pace.h"
#include "record/wire.h"

#include <dirent.h>
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>
#include <zlib.h>

#define MAGIC "IUSP"
#define ENDING ".spool"

enum {
	SPOOL_VERSION = 1,
	SEGMENT_MAX = 8 << 20,
	SEGMENTS_LEAST = 8, // a segment frees its room only as a whole, so a small spool has small ones
	NUMBER_DIGITS = 12,
	FILE_NAME_SIZE = 21 + LANE_NAME_SIZE + sizeof(ENDING),
};

// Little-endian.
struct header {
	char magic[4];
	uint32_t version, length, batch_checksum, header_checksum;
};

_Static_assert(sizeof(struct header) == SPOOL_HEADER_SIZE, "the header has no padding");

struct spool {
	const char *path;
	int folder;
	uint64_t limit;
	uint64_t last_segment;
	struct dirent **inherited; // sorted; NULL once a lane has taken it
	int inherited_count;
	uint64_t warn_at;
	counter *counters;
};

static int is_segment(const struct dirent *entry) {
	const char *name = entry->d_name, *ending = strrchr(name, '.');
	return strspn(name, "0123456789") == NUMBER_DIGITS && name[NUMBER_DIGITS] == '-' && ending != NULL &&
	       strcmp(ending, ENDING) == 0;
}

static char *file_name(char out[FILE_NAME_SIZE], const struct spool_lane *lane, uint64_t segment) {
	snprintf(out, FILE_NAME_SIZE, "%0*" PRIu64 "-%s" ENDING, NUMBER_DIGITS, segment, lane->name);
	return out;
}

static bool take_folder(struct spool *spool, struct error *error) {
	if (!folder_make(spool->path, error))
		return false;
	spool->folder = open(spool->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (spool->folder < 0)
		return fail(error, "cannot open the spool %s: %s", spool->path, strerror(errno));
	if (access(spool->path, W_OK) != 0)
		return fail(error, "cannot write to the spool %s: %s", spool->path, strerror(errno));
	if (flock(spool->folder, LOCK_EX | LOCK_NB) != 0)
		return fail(error, "cannot lock the spool %s: %s", spool->path,
			    errno == EWOULDBLOCK ? "another probe is using it; give each probe its own"
						 : strerror(errno));
	spool->inherited_count = scandirat(spool->folder, ".", &spool->inherited, is_segment, alphasort);
	if (spool->inherited_count < 0)
		return fail(error, "cannot list the spool %s: %s", spool->path, strerror(errno));
	if (spool->inherited_count > 0)
		spool->last_segment = strtoull(spool->inherited[spool->inherited_count - 1]->d_name, NULL, 10);
	return true;
}

static void free_spool(struct spool *spool) {
	for (int i = 0; i < spool->inherited_count; i++)
		free(spool->inherited[i]);
	free(spool->inherited);
	if (spool->folder >= 0)
		close(spool->folder);
	free(spool);
}

struct spool *spool_open(const char *folder, uint64_t limit, counter *counters, struct error *error) {
	struct spool *spool = allocate(1, sizeof(*spool));
	*spool = (struct spool){.path = folder, .folder = -1, .limit = limit, .counters = counters};
	if (take_folder(spool, error))
		return spool;
	free_spool(spool);
	return NULL;
}

void spool_warn_of_strays(const struct spool *spool) {
	for (int i = 0; i < spool->inherited_count; i++) {
		if (spool->inherited[i] == NULL)
			continue;
		log_warning("%s/%s is for a route that is no longer configured, and stays unsent; configure the route "
			    "again, or rename its files to end in -default" ENDING,
			    spool->path, spool->inherited[i]->d_name);
		return;
	}
}

void spool_close(struct spool *spool) {
	if (spool == NULL)
		return;
	DIR *folder = opendir(spool->path);
	for (struct dirent *entry; folder != NULL && (entry = readdir(folder)) != NULL;) {
		int file = is_segment(entry) ? openat(spool->folder, entry->d_name, O_RDONLY | O_CLOEXEC) : -1;
		if (file < 0)
			continue;
		if (fdatasync(file) != 0)
			log_warning("%s/%s may not have reached the disk: %s", spool->path, entry->d_name,
				    strerror(errno));
		close(file);
	}
	if (folder != NULL)
		closedir(folder);
	fsync(spool->folder);
	free_spool(spool);
}

static uint32_t checksum(const void *bytes, size_t length) {
	return htole32(crc32_z(0, bytes, length));
}

static struct header header_for(struct bytes batch) {
	struct header header = {MAGIC, htole32(SPOOL_VERSION), htole32(batch.length),
				checksum(batch.data, batch.length)};
	header.header_checksum = checksum(&header, offsetof(struct header, header_checksum));
	return header;
}

static void report_damage(struct spool *spool, const char *name, size_t offset) {
	counter_step(&spool->counters[SPOOL_DAMAGED]);
	log_warning("%s/%s is torn or corrupt at byte %zu; the batch there is lost, and the rest is sent", spool->path,
		    name, offset);
}

struct recovery {
	struct spool *spool;
	const char *name;
	spool_found *found;
	void *context;
	size_t batches;
};

// Checks only the headers, so that a large spool opens quickly. After damage, it looks for the next sound one.
static bool recover_entries(struct recovery *recovery, struct bytes file, struct error *error) {
	struct spool *spool = recovery->spool;
	size_t expected = 0;
	const uint8_t *end = file.data + file.length;
	for (const uint8_t *at = file.data; (at = memmem(at, end - at, MAGIC, strlen(MAGIC))) != NULL;) {
		struct header header;
		if ((size_t)(end - at) < sizeof(header))
			break;
		memcpy(&header, at, sizeof(header));
		bool sound = header.header_checksum == checksum(at, offsetof(struct header, header_checksum));
		if (sound && le32toh(header.version) > SPOOL_VERSION)
			return fail(
				error,
				"%s/%s has spool format %u, and this release reads up to %u; use the release that wrote it",
				spool->path, recovery->name, le32toh(header.version), SPOOL_VERSION);
		struct spool_place place = {strtoull(recovery->name, NULL, 10), at - file.data, le32toh(header.length)};
		if (!sound || place.length > WIRE_BATCH_MAX || place.length > (size_t)(end - at) - sizeof(header)) {
			at++;
			continue;
		}
		if (place.offset != expected)
			report_damage(spool, recovery->name, expected);
		recovery->found(recovery->context, place);
		recovery->batches++;
		counter_add(&spool->counters[SPOOL_BYTES], sizeof(header) + place.length);
		at += sizeof(header) + place.length;
		expected = at - file.data;
	}
	if (expected != file.length)
		report_damage(spool, recovery->name, expected);
	return true;
}

static bool recover_segment(struct recovery *recovery, struct error *error) {
	struct spool *spool = recovery->spool;
	struct stat status = {0};
	void *content = MAP_FAILED;
	int file = openat(spool->folder, recovery->name, O_RDONLY | O_CLOEXEC);
	if (file >= 0 && fstat(file, &status) == 0)
		content = status.st_size > 0 ? mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, file, 0) : NULL;
	bool sound = content != MAP_FAILED ||
		     fail(error, "cannot read %s/%s: %s", spool->path, recovery->name, strerror(errno));
	if (file >= 0)
		close(file);
	if (sound && content != NULL) {
		sound = recover_entries(recovery, (struct bytes){content, status.st_size}, error);
		munmap(content, status.st_size);
	}
	if (sound && recovery->batches == 0)
		unlinkat(spool->folder, recovery->name, 0);
	return sound;
}

bool spool_lane_open(struct spool_lane *lane, struct spool *spool, const char *name, spool_found *found, void *context,
		     struct error *error) {
	*lane = (struct spool_lane){.spool = spool};
	snprintf(lane->name, sizeof(lane->name), "%s", name);
	for (int i = 0; i < spool->inherited_count; i++) {
		char own[FILE_NAME_SIZE];
		struct dirent *entry = spool->inherited[i];
		if (entry == NULL ||
		    strcmp(entry->d_name, file_name(own, lane, strtoull(entry->d_name, NULL, 10))) != 0)
			continue;
		if (!recover_segment(&(struct recovery){spool, own, found, context}, error))
			return false;
		free(entry);
		spool->inherited[i] = NULL;
	}
	return true;
}

void spool_lane_close(struct spool_lane *lane) {
	if (lane->end.segment == 0)
		return;
	char name[FILE_NAME_SIZE];
	close(lane->file);
	if (lane->end.offset == 0)
		unlinkat(lane->spool->folder, file_name(name, lane, lane->end.segment), 0);
	lane->end = (struct spool_place){0};
}

static bool refuse(struct spool *spool, enum link_counter reason, const char *why) {
	counter_step(&spool->counters[reason]);
	if (warning_is_due(&spool->warn_at))
		log_warning("cannot write to the spool %s: %s; batches wait in memory while there is room", spool->path,
			    why);
	return false;
}

static bool begin_segment(struct spool_lane *lane) {
	char name[FILE_NAME_SIZE];
	struct spool *spool = lane->spool;
	file_name(name, lane, ++spool->last_segment);
	lane->file = openat(spool->folder, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (lane->file >= 0)
		lane->end.segment = spool->last_segment;
	return lane->file >= 0;
}

bool spool_write(struct spool_lane *lane, struct bytes batch, struct spool_place *out) {
	struct spool *spool = lane->spool;
	size_t size = SPOOL_HEADER_SIZE + batch.length;
	if (counter_get(&spool->counters[SPOOL_BYTES]) + size > spool->limit)
		return refuse(spool, SPOOL_FULL, "it has reached spool_size");
	if (lane->end.offset >= MIN(spool->limit / SEGMENTS_LEAST, SEGMENT_MAX))
		spool_lane_close(lane);
	if (lane->end.segment == 0 && !begin_segment(lane))
		return refuse(spool, SPOOL_WRITE_FAILURES, strerror(errno));

	struct header header = header_for(batch);
	struct iovec parts[] = {{&header, sizeof(header)}, {(void *)batch.data, batch.length}};
	ssize_t written = pwritev(lane->file, parts, ARRAY_SIZE(parts), lane->end.offset);
	if (written != (ssize_t)size) {
		refuse(spool, SPOOL_WRITE_FAILURES, strerror(written < 0 ? errno : ENOSPC));
		if (ftruncate(lane->file, lane->end.offset) != 0)
			spool_lane_close(lane); // the torn end stays, and nothing follows it
		return false;
	}
	*out = (struct spool_place){lane->end.segment, lane->end.offset, batch.length};
	lane->end.offset += size;
	counter_add(&spool->counters[SPOOL_BYTES], size);
	counter_step(&spool->counters[SPOOL_BATCHES_WRITTEN]);
	return true;
}

enum spool_reading spool_read(struct spool_lane *lane, struct spool_place place, struct buffer *scratch,
			      struct bytes *batch) {
	char name[FILE_NAME_SIZE];
	int file = openat(lane->spool->folder, file_name(name, lane, place.segment), O_RDONLY | O_CLOEXEC);
	if (file < 0 && (errno == EMFILE || errno == ENFILE || errno == ENOMEM))
		return SPOOL_TRY_LATER;
	size_t size = SPOOL_HEADER_SIZE + place.length;
	scratch->length = 0;
	bool whole = file >= 0 && pread(file, buffer_extend(scratch, size), size, place.offset) == (ssize_t)size;
	if (file >= 0)
		close(file);
	if (whole) {
		*batch = (struct bytes){scratch->data + SPOOL_HEADER_SIZE, place.length};
		struct header header = header_for(*batch);
		if (memcmp(&header, scratch->data, sizeof(header)) == 0)
			return SPOOL_READ;
	}
	report_damage(lane->spool, name, place.offset);
	return SPOOL_LOST;
}

void spool_release(struct spool_lane *lane, struct spool_place place, bool last_of_segment) {
	lane->released += SPOOL_HEADER_SIZE + place.length;
	if (!last_of_segment)
		return;
	if (place.segment == lane->end.segment)
		spool_lane_close(lane);
	char name[FILE_NAME_SIZE];
	unlinkat(lane->spool->folder, file_name(name, lane, place.segment), 0);
	counter_add(&lane->spool->counters[SPOOL_BYTES], -lane->released);
	lane->released = 0;
}

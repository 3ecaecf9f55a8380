// Batches on disk, in the form that docs/delivery.md gives. Each route has a lane: a queue of segment files.
// One thread owns a spool and its lanes.
#pragma once

#include "base/buffer.h"
#include "base/counters.h"
#include "base/log.h"

enum {
	SPOOL_HEADER_SIZE = 20,
	LANE_NAME_SIZE = 64,
};

struct spool;

struct spool_place {
	uint64_t segment; // from 1
	uint32_t offset;  // of the header
	uint32_t length;  // of the batch
};

struct spool_lane {
	struct spool *spool;
	char name[LANE_NAME_SIZE];
	int file; // the segment being written, while `end.segment` is not 0
	struct spool_place end;
	uint64_t released; // bytes of the oldest segment
};

// Makes the folder if it is missing, and locks it. `counters` are those of catalogue.h.
struct spool *spool_open(const char *folder, uint64_t limit, counter *counters, struct error *error);
// Once every lane is open: warns of segments that belong to none.
void spool_warn_of_strays(const struct spool *spool);
// Makes the files durable. Close the lanes first.
void spool_close(struct spool *spool);

// Calls `found` for each batch that an earlier run left, oldest first.
typedef void spool_found(void *context, struct spool_place place);
bool spool_lane_open(struct spool_lane *lane, struct spool *spool, const char *name, spool_found *found, void *context,
		     struct error *error);
void spool_lane_close(struct spool_lane *lane);

// False, counted and logged if there is no room.
bool spool_write(struct spool_lane *lane, struct bytes batch, struct spool_place *out);

enum spool_reading {
	SPOOL_READ,
	SPOOL_TRY_LATER,
	SPOOL_LOST, // counted and logged
};

// Replaces the content of `scratch`, into which `batch` then points.
enum spool_reading spool_read(struct spool_lane *lane, struct spool_place place, struct buffer *scratch,
			      struct bytes *batch);
// Batches are released oldest first. A segment's file goes with its last.
void spool_release(struct spool_lane *lane, struct spool_place place, bool last_of_segment);

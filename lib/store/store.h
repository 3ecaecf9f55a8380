// The collector's store: SQLite in a folder, or ClickHouse at a clickhouse:// address.
// One thread uses a handle; threads and processes may each have their own on one store.
#pragma once

#include "record/wire.h"

struct store;

enum store_mode {
	STORE_READ,   // must exist
	STORE_MODIFY, // must exist
	STORE_CREATE, // made if missing
};

struct store *store_open(const char *address, enum store_mode mode, struct error *error);
// What was appended and not committed is dropped.
void store_close(struct store *store);
// Its address, fit for a log.
const char *store_name(const struct store *store);
bool store_is_clickhouse(const char *address);

// Copies what it needs. A batch that the store already has changes nothing. A message may come for a record whose
// start went to another collector or was lost, and an end whose count is above what arrived sets delivery_loss.
bool store_append(struct store *store, const struct wire_batch *batch, struct error *error);
// Makes every batch appended so far durable. After a failure of either call, all since the last commit must be
// appended again. Call it a few times a second even with nothing appended: under load, readers see open records late,
// and each call brings more of them up to date.
bool store_commit(struct store *store, struct error *error);

// The boots that have open records. The caller frees the array.
bool store_open_boots(struct store *store, uint64_t **boots, size_t *count, struct error *error);
// Ends a dead probe's open records as lost. If the probe was only away, its later events still correct them.
bool store_close_lost(struct store *store, uint64_t boot, struct error *error);

// Members that are zero or NULL match everything.
struct store_filter {
	const char *imsi, *imei; // digits; with a trailing '*', a prefix. An IMEI matches an IMEISV on 14 digits
	const char *reference;   // lower-case hex; with a trailing '*', a prefix
	const char *any;         // a prefix of the IMSI, the IMEI(SV) or the reference
	bool has_trsr, has_rnc;
	uint16_t trsr;
	struct rnc_identity rnc; // a `plmn` of 0 matches any
	uint64_t since, until;   // records that overlap this time; an open one reaches into the future
	enum activity activity;
	enum outcome outcome;
	bool only_open;
	// Records come by start time, then id. For the next page, give the last record's.
	bool newest_first;
	uint64_t after_start;
	struct record_id after_id;
	size_t limit; // 0 is none
	bool with_messages;
};

// The record is valid only during the call. Return false to stop.
typedef bool store_visit(void *context, const struct record *record);

// Open records are found too.
bool store_find(struct store *store, const struct store_filter *filter, store_visit *visit, void *context,
		struct error *error);
// Visits the record, with its messages, if there is one.
bool store_get(struct store *store, struct record_id id, store_visit *visit, void *context, struct error *error);
// The total trace that a record is part of: the records of its reference and UE from all RNCs and probes, and those
// linked to them by relocation, in order and with their messages.
bool store_total_trace(struct store *store, struct record_id id, store_visit *visit, void *context,
		       struct error *error);

// Removes a subscriber's records, from the files too.
bool store_erase(struct store *store, digits imsi, uint64_t *erased, struct error *error);
// Removes the oldest records past either limit, where 0 is none. Does a bounded amount of work: call it regularly,
// and soon again if it removed any.
bool store_retain(struct store *store, uint64_t max_age, uint64_t max_bytes, uint64_t *removed, struct error *error);

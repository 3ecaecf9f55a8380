// The operator's watch list, compiled. It is read-only but for each worker's scratch, so a reload builds a new one.
#pragma once

#include "base/config.h"
#include "codec/identity.h"

struct watch_list;

// Compiles the expressions and the files' entries for `workers` workers. NULL on failure, naming the file and line.
struct watch_list *watch_list_load(const struct config_texts *expressions, const struct config_texts *files,
				   unsigned workers, struct error *error);
void watch_list_free(struct watch_list *list);
size_t watch_list_size(const struct watch_list *list);
bool watch_list_has_nas_patterns(const struct watch_list *list);

// These neither lock nor allocate. `worker` is the caller's number, from 0.
void watch_prefetch_imsi(const struct watch_list *list, digits imsi);
bool watch_matches_imsi(const struct watch_list *list, unsigned worker, digits imsi);
// For an IMEI or an IMEISV.
bool watch_matches_equipment(const struct watch_list *list, unsigned worker, digits equipment);
bool watch_matches_nas(const struct watch_list *list, unsigned worker, struct bytes nas);

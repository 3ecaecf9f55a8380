// A few read handles on the store, lent to requests in turn, which bounds the load of queries. Any thread may call.
#pragma once

#include "store/store.h"

struct readers;

struct readers *readers_create(const char *address);
// None may be on loan.
void readers_destroy(struct readers *readers);

// Waits a while for a free one. NULL if none came free, or if the store does not open.
struct store *readers_borrow(struct readers *readers, struct error *error);
// A handle that failed is closed, so that the next request starts afresh.
void readers_return(struct readers *readers, struct store *store, bool failed);

// TMSIs and P-TMSIs, and whose they are. One is unique only within its location or routing area.
#pragma once

#include "base/index.h"
#include "codec/identity.h"

// Absent while `area` is 0.
struct temporary_key {
	uint64_t area; // with the domain
	uint32_t identity;
} __attribute__((packed, aligned(4)));

struct temporary_entry {
	digits imsi; // 0 if it went to someone unknown
	struct temporary_key key;
	uint32_t second;
	uint32_t newer;   // in a ring by age, so the newest leads to the oldest
	bool was_renewed; // since it took its place there
};

// It grows only while its oldest entry is still current. When it is full, that entry goes.
struct temporary_table {
	struct temporary_entry *entries;
	struct index index;
	uint32_t capacity;
	uint32_t count;
	uint32_t newest;
	uint32_t lifetime; // in seconds
	uint64_t seed;
};

void temporary_init(struct temporary_table *table, uint32_t capacity, uint64_t lifetime);
void temporary_free(struct temporary_table *table);

// Absent unless the area is known as fully as the domain needs.
struct temporary_key temporary_key(enum domain domain, struct area area, uint32_t identity);
void temporary_prefetch(const struct temporary_table *table, struct temporary_key key);
// For prefetching: probably its entry, or else another.
const struct temporary_entry *temporary_guess(const struct temporary_table *table, struct temporary_key key);
// 0 if unknown or too old.
digits temporary_find(const struct temporary_table *table, struct temporary_key key, uint64_t time);
// An IMSI of 0 forgets it. False if another had to go before its time.
bool temporary_learn(struct temporary_table *table, struct temporary_key key, digits imsi, uint64_t time);

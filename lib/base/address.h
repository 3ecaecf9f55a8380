// IP addresses of either version.
#pragma once

#include "base/common.h"

#include <string.h>

enum {
	IP_TEXT_SIZE = 46,
};

// IPv4 is held as ::ffff:a.b.c.d. All zero means that there is none, as on a link type without IP.
struct ip_address {
	uint8_t bytes[16];
};

static inline struct ip_address ip_from_v4(const uint8_t bytes[4]) {
	struct ip_address address = {.bytes = {[10] = 0xff, [11] = 0xff}};
	memcpy(address.bytes + 12, bytes, 4);
	return address;
}

static inline bool ip_is_v4(const struct ip_address *address) {
	static const uint8_t prefix[12] = {[10] = 0xff, [11] = 0xff};
	return memcmp(address->bytes, prefix, sizeof(prefix)) == 0;
}

static inline bool ip_equal(const struct ip_address *left, const struct ip_address *right) {
	return memcmp(left, right, sizeof(*left)) == 0;
}

static inline bool ip_is_set(const struct ip_address *address) {
	return !ip_equal(address, &(struct ip_address){0});
}

char *ip_text(char out[IP_TEXT_SIZE], const struct ip_address *address);
bool ip_parse(const char *text, struct ip_address *out);

// A node is a point code or, with this bit, one end of an association that has none (SUA, RUA).
#define NODE_IS_ASSOCIATION UINT32_C(0x80000000)

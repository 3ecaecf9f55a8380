// Builds frames for transport's tests, from the inside out.
#pragma once

#include "base/common.h"

enum {
	RNC_POINT_CODE = 101,
	CN_POINT_CODE = 202,
	PPID_M3UA = 3,
	CHUNK_WHOLE = 3,
};

struct octets {
	size_t length;
	uint8_t data[2048];
};

// One direction of an association. An address is the last bytes of one in 10.0.0.0/8.
struct leg {
	uint32_t source, destination;
	uint16_t source_port, destination_port;
	uint32_t tag;
};

extern const struct leg uplink, downlink;

// Hex digits stand for themselves. %1 to %4 take an unsigned of so many bytes, big-endian; %r takes a local reference,
// %o a struct octets, %c the same after a length octet, and %t a string.
struct octets octets(const char *format, ...);
struct octets part_of(struct octets whole, size_t offset, size_t length);

// A well-formed envelope of `length` bytes (5 to 131, or from 133) whose content follows from `mark`.
struct octets ranap_of(size_t length, uint8_t mark);
struct octets dt1_of(uint32_t reference, bool more, struct octets data);
struct octets parameter_of(uint16_t tag, struct octets value);
struct octets sigtran_of(uint8_t class, uint8_t type, struct octets body);
// From the RNC to the core network.
struct octets m3ua_of(struct octets sccp);
struct octets rua_of(uint8_t procedure, uint32_t context, bool ps, struct octets ranap);
struct octets chunk_of(uint32_t tsn, uint8_t flags, uint32_t ppid, struct octets data);
// A DATA chunk with a DT1 for `reference`.
struct octets message_chunk(uint32_t tsn, uint32_t reference);
struct octets sack_of(uint32_t tsn);
struct octets sctp_of(struct leg leg, struct octets chunks);
struct octets udp_of(uint16_t source_port, uint16_t destination_port, struct octets payload);
struct octets ipv4_of(struct leg leg, uint8_t protocol, struct octets payload);
struct octets ipv4_fragment_of(uint8_t protocol, uint16_t id, size_t offset, bool more, struct octets payload);
struct octets ipv6_of(uint8_t protocol, struct octets payload);
struct octets ethernet_of(uint16_t type, struct octets payload);
// Ethernet, IPv4 and SCTP around the chunks.
struct octets frame_of(struct leg leg, struct octets chunks);

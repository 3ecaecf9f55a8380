// The short cut for nearly every frame of a tap: Ethernet, at most one VLAN tag, and a whole IP packet without
// options. It gives the same results as unwrap_frame.
#pragma once

#include "transport/packet.h"

enum {
	PLAIN_IPV4 = 0x45,
	// No shorter frame is looked at, so that the headers need no further checks.
	PLAIN_SHORTEST = ETHERNET_ADDRESSES + VLAN_TAG + 2 + IPV4_HEADER + UDP_HEADER,
};

// Where the frame's ethertype stands, after any one tag; NULL if the short cut is not for it.
static inline const uint8_t *plain_ethertype(const struct frame *frame) {
	if (UNLIKELY(frame->link_type != LINK_ETHERNET || frame->length < PLAIN_SHORTEST))
		return NULL;
	const uint8_t *type = frame->data + ETHERNET_ADDRESSES;
	return load_be16(type) == ETHERTYPE_VLAN ? type + VLAN_TAG : type;
}

static inline bool plain_is_ipv4(const uint8_t *type, uint8_t protocol) {
	const uint8_t *ip = type + 2;
	return ip[9] == protocol && load_be16(type) == ETHERTYPE_IPV4 && ip[0] == PLAIN_IPV4 &&
	       (load_be16(ip + 6) & (IPV4_MORE_FRAGMENTS | IPV4_OFFSET_MASK)) == 0 &&
	       load_be16(ip + 2) >= IPV4_HEADER + UDP_HEADER;
}

static inline bool plain_is_user_plane(const struct frame *frame) {
	const uint8_t *type = plain_ethertype(frame);
	if (type == NULL)
		return false;
	const uint8_t *ip = type + 2;
	if (plain_is_ipv4(type, PROTOCOL_UDP))
		return udp_is_user_plane(ip + IPV4_HEADER);
	return load_be16(type) == ETHERTYPE_IPV6 && ip[6] == PROTOCOL_UDP && ip[0] >> 4 == 6 &&
	       frame->length >= PLAIN_SHORTEST + IPV6_HEADER - IPV4_HEADER && load_be16(ip + 4) >= UDP_HEADER &&
	       udp_is_user_plane(ip + IPV6_HEADER);
}

// Lists the frames, of at most BURST_FRAMES, that are not plain user plane, and starts to fetch the rest of each.
static inline size_t plain_sift(const struct frame *frames, size_t count, const struct frame **kept) {
	size_t kept_count = 0;
	for (size_t i = 0; i < count; i++)
		cache_prefetch(frames[i].data + ETHERNET_ADDRESSES);
	for (size_t i = 0; i < count; i++) {
		if (plain_is_user_plane(&frames[i]))
			continue;
		cache_prefetch(frames[i].data + CACHE_LINE);
		cache_prefetch(frames[i].data + 2 * CACHE_LINE);
		kept[kept_count++] = &frames[i];
	}
	return kept_count;
}

// As ip_from_v4, but in one store: a load that spans two recent stores has to wait for both to reach the cache.
static inline void plain_set_address(struct ip_address *address, const uint8_t bytes[4]) {
	uint32_t mapped __attribute__((vector_size(16))) = {0, 0, htobe32(0xffff), htobe32(load_be32(bytes))};
	memcpy(address, &mapped, sizeof(mapped));
}

// Starts the packet at its SCTP header. False if the frame is anything but plain SCTP over IPv4.
static inline bool plain_unwrap_sctp(struct packet *packet, const struct frame *frame) {
	const uint8_t *type = plain_ethertype(frame);
	if (UNLIKELY(type == NULL || !plain_is_ipv4(type, PROTOCOL_SCTP)))
		return false;
	const uint8_t *ip = type + 2;
	size_t length = load_be16(ip + 2);
	if (UNLIKELY(length > frame->length - (size_t)(ip - frame->data)))
		return false;
	packet_start(packet, frame);
	if (type != frame->data + ETHERNET_ADDRESSES)
		packet->vlans[packet->vlan_count++] = load_be16(type - 2) & VLAN_ID_MASK;
	plain_set_address(&packet->message.source_address, ip + 12);
	plain_set_address(&packet->message.destination_address, ip + 16);
	packet->in.at = ip + IPV4_HEADER;
	packet->in.end = ip + length;
	return true;
}

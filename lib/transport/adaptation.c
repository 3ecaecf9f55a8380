// Tells the protocols on SCTP apart by their content, since ports and payload protocol identifiers are often wrong.
#include "transport/layers.h"

enum {
	COMMON_HEADER = 8,
	VERSION = 1,

	// The SIGTRAN adaptation layers share one numbering of message classes.
	CLASS_M3UA_TRANSFER = 1,
	CLASS_IUA_BOUNDARY = 5,
	CLASS_M2UA_USER = 6,
	CLASS_SUA_CONNECTIONLESS = 7,
	CLASS_SUA_CONNECTION = 8,
	CLASS_M2PA = 11,

	PPID_M2UA = 2,
	PPID_M2PA = 5,
	PPID_RUA = 19,
};

static bool announces(uint32_t ppid, uint32_t lowest, uint32_t highest) {
	uint32_t in_order = MIN(ppid, __builtin_bswap32(ppid));
	return in_order >= lowest && in_order <= highest;
}

static inline enum fate read_class(struct transport *transport, struct packet *packet, struct bytes data) {
	struct bytes body = {data.data + COMMON_HEADER, data.length - COMMON_HEADER};
	uint8_t class = data.data[2], type = data.data[3];
	if (LIKELY(class == CLASS_M3UA_TRANSFER))
		return m3ua_read(transport, packet, body, type);
	switch (class) {
	case CLASS_M2UA_USER:
		return m2ua_read(transport, packet, body, type);
	case CLASS_M2PA:
		return m2pa_read(transport, packet, body, type);
	case CLASS_SUA_CONNECTIONLESS:
		return sua_read_connectionless(transport, packet, body, type);
	case CLASS_SUA_CONNECTION:
		return sua_read_connection(transport, packet, body, type);
	default:
		return class < CLASS_M2PA && class != CLASS_IUA_BOUNDARY ? FATE_MANAGEMENT : FATE_OTHER_SCTP;
	}
}

enum fate adaptation_read(struct transport *transport, struct packet *packet, struct bytes data, uint32_t ppid) {
	if (LIKELY(data.length >= COMMON_HEADER && data.data[0] == VERSION)) {
		// Senders differ on whether the length, or the chunk, includes the last padding.
		size_t length = load_be32(data.data + 4);
		if (LIKELY(length == data.length))
			return read_class(transport, packet, data);
		if (length >= COMMON_HEADER && length <= roundup(data.length, 4) &&
		    (length + 4 > data.length || announces(ppid, PPID_M2UA, PPID_M2PA)))
			return read_class(transport, packet, (struct bytes){data.data, MIN(length, data.length)});
	}
	enum fate fate = rua_read(transport, packet, data, announces(ppid, PPID_RUA, PPID_RUA));
	return fate == FATE_OTHER_SCTP && announces(ppid, PPID_M2UA, PPID_M2PA) ? FATE_MALFORMED : fate;
}

// M2PA (RFC 4165 2).
#include "transport/layers.h"

enum {
	TYPE_USER_DATA = 1,
	SEQUENCE_NUMBERS = 8,
	BEFORE_MTP3 = SEQUENCE_NUMBERS + 1, // and the priority octet
};

enum fate m2pa_read(struct transport *transport, struct packet *packet, struct bytes body, uint8_t type) {
	if (body.length < SEQUENCE_NUMBERS)
		return FATE_MALFORMED;
	// User data without data is an acknowledgement.
	if (type != TYPE_USER_DATA || body.length == SEQUENCE_NUMBERS)
		return FATE_MANAGEMENT;
	return mtp3_read(transport, packet, (struct bytes){body.data + BEFORE_MTP3, body.length - BEFORE_MTP3});
}

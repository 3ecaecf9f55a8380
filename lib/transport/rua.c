// RUA, which carries RANAP on Iuh (TS 25.468).
#include "transport/envelope.h"
#include "transport/layers.h"

enum {
	INITIATING_MESSAGE = 0,
	PROCEDURE_CONNECT = 1,
	PROCEDURE_DIRECT_TRANSFER = 2,
	PROCEDURE_DISCONNECT = 3,
	PROCEDURE_CONNECTIONLESS_TRANSFER = 4,

	IE_CONTEXT_ID = 3,
	IE_RANAP_MESSAGE = 4,
	IE_CN_DOMAIN_INDICATOR = 7,
	DOMAIN_IS_PS = 0x80,
};

static const uint8_t kinds[] = {
	[PROCEDURE_CONNECT] = TRANSPORT_REQUEST,
	[PROCEDURE_DIRECT_TRANSFER] = TRANSPORT_DATA,
	[PROCEDURE_DISCONNECT] = TRANSPORT_RELEASED,
	[PROCEDURE_CONNECTIONLESS_TRANSFER] = TRANSPORT_UNITDATA,
};

struct contents {
	struct bytes ranap;
	uint32_t reference;
	bool has_context, has_domain;
};

static bool read_ies(struct cursor in, struct contents *out) {
	cursor_skip(&in, 1); // the extension and presence bits
	for (size_t count = cursor_be16(&in); count > 0 && cursor_ok(&in); count--) {
		uint16_t id = cursor_be16(&in);
		cursor_skip(&in, 1); // criticality
		struct cursor value = per_take_counted(&in);
		if (id == IE_CONTEXT_ID && cursor_left(&value) == 3) {
			out->reference |= cursor_be24(&value);
			out->has_context = true;
		} else if (id == IE_CN_DOMAIN_INDICATOR && cursor_left(&value) == 1) {
			out->reference |= cursor_u8(&value) & DOMAIN_IS_PS ? RUA_PS_DOMAIN : 0;
			out->has_domain = true;
		} else if (id == IE_RANAP_MESSAGE) {
			struct cursor ranap = per_take_counted(&value);
			if (!cursor_ok(&ranap))
				return false;
			out->ranap = bytes_left(&ranap);
		}
	}
	return cursor_ok(&in);
}

// HNBAP shares the association and the envelope, and other protocols the envelope; none has these IEs.
static bool is_complete(const struct contents *contents, uint8_t kind, bool announced) {
	if (kind != TRANSPORT_UNITDATA && !(contents->has_context && contents->has_domain))
		return false;
	return announced || envelope_fits(contents->ranap) ||
	       (kind == TRANSPORT_RELEASED && contents->ranap.length == 0);
}

enum fate rua_read(struct transport *transport, struct packet *packet, struct bytes data, bool announced) {
	struct cursor in = cursor_over(data.data, data.length);
	uint8_t choice = cursor_u8(&in);
	uint8_t procedure = cursor_u8(&in);
	if (choice != INITIATING_MESSAGE || procedure < PROCEDURE_CONNECT || procedure >= ARRAY_SIZE(kinds))
		return FATE_OTHER_SCTP;
	cursor_skip(&in, 1); // criticality
	struct contents contents = {.ranap.data = data.data};
	if (!read_ies(per_take_counted(&in), &contents) || !is_complete(&contents, kinds[procedure], announced))
		return announced ? FATE_MALFORMED : FATE_OTHER_SCTP;

	struct transport_message *message = &packet->message;
	message->carrier = CARRIER_RUA;
	message->kind = kinds[procedure];
	message->source_reference = message->destination_reference = contents.reference;
	message->subsystem = 0;
	use_association_nodes(packet);
	return deliver_message(transport, packet, contents.ranap);
}

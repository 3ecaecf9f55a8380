// SUA's connectionless and connection-oriented messages (RFC 3868 3.2 and 3.3).
#include "transport/parameters.h"
#include "transport/segments.h"

enum {
	TYPE_CLDT = 1,
	TYPE_CORE = 1,
	TYPE_COAK = 2,
	TYPE_COREF = 3,
	TYPE_RELRE = 4,
	TYPE_RELCO = 5,
	TYPE_CODT = 8,
	TYPE_COIT = 11,

	TAG_SOURCE_ADDRESS = 0x0102,
	TAG_DESTINATION_ADDRESS = 0x0103,
	TAG_SOURCE_REFERENCE = 0x0104,
	TAG_DESTINATION_REFERENCE = 0x0105,
	TAG_SEQUENCE_NUMBER = 0x0107,
	TAG_DATA = 0x010b,
	TAG_SEGMENTATION = 0x0117,
	TAG_SUBSYSTEM = 0x8003,

	MORE_DATA = 0x0100,
	HAS_SOURCE = 1,
	HAS_DESTINATION = 2,
	HAS_BOTH = HAS_SOURCE | HAS_DESTINATION,
};

struct layout {
	uint8_t kind;
	uint8_t references; // that it must have
};

static const struct layout connection_layouts[] = {
	[TYPE_CORE] = {TRANSPORT_REQUEST, HAS_SOURCE},         [TYPE_COAK] = {TRANSPORT_CONFIRM, HAS_BOTH},
	[TYPE_COREF] = {TRANSPORT_REFUSED, HAS_DESTINATION},   [TYPE_RELRE] = {TRANSPORT_RELEASED, HAS_BOTH},
	[TYPE_RELCO] = {TRANSPORT_RELEASE_COMPLETE, HAS_BOTH}, [TYPE_CODT] = {TRANSPORT_DATA, HAS_DESTINATION},
	[TYPE_COIT] = {TRANSPORT_INACTIVITY_TEST, HAS_BOTH},
};

static uint8_t subsystem_of(struct bytes address) {
	struct cursor in = cursor_over(address.data, address.length);
	cursor_skip(&in, 4); // routing and address indicators
	for (struct parameter parameter; parameter_next(&in, &parameter);)
		if (parameter.tag == TAG_SUBSYSTEM && parameter.value.length == 4)
			return parameter.value.data[3];
	return 0;
}

// Returns which reference the parameter was, if any.
static unsigned read_word(struct transport_message *message, struct user_data *user, struct parameter parameter) {
	uint32_t word = load_be32(parameter.value.data);
	switch (parameter.tag) {
	case TAG_SOURCE_REFERENCE:
		message->source_reference = word;
		return HAS_SOURCE;
	case TAG_DESTINATION_REFERENCE:
		message->destination_reference = word;
		return HAS_DESTINATION;
	case TAG_SEQUENCE_NUMBER:
		user->more = message->kind == TRANSPORT_DATA && word & MORE_DATA;
		return 0;
	case TAG_SEGMENTATION:
		user->segmentation = parameter.value.data;
		return 0;
	default:
		return 0;
	}
}

static enum fate read_message(struct transport *transport, struct packet *packet, struct bytes body,
			      struct layout layout) {
	struct transport_message *message = &packet->message;
	struct user_data user = {.data.data = body.data};
	unsigned references = 0;
	message->carrier = CARRIER_SUA;
	message->kind = layout.kind;
	message->source_reference = message->destination_reference = message->subsystem = 0;
	use_association_nodes(packet);

	struct cursor in = cursor_over(body.data, body.length);
	for (struct parameter parameter; parameter_next(&in, &parameter);) {
		if (parameter.tag == TAG_DATA)
			user.data = parameter.value;
		else if (parameter.tag == TAG_DESTINATION_ADDRESS)
			message->subsystem = subsystem_of(parameter.value);
		else if (parameter.tag == TAG_SOURCE_ADDRESS)
			user.calling_address = parameter.value;
		else if (parameter.value.length == 4)
			references |= read_word(message, &user, parameter);
	}
	if (!cursor_ok(&in) || (references & layout.references) != layout.references)
		return FATE_MALFORMED;
	return segments_deliver(transport, packet, &user);
}

enum fate sua_read_connection(struct transport *transport, struct packet *packet, struct bytes body, uint8_t type) {
	if (type >= ARRAY_SIZE(connection_layouts) || connection_layouts[type].references == 0)
		return FATE_OTHER_SCCP;
	return read_message(transport, packet, body, connection_layouts[type]);
}

enum fate sua_read_connectionless(struct transport *transport, struct packet *packet, struct bytes body, uint8_t type) {
	if (type != TYPE_CLDT)
		return FATE_OTHER_SCCP;
	return read_message(transport, packet, body, (struct layout){.kind = TRANSPORT_UNITDATA});
}

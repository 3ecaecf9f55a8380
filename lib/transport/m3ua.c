// M3UA transfer messages (RFC 4666 3.3).
#include "transport/layers.h"
#include "transport/parameters.h"

enum {
	TYPE_DATA = 1,
	TAG_PROTOCOL_DATA = 0x0210,
	TAG_DRAFT_PROTOCOL_DATA = 0x0002, // an MTP3 message as on the link
	LABEL = 12,
	POINT_CODE_MASK = 0xffffff,
};

static enum fate read_protocol_data(struct transport *transport, struct packet *packet, struct bytes data) {
	if (UNLIKELY(data.length < LABEL))
		return FATE_MALFORMED;
	if (UNLIKELY(data.data[8] != SERVICE_SCCP))
		return fate_of_service(data.data[8]);
	packet->message.source_node = load_be32(data.data) & POINT_CODE_MASK;
	packet->message.destination_node = load_be32(data.data + 4) & POINT_CODE_MASK;
	return sccp_read(transport, packet, (struct bytes){data.data + LABEL, data.length - LABEL});
}

enum fate m3ua_read(struct transport *transport, struct packet *packet, struct bytes body, uint8_t type) {
	struct cursor in = cursor_over(body.data, body.length);
	for (struct parameter parameter; type == TYPE_DATA && parameter_next(&in, &parameter);) {
		if (parameter.tag == TAG_PROTOCOL_DATA)
			return read_protocol_data(transport, packet, parameter.value);
		if (UNLIKELY(parameter.tag == TAG_DRAFT_PROTOCOL_DATA))
			return mtp3_read(transport, packet, parameter.value);
	}
	return FATE_MALFORMED;
}

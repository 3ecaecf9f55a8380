// M2UA data messages (RFC 3331 3.3.1.1).
#include "transport/layers.h"
#include "transport/parameters.h"

enum {
	TYPE_DATA = 1,
	TAG_PROTOCOL_DATA = 0x0300,
	TAG_TTC_PROTOCOL_DATA = 0x0301, // starts with the length indicator octet
};

enum fate m2ua_read(struct transport *transport, struct packet *packet, struct bytes body, uint8_t type) {
	if (type != TYPE_DATA)
		return FATE_MANAGEMENT;
	struct cursor in = cursor_over(body.data, body.length);
	for (struct parameter parameter; parameter_next(&in, &parameter);) {
		struct bytes value = parameter.value;
		if (parameter.tag == TAG_PROTOCOL_DATA)
			return mtp3_read(transport, packet, value);
		if (parameter.tag == TAG_TTC_PROTOCOL_DATA && value.length > 0)
			return mtp3_read(transport, packet, (struct bytes){value.data + 1, value.length - 1});
	}
	return FATE_MALFORMED;
}

// Builds the SCCP messages of a flow.
#include "synth/carry.h"

#include "synth/put.h"

#include <assert.h>

enum message_type {
	CONNECTION_REQUEST = 0x01,
	CONNECTION_CONFIRM = 0x02,
	CONNECTION_REFUSED = 0x03,
	RELEASED = 0x04,
	RELEASE_COMPLETE = 0x05,
	DATA_FORM_1 = 0x06,
	UNITDATA = 0x09,
	INACTIVITY_TEST = 0x10,
};

enum {
	PARAMETER_CALLING_PARTY = 0x04,
	PARAMETER_DATA = 0x0f,
	PROTOCOL_CLASS_2 = 2,
	RANAP_SUBSYSTEM = 142,
	ADDRESS_SIZE = 5, // with its length
	OPTIONAL_DATA_MAX = 128,
	DATA_MAX = 255,
	MESSAGE_MAX = DATA_MAX + 32,
};

static const struct bytes no_pdu;

static enum direction opposite(enum direction direction) {
	return direction == DIRECTION_UPLINK ? DIRECTION_DOWNLINK : DIRECTION_UPLINK;
}

static uint8_t *put_sender(uint8_t *at, const struct link *link, enum direction direction) {
	return put_little_endian(at, direction == DIRECTION_UPLINK ? link->rnc_reference : link->core_reference, 3);
}

// The type and the receiver's local reference, with which all but a request begin.
static uint8_t *put_start(uint8_t *at, enum message_type type, const struct link *link, enum direction direction) {
	*at = type;
	return put_sender(at + 1, link, opposite(direction));
}

// The address of the node that sends in this direction: point code and subsystem.
static uint8_t *put_address(uint8_t *at, const struct iu_interface *iu, enum direction direction) {
	uint32_t point_code = direction == DIRECTION_UPLINK ? iu->rnc->point.point_code : iu->core->point_code;
	return put_counted(at, OCTETS(0x43, point_code & 0xff, point_code >> 8, RANAP_SUBSYSTEM));
}

static uint8_t *put_last_parameters(uint8_t *at, struct bytes pdu) {
	if (pdu.length > 0)
		at = put_counted(put_bytes(at, OCTETS(PARAMETER_DATA)), pdu);
	return put_bytes(at, OCTETS(0));
}

static void send_message(struct link *link, enum direction direction, const uint8_t *start, const uint8_t *end,
			 struct bytes pdu) {
	flow_send(link->flow, link->iu, link, direction, (struct bytes){start, (size_t)(end - start)}, pdu);
}

static void request(struct link *link, enum direction direction, struct bytes pdu) {
	uint8_t message[MESSAGE_MAX] = {CONNECTION_REQUEST};
	uint8_t *at = put_sender(message + 1, link, direction);
	at = put_bytes(at, OCTETS(PROTOCOL_CLASS_2, 2, 1 + ADDRESS_SIZE));
	at = put_address(at, link->iu, opposite(direction));
	at = put_address(put_bytes(at, OCTETS(PARAMETER_CALLING_PARTY)), link->iu, direction);
	send_message(link, direction, message, put_last_parameters(at, pdu), pdu);
	link->state = LINK_REQUESTED;
	link->opened = direction;
	link->flow->totals->connections++;
	link_count(link, TALLY_CONNECTIONS);
}

static void confirm(struct link *link, struct bytes pdu) {
	enum direction direction = opposite(link->opened);
	uint8_t message[MESSAGE_MAX];
	uint8_t *at = put_sender(put_start(message, CONNECTION_CONFIRM, link, direction), link, direction);
	at = put_bytes(at, OCTETS(PROTOCOL_CLASS_2, pdu.length > 0));
	send_message(link, direction, message, pdu.length > 0 ? put_last_parameters(at, pdu) : at, pdu);
	link->state = LINK_OPEN;
}

static void send_segments(struct link *link, enum direction direction, struct bytes pdu) {
	for (size_t sent = 0; sent < pdu.length; sent += DATA_MAX) {
		bool more = pdu.length - sent > DATA_MAX;
		uint8_t message[MESSAGE_MAX];
		uint8_t *at = put_bytes(put_start(message, DATA_FORM_1, link, direction), OCTETS(more, 1));
		at = put_counted(at, (struct bytes){pdu.data + sent, more ? DATA_MAX : pdu.length - sent});
		if (sent == 0)
			send_message(link, direction, message, at, more ? no_pdu : pdu);
		else
			flow_send_at_once(link->flow, link, direction, (struct bytes){message, (size_t)(at - message)},
					  more ? no_pdu : pdu);
	}
}

void carry_on_link(struct link *link, enum direction direction, struct bytes pdu) {
	bool fits = pdu.length <= OPTIONAL_DATA_MAX;
	if (link->state == LINK_IDLE) {
		request(link, direction, fits ? pdu : no_pdu);
		if (fits)
			return;
	}
	if (link->state == LINK_REQUESTED) {
		bool rides = fits && link->answer_in_confirm && direction != link->opened;
		confirm(link, rides ? pdu : no_pdu);
		if (rides)
			return;
	}
	send_segments(link, direction, pdu);
}

void carry_unconnected(struct flow *flow, struct iu_interface *iu, const struct link *link, enum direction direction,
		       struct bytes pdu) {
	assert(pdu.length <= DATA_MAX);
	uint8_t message[MESSAGE_MAX];
	uint8_t *at = put_bytes(message, OCTETS(UNITDATA, 0, 3, 2 + ADDRESS_SIZE, 1 + 2 * ADDRESS_SIZE));
	at = put_address(put_address(at, iu, opposite(direction)), iu, direction);
	at = put_counted(at, pdu);
	flow_send(flow, iu, link, direction, (struct bytes){message, (size_t)(at - message)}, pdu);
}

void carry_refusal(struct link *link) {
	enum direction direction = opposite(link->opened);
	uint8_t message[MESSAGE_MAX];
	uint8_t *at = put_start(message, CONNECTION_REFUSED, link, direction);
	send_message(link, direction, message, put_bytes(at, OCTETS(1, 0)), no_pdu); // end user congestion
}

void carry_inactivity_test(struct link *link, enum direction direction) {
	uint8_t message[MESSAGE_MAX];
	uint8_t *at = put_sender(put_start(message, INACTIVITY_TEST, link, direction), link, direction);
	send_message(link, direction, message, put_bytes(at, OCTETS(PROTOCOL_CLASS_2, 0, 0, 0)), no_pdu);
}

void carry_release(struct link *link) {
	uint8_t message[MESSAGE_MAX];
	uint8_t *at = put_sender(put_start(message, RELEASED, link, DIRECTION_DOWNLINK), link, DIRECTION_DOWNLINK);
	send_message(link, DIRECTION_DOWNLINK, message, put_bytes(at, OCTETS(0, 0)), no_pdu); // end user originated
	at = put_sender(put_start(message, RELEASE_COMPLETE, link, DIRECTION_UPLINK), link, DIRECTION_UPLINK);
	send_message(link, DIRECTION_UPLINK, message, at, no_pdu);
	link->state = LINK_RELEASED;
}

// Takes a frame's outer headers off, one after another, to a bounded depth.
#include "transport/packet.h"

static enum layer (*const steps[LAYER_NONE])(struct packet *) = {
	[LAYER_ETHERNET] = ethernet_unwrap,
	[LAYER_ETHERTYPE] = ethertype_unwrap,
	[LAYER_MPLS] = mpls_unwrap,
	[LAYER_IP] = ip_unwrap,
	[LAYER_IP_PAYLOAD] = ip_payload_unwrap,
	[LAYER_EXPORTED_PDU] = exported_pdu_unwrap,
};

enum layer unwrap_from(struct packet *packet, enum layer layer) {
	while (cursor_ok(&packet->in) && layer < LAYER_NONE) {
		if (++packet->layers > PACKET_MAX_LAYERS)
			return packet_ends(packet, FATE_TOO_DEEP);
		layer = steps[layer](packet);
	}
	return cursor_ok(&packet->in) ? layer : packet_ends(packet, packet_shortfall(packet));
}

enum layer unwrap_frame(struct packet *packet, const struct frame *frame) {
	packet->message = (struct transport_message){0};
	packet_start(packet, frame);
	packet->cut = frame->length < frame->wire_length;
	packet->in = cursor_over(frame->data, frame->length);
	return unwrap_from(packet, link_unwrap(packet));
}

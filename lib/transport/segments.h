// Joins the segments of SCCP and SUA messages, and delivers the messages.
#pragma once

#include "transport/layers.h"

// What a message holds besides its kind and references.
struct user_data {
	struct bytes data;
	bool more;                   // the next data message of the connection continues it
	const uint8_t *segmentation; // the four octets of a connectionless segment, or NULL
	struct bytes calling_address;
};

enum fate segments_join(struct transport *transport, struct packet *packet, const struct user_data *user);

static inline enum fate segments_deliver(struct transport *transport, struct packet *packet,
					 const struct user_data *user) {
	if (LIKELY(!user->more && user->segmentation == NULL && transport->sccp_segments.waiting == 0))
		return deliver_message(transport, packet, user->data);
	return segments_join(transport, packet, user);
}

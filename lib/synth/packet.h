// Builds Ethernet frames: SCTP packets of M3UA messages, and user plane.
#pragma once

#include "synth/network.h"

// A packet is begun, given messages while they fit, and finished. It acknowledges the reverse path when that is due.
void packet_begin(struct synth_frame *frame, struct path *path);
bool packet_has_room(const struct synth_frame *frame, size_t sccp_length);
// Messages with one `selector` keep to one stream and signalling link.
void packet_add(struct synth_frame *frame, struct path *path, unsigned selector, struct bytes sccp);
void packet_finish(struct synth_frame *frame, struct path *path);

// Whether the reverse path has gone unacknowledged for so long that this one must send a packet, even an empty one.
bool packet_owes_acknowledgement(const struct path *path);

// A frame of RTP speech or GTP-U data between an RNC and the core.
void packet_user_plane(struct synth_frame *frame, const struct network *network, struct dice *dice);

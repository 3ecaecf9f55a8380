// Carries RANAP PDUs in SCCP messages (ITU-T Q.713), as steps of a flow.
#pragma once

#include "synth/flow.h"

// Sends a PDU on a connection, requesting and confirming it first where that is still to do.
void carry_on_link(struct link *link, enum direction direction, struct bytes pdu);
// Sends a PDU of at most 255 octets without a connection. `link` is the one that it leads to, or NULL.
void carry_unconnected(struct flow *flow, struct iu_interface *iu, const struct link *link, enum direction direction,
		       struct bytes pdu);

void carry_refusal(struct link *link);
void carry_inactivity_test(struct link *link, enum direction direction);
// Released from the core, and Release Complete.
void carry_release(struct link *link);

// Passages of a few messages that many scenarios have in common.
#pragma once

#include "synth/carry.h"
#include "synth/expect.h"
#include "synth/send.h"

// A connection of the flow's subscriber where it is, yet to be requested.
struct link *home_link(struct flow *flow, enum domain domain);

// Asks for a call or for data by temporary identity.
void request_service(struct link *link);
// Common ID, authentication on some connections and on all in the packet domain, then security mode.
void identify_and_secure(struct link *link);
// Both of the above; returns the link.
struct link *establish(struct link *link);
// A call up to its answer, or a PDP context up to its acceptance.
void set_up_service(struct link *link);
// Two messages in passing: a DTMF digit's stop and its answer, or an identity check.
void chatter(struct link *link);
// The subscriber hangs up, or gives up the PDP context.
void clear_service(struct link *link);
// Iu release, then SCCP release.
void release(struct link *link, enum cause cause);
// Clears the service and releases normally.
void hang_up(struct link *link);

// A signalling order with a fresh reference, naming the IMSI, for all interfaces.
struct order new_order(struct flow *flow);
// The record that an order opens, with the tags that rules 1 and 2 give it. It holds nothing yet.
struct expected_record *expect_order(struct link *link, const struct order *order);
// Sends an order whose record holds this connection.
struct expected_record *invoke(struct link *link, const struct order *order);
// The same with a new order, if the flow is one of the traced; else NULL.
struct expected_record *invoke_if_traced(struct link *link);
json_t *json_tce_address(enum tce_form form);

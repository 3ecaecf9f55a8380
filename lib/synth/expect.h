// How a scenario states the records that must result. Nothing here applies a trace rule by itself: the scenario says
// what a record holds and how it ends. Each function does nothing for a NULL record, as an untraced flow has.
#pragma once

#include "synth/flow.h"

// A record of this UE at this RNC, with the default tags and no messages.
struct expected_record *expect_record(struct flow *flow, const struct controller *rnc, const char *activation);
// Sets a key of the record's JSON, taking over the value.
void expect_key(struct expected_record *record, const char *key, json_t *value);

// The record holds what the connection has retained so far, and all that it carries from now on.
void expect_connection(struct expected_record *record, struct link *link);
// The record holds the message that was just sent.
void expect_last_message(struct expected_record *record);
// The record has the identities that this connection has shown. Those of its own connections need no mention.
void expect_identities(struct expected_record *record, const struct link *link);

// With a NULL reason nothing ends it: it times out, or is open when the capture ends.
void expect_end(struct expected_record *record, const char *reason);

json_t *json_digits(digits value);
// Lower-case hex of the low `size` octets.
json_t *json_octets(uint64_t value, unsigned size);

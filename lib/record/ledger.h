// The tags of the open records. It numbers records, keeps their summaries, cuts long ones into parts, and turns what
// happens to them into events. The publisher owns it. The caller names each open record by a slot, from 0 to `slots`.
#pragma once

#include "base/counters.h"
#include "record/event.h"

struct ledger_plan {
	const char *probe;
	uint64_t boot;
	uint32_t slots;
	uint32_t part_messages;
	uint64_t part_bytes;
	void (*emit)(void *context, const struct trace_event *event);
	void *context;
};

struct ledger;

struct ledger *ledger_create(const struct ledger_plan *plan, struct counter_registry *registry);
void ledger_destroy(struct ledger *ledger);

void ledger_open(struct ledger *ledger, uint32_t slot, enum activation activation, const struct trace_order *order);
// Takes the TRSR, TCE address and serving cell where the record has none.
void ledger_supply(struct ledger *ledger, uint32_t slot, const struct trace_order *order);
void ledger_set_subject(struct ledger *ledger, uint32_t slot, const struct trace_subject *subject);
// A message that is not held only informs the summary.
void ledger_add_message(struct ledger *ledger, uint32_t slot, const struct trace_message *message, bool is_held);
void ledger_add_omitted(struct ledger *ledger, uint32_t slot, uint32_t count);
void ledger_absorb(struct ledger *ledger, uint32_t slot, uint32_t absorbed_slot);
void ledger_close(struct ledger *ledger, uint32_t slot, enum end_reason reason);
void ledger_prefetch(const struct ledger *ledger, uint32_t slot);

// Turns CN Invoke Trace, CN Deactivate Trace and watch-list matches into events of the trace rules.
#include "correlate/subscriber/rules.h"

static const struct interface_list every_interface = {
	.count = INTERFACES,
	.items = {INTERFACE_IU_CS, INTERFACE_IU_PS, INTERFACE_IUR, INTERFACE_IUB, INTERFACE_UU},
};

static struct trace_order order_of(const struct stage *stage, const struct trace_invocation *invocation) {
	struct trace_order order = stage->default_order;
	order.reference = invocation->reference;
	order.has_trace_type = invocation->has_trace_type;
	order.trace_type = invocation->trace_type;
	order.trigger_id = invocation->trigger_id;
	order.omc_id = invocation->omc_id;
	order.tce_address = invocation->tce_address;
	if (invocation->has_parameters) {
		order.has_trsr = true;
		order.trsr = invocation->trsr;
		order.depth = invocation->depth;
		order.interfaces = invocation->has_interfaces ? invocation->interfaces : every_interface;
	}
	// 8.17.3: without a TCE address, MDT and QoE configuration are ignored.
	if (order.tce_address.length == 0)
		return order;
	order.mdt = invocation->mdt;
	order.qoe = invocation->qoe;
	if (invocation->mdt_only) {
		order.depth = DEPTH_NONE;
		order.interfaces = (struct interface_list){0};
	}
	return order;
}

void on_invoke_trace(struct stage *stage, struct leg *leg, const struct packed_message *message) {
	struct trace_invocation invocation;
	if (!read_trace_invocation(packed_pdu(message), &stage->arena, &invocation)) {
		counter_step(&stage->counters[TRACE_ORDERS_UNREADABLE]);
		return;
	}
	counter_step(&stage->counters[TRACE_ORDERS]);
	if (invocation.ue.imsi != 0 && (leg->ue.imsi == 0 || leg->imsi_inferred))
		leg_show_imsi(stage, leg, invocation.ue.imsi, false);

	struct trace_order order = order_of(stage, &invocation);
	bool is_signalling = invocation.has_parameters || invocation.has_trace_type;
	apply_rules(stage, leg, is_signalling ? INVOKED_WITH_PARAMETERS : INVOKED_PLAIN, &order, NULL);
	// Afterwards, so that the order's own parameters come before those of an equipment list with its reference.
	leg_show_equipment(stage, leg, invocation.ue.imei, invocation.ue.imeisv);
}

void on_deactivate_trace(struct stage *stage, struct leg *leg, const struct packed_message *message) {
	struct trace_invocation invocation;
	bool acted = false;
	if (read_trace_invocation(packed_pdu(message), &stage->arena, &invocation)) {
		struct trace_order order = {.reference = invocation.reference, .trigger_id = invocation.trigger_id};
		leg_settle(stage, leg);
		settle_ue_if_traced(stage, leg);
		apply_rules(stage, leg, DEACTIVATED_BY_CN, &order, &acted);
	}
	counter_step(&stage->counters[acted ? TRACE_DEACTIVATIONS : TRACE_DEACTIVATIONS_UNKNOWN]);
}

void on_watch_match(struct stage *stage, struct leg *leg) {
	bool acted = false;
	apply_rules(stage, leg, WATCH_MATCHED, &stage->default_order, &acted);
	counter_add(&stage->counters[WATCH_MATCHES], acted);
}

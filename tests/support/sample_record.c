// No two members have the same value where their types allow, so that a mix-up shows.
#include "support/sample_record.h"

#include "base/clock.h"

#define NEW_YEAR_2026 (UINT64_C(1767225600) * SECOND)

struct record_tags sample_tags(uint64_t number) {
	plmn network = plmn_parse("001-01");
	struct trace_order order = {
		.reference = {3, {0x0a, 0x0b, 0x0c}},
		.has_trace_type = true,
		.trace_type = 0x81,
		.has_trsr = true,
		.trsr = 65535,
		.depth = DEPTH_MEDIUM,
		.interfaces = {2, {INTERFACE_UU, INTERFACE_IU_CS}},
		.trigger_id = {3, {1, 2, 3}},
		.omc_id = {4, {4, 5, 6, 7}},
		.tce_address = {4, {192, 0, 2, 200}},
		.serving_cell = {network, 17 << 16 | 515},
	};
	struct trace_subject subject = {
		.ue = {digits_parse("001010000000001"), digits_parse("004400010000020"),
		       digits_parse("0044000100000207")},
		.rnc = {network, 40000},
		.previous = {{2, {0xbe, 0x64}}, true, 7},
		.target = {TARGET_CELL, .area = {network, 102, 1, true}, .id = 9},
		.imsi_inferred = true,
		.partial = true,
		.tap_loss = true,
		.anonymised = true,
	};
	struct trace_summary summary = {
		.activity = ACTIVITY_CALL,
		.outcome = OUTCOME_FAILED,
		.rerouting = REROUTING_REDIRECTED,
		.emergency = true,
		.has_service_area_code = true,
		.service_area_code = 300,
		.has_csg = true,
		.csg = 100000,
		.area = {network, 101, 5, true},
		.release_cause = 83,
		.nas_protocol = 3,
		.nas_cause = 17,
	};
	return (struct record_tags){
		.id = {0xabcdef012345, number},
		.probe = "tap \"é\"",
		.activation = ACTIVATION_MANAGEMENT,
		.end_reason = END_RELOCATED,
		.part = 2,
		.continues = 4,
		.omitted = 6,
		.message_count = 8,
		.start = NEW_YEAR_2026 + 30050 * MICROSECOND,
		.end = NEW_YEAR_2026 + 119 * SECOND + 1,
		.order = order,
		.subject = subject,
		.summary = summary,
	};
}

struct trace_message sample_message(uint64_t order) {
	static const uint8_t pdu[] = {0x00, 0x14, 0x40, 0x0a, 0x00, 0x00, 0x01,
				      0x00, 0x10, 0x40, 0x03, 0x02, 0x05, 0x21};
	struct trace_message message = {
		.order = order,
		.frame = order + 10,
		.time = NEW_YEAR_2026 + order * MILLISECOND,
		.source = {2624, ip_from_v4((const uint8_t[]){192, 0, 2, 1})},
		.destination.node = NODE_IS_ASSOCIATION | 3,
		.domain = DOMAIN_CS,
		.direction = DIRECTION_DOWNLINK,
		.pdu = {pdu, sizeof(pdu)},
	};
	ip_parse("2001:db8::2", &message.destination.address);
	return message;
}

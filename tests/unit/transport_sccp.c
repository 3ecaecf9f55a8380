// What SCTP or an analyser carries: the adaptation layers, MTP, SCCP, SUA and RUA.
#include "support/tap_test.h"

enum {
	SOURCE = 0x010203,
	DESTINATION = 0x0a0b0c,
};

static struct octets ranap(void) {
	return ranap_of(30, 1);
}

static struct octets dt1(void) {
	return dt1_of(DESTINATION, false, ranap());
}

static void send_sccp(struct octets sccp) {
	rig_send_next(PPID_M3UA, m3ua_of(sccp));
}

// Checks the one message delivered since the last call.
static void expect(enum transport_kind kind, uint32_t source, uint32_t destination, struct octets payload) {
	assert_int_equal(rig.count, rig_counter("frames_signalling"));
	assert_counter("frames", rig.count + rig_counter("frames_fragment"));
	assert_int_equal(rig.last.kind, kind);
	assert_int_equal(rig.last.source_reference, source);
	assert_int_equal(rig.last.destination_reference, destination);
	assert_true(rig_last_is(payload));
}

static void expect_dt1(uint32_t source_node, uint32_t destination_node) {
	expect(TRANSPORT_DATA, 0, DESTINATION, ranap());
	assert_int_equal(rig.last.source_node, source_node);
	assert_int_equal(rig.last.destination_node, destination_node);
}

static void data_is_taken_wherever_it_rides(UNUSED_STATE) {
	send_sccp(octets("01 %r 02 02 04 02 42 10 04 02 42 20 0f %c 00", SOURCE, ranap()));
	expect(TRANSPORT_REQUEST, SOURCE, 0, ranap());
	assert_int_equal(rig.last.subsystem, 16);
	send_sccp(octets("01 %r 02 02 00 02 42 8e", SOURCE));
	expect(TRANSPORT_REQUEST, SOURCE, 0, octets(""));
	send_sccp(octets("02 %r %r 02 01 0f %c 00", DESTINATION, SOURCE, ranap()));
	expect(TRANSPORT_CONFIRM, SOURCE, DESTINATION, ranap());
	send_sccp(octets("03 %r 00 01 0f %c", DESTINATION, ranap()));
	expect(TRANSPORT_REFUSED, 0, DESTINATION, ranap());
	send_sccp(octets("04 %r %r 00 01 0f %c 00", DESTINATION, SOURCE, ranap()));
	expect(TRANSPORT_RELEASED, SOURCE, DESTINATION, ranap());
	send_sccp(octets("05 %r %r", DESTINATION, SOURCE));
	expect(TRANSPORT_RELEASE_COMPLETE, SOURCE, DESTINATION, octets(""));
	send_sccp(octets("10 %r %r 02 0000 00", DESTINATION, SOURCE));
	expect(TRANSPORT_INACTIVITY_TEST, SOURCE, DESTINATION, octets(""));
	send_sccp(dt1());
	expect_dt1(RNC_POINT_CODE, CN_POINT_CODE);
	send_sccp(octets("06 %r 00 02 ff %c", DESTINATION, ranap()));
	expect_dt1(RNC_POINT_CODE, CN_POINT_CODE);
	send_sccp(octets("07 %r 0000 01 %c", DESTINATION, ranap()));
	expect_dt1(RNC_POINT_CODE, CN_POINT_CODE);
	send_sccp(octets("11 00 0f 04 06 08 00 02 42 8e 02 42 8e %c", ranap()));
	expect(TRANSPORT_UNITDATA, 0, 0, ranap());
	send_sccp(octets("13 00 0f 0700 0800 0900 0000 02 42 8e 02 42 8e e803 %o", ranap_of(1000, 0)));
	expect(TRANSPORT_UNITDATA, 0, 0, ranap_of(1000, 0));
}

static void the_subsystem_is_found_in_every_address_form(UNUSED_STATE) {
	static const char *const addresses[] = {
		"42 8e",                    // alone
		"43 6500 8e",               // ITU or Japanese
		"43 650000 8e",             // Chinese
		"c3 6500 8e",               // ITU, for national use
		"12 8e 00 11 04 214365",    // with a global title
		"13 6500 8e 00 11 04 2143", // and a point code
		"c3 8e 010203",             // ANSI
		"c1 8e",                    // ANSI, alone
		"8b 8e 010203 0a 21436587", // ANSI, with a global title
	};
	for (size_t i = 0; i < ARRAY_SIZE(addresses); i++) {
		struct octets called = octets(addresses[i]);
		send_sccp(
			octets("09 00 03 %1 %1 %c 02 42 07 %c", called.length + 3, called.length + 5, called, ranap()));
		expect(TRANSPORT_UNITDATA, 0, 0, ranap());
		assert_int_equal(rig.last.subsystem, 142);
	}
}

static void other_and_damaged_messages_are_counted(UNUSED_STATE) {
	send_sccp(octets("0f %r 01", DESTINATION));
	rig_send_next(3, sigtran_of(1, 1, parameter_of(0x0210, octets("00000001 00000002 05 02 00 00 010203"))));
	struct octets request = octets("01 %r 02 02 04 02 42 8e 0f %c", SOURCE, ranap());
	for (size_t length = 0; length < request.length; length++)
		if (length != 10) // a whole message with an empty optional part
			send_sccp(part_of(request, 0, length));
	assert_int_equal(rig.count, 0);
	assert_counter("frames_other_sccp", 1);
	assert_counter("frames_other_ss7", 1);
	assert_counter("frames_malformed", request.length - 1);
}

static void every_routing_label_is_recognised_under_every_carrier(UNUSED_STATE) {
	static const struct {
		const char *label;
		uint32_t source, destination;
	} variants[] = {{"83 68ce9753", 0xe5f, 0xe68},
			{"83 010203 040506 07", 0x060504, 0x030201},
			{"03 bb0b aa0a 00", 0xaaa, 0xbbb}};
	for (size_t i = 0; i < ARRAY_SIZE(variants); i++) {
		struct octets unit = octets("%o %o", octets(variants[i].label), dt1());
		rig_send_next(5, sigtran_of(11, 1, octets("00000001 00000002 00 %o", unit)));
		expect_dt1(variants[i].source, variants[i].destination);
		rig_send_next(2, sigtran_of(6, 1, octets("0001 0008 00000001 %o", parameter_of(0x0300, unit))));
		expect_dt1(variants[i].source, variants[i].destination);
		rig_send_next(2, sigtran_of(6, 1, parameter_of(0x0301, octets("%c", unit))));
		expect_dt1(variants[i].source, variants[i].destination);
		rig_send_next(3, sigtran_of(1, 1, parameter_of(0x0002, unit)));
		expect_dt1(variants[i].source, variants[i].destination);
		rig_feed_link(141, unit);
		expect_dt1(variants[i].source, variants[i].destination);
		rig_feed_link(140, octets("8182 %c beef", unit));
		expect_dt1(variants[i].source, variants[i].destination);
		rig_feed_link(139, octets("00 01 0000 0180 0280 %1 00 %o", unit.length, unit));
		expect_dt1(variants[i].source, variants[i].destination);
		assert_int_equal(rig.last.association, 0);
	}
	rig_feed_link(140, octets("8182 3f 83 68ce9753 %o beef", dt1_of(1, false, ranap_of(99, 0))));
	assert_true(rig_last_is(ranap_of(99, 0)));
	rig_feed_link(140, octets("8182 00"));
	rig_send_next(5, sigtran_of(11, 1, octets("00000001 00000002")));
	assert_counter("frames_link_management", 2);
}

static void a_configured_label_is_not_guessed(UNUSED_STATE) {
	struct transport_settings settings = transport_defaults;
	settings.mtp3 = MTP3_JAPAN;
	rig_start(&settings);
	// After an ITU label, these bytes would be a Release Complete.
	rig_feed_link(141, octets("03 bb0b aa0a 05 03 %r 00 00", DESTINATION));
	expect(TRANSPORT_REFUSED, 0, DESTINATION, octets(""));
}

static void exported_pdus_are_read(UNUSED_STATE) {
	rig_feed_link(142, dt1());
	expect_dt1(0, 0);
	rig_feed_link(252, octets("000c 0004 %t 001c 0008 00000065 00010200 001d 0008 000000ca 00010200 00000000 %o",
				  "sccp", dt1()));
	expect_dt1(101, 202);
	rig_feed_link(252, octets("000c 0008 %t 00000000 0014 0004 0a000007 00000000 %o", "m3ua", m3ua_of(dt1())));
	expect_dt1(RNC_POINT_CODE, CN_POINT_CODE);
	assert_int_equal(rig.last.source_address.bytes[15], 7);
	rig_feed_link(252, octets("000c 0005 %t 00000000 %o", "ranap", ranap()));
	expect(TRANSPORT_UNITDATA, 0, 0, ranap());
	for (unsigned i = 0; i < 2; i++)
		rig_feed_link(252, octets("000c 0004 %t 00 0014 0004 0a0000%1 0015 0004 0a0000%1 00000000 %o", "rua",
					  1 + i, 2 - i, rua_of(2, 5, false, ranap())));
	assert_int_equal(rig.messages[4].source_node, rig.messages[5].destination_node);
	assert_int_not_equal(rig.messages[4].source_node, rig.messages[5].source_node);
	rig_feed_link(252, octets("000c 0004 %t 00000000 %o", "http", ranap()));
	assert_counter("frames_unsupported_link", 1);
}

// The `number`th hundred bytes of a message of three segments.
static void send_segment(uint32_t tsn, uint32_t reference, uint8_t mark, size_t number) {
	struct octets segment = part_of(ranap_of(250 + mark, mark), number * 100, 100);
	rig_send(uplink, chunk_of(tsn, CHUNK_WHOLE, PPID_M3UA, m3ua_of(dt1_of(reference, number < 2, segment))));
}

static void segments_of_different_connections_interleave(UNUSED_STATE) {
	for (uint32_t i = 0; i < 6; i++)
		send_segment(i, i % 2, i % 2, i / 2);
	assert_int_equal(rig.count, 2);
	assert_memory_equal(rig.messages[0].payload, ranap_of(250, 0).data, 250);
	expect(TRANSPORT_DATA, 0, 1, ranap_of(251, 1));
	rig_start(NULL);
	send_sccp(dt1_of(2, true, octets("ff01")));
	send_sccp(dt1_of(2, false, octets("0203")));
	expect(TRANSPORT_DATA, 0, 2, octets("ff010203"));
}

static void a_gap_between_segments_needs_the_length_to_agree(UNUSED_STATE) {
	send_segment(1, 7, 0, 0);
	send_segment(3, 7, 0, 1);
	send_segment(5, 7, 0, 2);
	expect(TRANSPORT_DATA, 0, 7, ranap_of(250, 0));

	send_segment(6, 7, 0, 0);
	send_segment(8, 7, 0, 2);
	assert_int_equal(rig.count, 1);
	assert_counter("sccp_segments_incomplete", 2);

	send_segment(9, 7, 0, 0);
	for (uint32_t i = 0; i < 3; i++)
		send_segment(12 + i, 7, 1, i);
	expect(TRANSPORT_DATA, 0, 7, ranap_of(251, 1));
	assert_counter("sccp_segments_incomplete", 3);
}

static void a_late_segment_spoils_no_other_message(UNUSED_STATE) {
	send_segment(1, 7, 0, 0);
	send_segment(3, 7, 0, 2);
	send_segment(2, 7, 0, 1);
	rig_send(uplink, message_chunk(4, 7));
	expect(TRANSPORT_DATA, 0, 7, ranap_of(20, 0));

	send_segment(6, 7, 0, 0);
	rig_send(uplink, message_chunk(5, 7));
	send_segment(7, 7, 0, 1);
	send_segment(8, 7, 0, 2);
	assert_int_equal(rig.count, 3);
	expect(TRANSPORT_DATA, 0, 7, ranap_of(250, 0));
}

static void waiting_segments_end_with_their_connection_or_of_age(UNUSED_STATE) {
	static const char *const endings[] = {"04 %r 000000 00 00", "02 %r 000000 02 00", "03 %r 00 00",
					      "05 %r 000000"};
	for (size_t i = 0; i < ARRAY_SIZE(endings); i++) {
		send_sccp(dt1_of(7, true, octets("ff")));
		send_sccp(octets(endings[i], 7));
		assert_counter("sccp_segments_incomplete", i + 1);
	}
	send_sccp(dt1_of(7, true, octets("ff")));
	struct octets request = octets("%4 %4 03020005 01 %r 02 02 00 02 42 8e", CN_POINT_CODE, RNC_POINT_CODE, 7);
	rig_send(downlink, chunk_of(1, CHUNK_WHOLE, 3, sigtran_of(1, 1, parameter_of(0x0210, request))));
	assert_counter("sccp_segments_incomplete", 5);
	send_sccp(dt1_of(7, true, octets("ff")));
	rig.time += 11 * SECOND;
	send_sccp(dt1_of(7, false, octets("01")));
	expect(TRANSPORT_DATA, 0, 7, octets("01"));
	assert_counter("sccp_segments_incomplete", 6);
}

static void floods_of_segments_are_bounded(UNUSED_STATE) {
	struct transport_settings settings = transport_defaults;
	settings.reassembly_memory = 256 * 1024;
	rig_start(&settings);
	for (uint32_t i = 0; i < 3000; i++)
		send_sccp(dt1_of(i < 1500 ? 1 : i, true, ranap_of(250, 0)));
	for (uint32_t i = 0; i < 600; i++)
		send_sccp(dt1_of(2, i < 599, octets("ff")));
	rig_finish();
	assert_int_equal(rig.count, 0);
	assert_true(rig_counter("sccp_segments_evicted") > 0);
	assert_counter("sccp_segments_incomplete", 3600 - rig_counter("sccp_segments_evicted"));
}

static void extended_unitdata_joins_by_sender_and_reference(UNUSED_STATE) {
	static const size_t order[] = {0, 2, 1};
	for (size_t i = 0; i < 6; i++) {
		size_t number = order[i / 2];
		struct octets segment = part_of(ranap_of(250, i % 2), number * 100, 100);
		send_sccp(octets("11 01 0f 04 06 08 %1 02 42 8e 02 42 %1 %c 10 04 %1 010203 00", segment.length + 8,
				 i % 2, segment, (number == 0) << 7 | (2 - number)));
	}
	assert_int_equal(rig.count, 2);
	expect(TRANSPORT_UNITDATA, 0, 0, ranap_of(250, 1));
}

static void send_sua(uint8_t class, uint8_t type, const char *parameters, struct octets data) {
	rig_send_next(0, sigtran_of(class, type, octets("%o %o", octets(parameters), parameter_of(0x010b, data))));
}

static void sua_is_read_with_reference_zero_and_segments(UNUSED_STATE) {
	send_sua(8, 1, "0104 0008 00000000 0103 0010 0002 0001 8003 0008 0000008e", ranap());
	expect(TRANSPORT_REQUEST, 0, 0, ranap());
	assert_int_equal(rig.last.subsystem, 142);
	assert_int_equal(rig.last.carrier, CARRIER_SUA);
	assert_true(rig.last.source_node & NODE_IS_ASSOCIATION);
	static const uint8_t kinds[][2] = {{2, TRANSPORT_CONFIRM},
					   {4, TRANSPORT_RELEASED},
					   {5, TRANSPORT_RELEASE_COMPLETE},
					   {11, TRANSPORT_INACTIVITY_TEST}};
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		send_sua(8, kinds[i][0], "0105 0008 00000000 0104 0008 ff000006", octets(""));
		expect(kinds[i][1], 0xff000006, 0, octets(""));
	}
	send_sua(8, 8, "0107 0008 00000100 0105 0008 00000006", part_of(ranap(), 0, 9));
	send_sua(8, 8, "0107 0008 00000000 0105 0008 00000006", part_of(ranap(), 9, 99));
	expect(TRANSPORT_DATA, 0, 6, ranap());
	send_sua(7, 1, "0117 0008 81000001", part_of(ranap(), 0, 9));
	send_sua(7, 1, "0117 0008 00000001", part_of(ranap(), 9, 99));
	expect(TRANSPORT_UNITDATA, 0, 0, ranap());
	send_sua(8, 8, "", ranap());
	assert_counter("frames_malformed", 1);
}

static void rua_keeps_the_domains_apart_and_is_told_from_hnbap(UNUSED_STATE) {
	for (uint32_t ppid = 0; ppid <= 19; ppid += 19) {
		rig_send_next(ppid, rua_of(1, 23, false, ranap_of(300, 0)));
		expect(TRANSPORT_REQUEST, 23, 23, ranap_of(300, 0));
		rig_send_next(ppid, rua_of(2, 23, true, ranap()));
		expect(TRANSPORT_DATA, RUA_PS_DOMAIN | 23, RUA_PS_DOMAIN | 23, ranap());
		rig_send_next(ppid, rua_of(3, 23, false, octets("")));
		expect(TRANSPORT_RELEASED, 23, 23, octets(""));
		rig_send_next(ppid, rua_of(4, 0, false, ranap()));
		expect(TRANSPORT_UNITDATA, 0, 0, ranap());
		assert_int_equal(rig.last.carrier, CARRIER_RUA);
	}
	// HNBAP's UE De-Register has the procedure code and the IE of a Connectionless Transfer.
	rig_send_next(0, octets("00 04 40 0f 00 0002 0004 00 03 020017 0001 40 01 08"));
	assert_counter("frames_other_sctp", 1);
	rig_send_next(19, part_of(rua_of(2, 23, true, ranap()), 0, 30));
	assert_counter("frames_malformed", 1);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		tap_test(data_is_taken_wherever_it_rides),
		tap_test(the_subsystem_is_found_in_every_address_form),
		tap_test(other_and_damaged_messages_are_counted),
		tap_test(every_routing_label_is_recognised_under_every_carrier),
		tap_test(a_configured_label_is_not_guessed),
		tap_test(exported_pdus_are_read),
		tap_test(segments_of_different_connections_interleave),
		tap_test(a_gap_between_segments_needs_the_length_to_agree),
		tap_test(a_late_segment_spoils_no_other_message),
		tap_test(waiting_segments_end_with_their_connection_or_of_age),
		tap_test(floods_of_segments_are_bounded),
		tap_test(extended_unitdata_joins_by_sender_and_reference),
		tap_test(sua_is_read_with_reference_zero_and_segments),
		tap_test(rua_keeps_the_domains_apart_and_is_told_from_hnbap),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

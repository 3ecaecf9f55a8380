// SCTP: duplicates, fragments, associations and tap loss.
#include "support/tap_test.h"

static const struct leg second_uplink = {11, 12, 2905, 2905, 0x11111111};
static const struct leg second_downlink = {12, 11, 2905, 2905, 0x22222222};

static void send_range(struct leg leg, uint32_t first, uint32_t count) {
	for (uint32_t tsn = first; tsn != first + count; tsn++)
		rig_send(leg, message_chunk(tsn, tsn & 0xffffff));
}

// Returns the message, whose nodes are the ends of its association.
static struct transport_message send_rua(struct leg leg, uint32_t tsn, uint8_t mark) {
	size_t before = rig.count;
	rig_send(leg, chunk_of(tsn, CHUNK_WHOLE, 19, rua_of(2, 1, false, ranap_of(20, mark))));
	assert_int_equal(rig.count, before + 1);
	assert_true(rig.last.source_node & rig.last.destination_node & NODE_IS_ASSOCIATION);
	return rig.last;
}

static bool are_opposite(struct transport_message one, struct transport_message other) {
	return one.source_node == other.destination_node && one.destination_node == other.source_node &&
	       one.source_node != one.destination_node && one.association == other.association;
}

static struct octets init_ack(uint32_t tag, uint32_t first_tsn) {
	return octets("02 00 0014 %4 0000ffff 0001 0001 %4", tag, first_tsn);
}

static void bundled_chunks_are_delivered_one_at_a_time(UNUSED_STATE) {
	rig_send(uplink, octets("%o %o %o", sack_of(5), message_chunk(1, 71), message_chunk(2, 72)));
	rig_send(uplink, octets("%o %o 00 03 0100", message_chunk(2, 72), message_chunk(3, 73)));
	assert_int_equal(rig.count, 3);
	for (size_t i = 0; i < 3; i++)
		assert_int_equal(rig.messages[i].destination_reference, 71 + i);
	assert_counter("frames_signalling", 2);
	assert_counter("transport_messages", 3);
	assert_counter("sctp_chunks_duplicate", 1);
	assert_counter("sctp_chunks_malformed", 1);
}

static void content_decides_the_protocol(UNUSED_STATE) {
	static const uint32_t ppids[] = {0, 0x03000000, 46};
	for (size_t i = 0; i < ARRAY_SIZE(ppids); i++)
		rig_send((struct leg){1, 2, 7, 8, 9},
			 chunk_of(i, CHUNK_WHOLE, ppids[i], m3ua_of(dt1_of(1, false, ranap_of(20, 0)))));
	assert_int_equal(rig.count, 3);
	rig_send_next(46, octets("01 000014 80 000118 00000000 00000001 00000001"));
	rig_send_next(0, sigtran_of(3, 1, octets("")));
	rig_send(uplink, octets("04 00 0004"));
	assert_counter("frames_other_sctp", 1);
	assert_counter("frames_link_management", 1);
	assert_counter("frames_sctp_control", 1);
}

static void checksums_matter_only_on_request(UNUSED_STATE) {
	// Zero, CRC-32C and Adler-32 of this packet, and a wrong one.
	static const uint32_t sums[] = {0, 0xb5dd4de3, 0x0e10011c, 0x12345678};
	struct transport_settings settings = transport_defaults;
	for (int verify = 0; verify < 2; verify++) {
		settings.verify_checksums = verify;
		rig_start(&settings);
		for (size_t i = 0; i < ARRAY_SIZE(sums); i++)
			rig_feed_link(248, octets("0b59 0b59 11111111 %4 0b000004", sums[i]));
		assert_counter("frames_sctp_control", 4 - verify);
		assert_counter("frames_bad_checksum", verify);
	}
}

static void a_chunk_is_read_once_on_any_path(UNUSED_STATE) {
	for (uint32_t tsn = UINT32_MAX - 4; tsn != 5; tsn++) {
		send_range(uplink, tsn, 1);
		send_range(second_uplink, tsn, 1);
	}
	for (uint32_t address = 20; address < 30; address++)
		send_range((struct leg){address, 2, 2905, 2905, uplink.tag}, UINT32_MAX - 4, 10);
	assert_int_equal(rig.count, 10);
	assert_counter("frames_duplicate", 110);
	assert_counter("sctp_associations", 1);
}

static void a_late_chunk_is_no_duplicate(UNUSED_STATE) {
	static const uint32_t order[] = {12, 10, 14, 13, 11, 13, 10, 14};
	for (size_t i = 0; i < ARRAY_SIZE(order); i++)
		send_range(uplink, order[i], 1);
	rig_send(downlink, sack_of(14));
	rig_finish();
	assert_int_equal(rig.count, 5);
	assert_counter("sctp_chunks_late", 3);
	assert_int_equal(rig.gaps, 0);
}

static void other_content_is_no_duplicate(UNUSED_STATE) {
	struct octets ranap = ranap_of(100, 0);
	for (size_t i = 0; i < ranap.length; i++) {
		ranap.data[i] ^= 1;
		rig_send(uplink, chunk_of(0, CHUNK_WHOLE, PPID_M3UA, m3ua_of(dt1_of(1, false, ranap))));
	}
	assert_int_equal(rig.count, ranap.length);
}

static void one_tag_may_serve_both_directions(UNUSED_STATE) {
	struct leg back = {2, 1, 2905, 2905, uplink.tag};
	for (uint32_t tsn = 1000; tsn < 1003; tsn++) {
		struct transport_message sent = send_rua(uplink, tsn, 0);
		assert_true(are_opposite(sent, send_rua(back, tsn, 0)));
	}
}

static void many_nodes_may_use_one_tag_and_numbering(UNUSED_STATE) {
	struct transport_message first[40];
	for (uint32_t tsn = 1000; tsn < 1003; tsn++) {
		for (uint32_t node = 0; node < ARRAY_SIZE(first); node++) {
			struct transport_message sent = send_rua((struct leg){100 + node, 2, 7, 7, 5}, tsn, node);
			if (tsn == 1000)
				first[node] = sent;
			assert_true(
				are_opposite(first[node], send_rua((struct leg){2, 100 + node, 7, 7, 5}, tsn, node)));
			assert_int_equal(sent.source_node, first[node].source_node);
		}
	}
	assert_counter("sctp_associations", ARRAY_SIZE(first));
}

static void nodes_that_began_alike_are_told_apart_later(UNUSED_STATE) {
	struct transport_message first = send_rua(uplink, 1, 0);
	rig_send(second_uplink, chunk_of(1, CHUNK_WHOLE, 19, rua_of(2, 1, false, ranap_of(20, 0))));
	assert_int_equal(send_rua(uplink, 2, 1).source_node, first.source_node);
	assert_int_not_equal(send_rua(second_uplink, 2, 2).source_node, first.source_node);
	assert_int_equal(send_rua(uplink, 3, 1).source_node, first.source_node);
}

static void directions_on_different_paths_are_paired(UNUSED_STATE) {
	struct transport_message up = send_rua(uplink, 100, 0);
	send_rua(second_downlink, 0x70000000, 0);
	rig_send(downlink, sack_of(100));
	assert_true(are_opposite(up, send_rua(second_downlink, 0x70000001, 0)));
	rig_send(downlink, chunk_of(0x70000000, CHUNK_WHOLE, 19, rua_of(2, 1, false, ranap_of(20, 0))));
	assert_counter("frames_duplicate", 1);
	assert_counter("sctp_associations", 1);
}

static void an_acknowledgement_pairs_directions_that_share_no_address(UNUSED_STATE) {
	struct transport_message up = send_rua(uplink, 0x12345678, 0);
	rig_send(second_downlink, sack_of(0x12345678));
	assert_true(are_opposite(up, send_rua(second_downlink, 0x70000000, 0)));
}

static void a_handshake_pairs_directions_and_a_restart_gives_new_nodes(UNUSED_STATE) {
	uint32_t earlier = 0;
	for (int start = 0; start < 2; start++) {
		rig_send(downlink, init_ack(uplink.tag, 500));
		rig_send(second_downlink, init_ack(uplink.tag, 500));
		struct transport_message up = send_rua(second_uplink, 100, 0);
		assert_true(are_opposite(up, send_rua(downlink, 500, 0)));
		assert_int_not_equal(up.source_node, earlier);
		earlier = up.source_node;
		rig_wait(10 * SECOND);
	}
}

static void new_tags_without_a_handshake_are_a_new_association(UNUSED_STATE) {
	struct transport_message old = send_rua(uplink, 100, 0);
	send_rua(downlink, 500, 0);
	struct transport_message up = send_rua((struct leg){1, 2, 2905, 2905, 3}, 100, 0);
	assert_true(are_opposite(up, send_rua((struct leg){2, 1, 2905, 2905, 4}, 500, 0)));
	assert_int_not_equal(up.source_node, old.source_node);
}

static void a_direction_from_before_a_restart_gives_way(UNUSED_STATE) {
	send_rua(uplink, 100, 0);
	rig_wait(30 * SECOND);
	struct transport_message down = send_rua(downlink, 500, 0);
	assert_true(are_opposite(down, send_rua((struct leg){1, 2, 2905, 2905, 3}, 900, 0)));
}

static void a_numbering_may_start_afresh(UNUSED_STATE) {
	send_range(uplink, 0x50000000, 10);
	send_range(uplink, 1, 10);
	send_range(uplink, 1, 10);
	rig_send(downlink, sack_of(10));
	rig_finish();
	assert_int_equal(rig.count, 20);
	assert_int_equal(rig.gaps, 0);
}

static void fragments_join_in_any_order(UNUSED_STATE) {
	struct octets whole = m3ua_of(dt1_of(1, false, ranap_of(200, 3)));
	static const uint8_t flags[] = {2, 0, 1};
	static const uint32_t order[] = {0, 1, 2, 5, 3, 4, 7, 8, 7, 6, 9, 11};
	for (size_t i = 0; i < ARRAY_SIZE(order); i++)
		rig_send(uplink, chunk_of(order[i] - 4, flags[order[i] % 3], 0, part_of(whole, order[i] % 3 * 90, 90)));
	rig_finish();
	assert_int_equal(rig.count, 3);
	assert_true(rig_last_is(ranap_of(200, 3)));
	assert_counter("sctp_fragments_incomplete", 2);
}

static void endless_or_oversized_messages_are_bounded(UNUSED_STATE) {
	struct transport_settings settings = transport_defaults;
	settings.reassembly_memory = 256 * 1024;
	rig_start(&settings);
	for (uint32_t tsn = 0; tsn < 70; tsn++)
		rig_send(uplink, chunk_of(tsn, (tsn == 0) * 2 + (tsn == 69), 0, ranap_of(1000, 0)));
	assert_counter("sctp_fragments_incomplete", 70);
	for (uint32_t tsn = 70; tsn < 2070; tsn++)
		rig_send(uplink, chunk_of(tsn, 2, 0, ranap_of(1000, 0)));
	assert_in_range(rig_counter("sctp_fragments_evicted"), 1700, 1999);
	assert_int_equal(rig.count, 0);
}

static void a_flood_of_associations_spares_those_at_work(UNUSED_STATE) {
	struct transport_settings settings = transport_defaults;
	settings.associations = 64;
	rig_start(&settings);
	send_range(uplink, 1, 5);
	uint32_t node = send_rua(uplink, 6, 0).source_node;
	for (uint32_t i = 1; i <= 5000; i++) {
		// In turn: new in everything, alike in tag, and alike in addresses.
		struct leg leg = {i % 3 == 2 ? 50 : 100 + i, 60, 7, 8, i % 3 == 1 ? 9 : 100 + i};
		rig_send(leg, message_chunk(1, i));
		assert_in_range(rig.last.association, 1, 64);
	}
	assert_int_equal(rig.count, 5006);
	assert_counter("sctp_associations", 64);
	assert_counter("sctp_associations_evicted", 5001 - 64);
	assert_int_equal(send_rua(uplink, 7, 0).source_node, node);
}

static void loss_is_reported_once_acknowledged_and_overtaken(UNUSED_STATE) {
	send_range(uplink, UINT32_MAX - 1, 1);
	send_range(uplink, 1, 1);
	rig_send(downlink, sack_of(UINT32_MAX - 1));
	assert_int_equal(rig.gaps, 0);
	rig_send(downlink, sack_of(2));
	assert_int_equal(rig.gaps, 1);
	assert_int_equal(rig.gap_association, rig.last.association);
	assert_counter("sctp_chunks_lost", 2);
	send_range(uplink, 3, 1);
	assert_counter("sctp_chunks_lost", 3);
	rig_send(downlink, sack_of(3));
	rig_finish();
	assert_counter("sctp_gaps", 2);
}

static void skew_between_the_legs_is_no_loss(UNUSED_STATE) {
	for (uint32_t tsn = 1; tsn < 100; tsn++) {
		rig_send(downlink, sack_of(tsn + 3));
		send_range(uplink, tsn, 1);
		rig_wait(100 * MILLISECOND);
	}
	send_range(uplink, 100, 3);
	rig_finish();
	assert_int_equal(rig.count, 102);
	assert_int_equal(rig.gaps, 0);
}

static void a_lost_last_chunk_is_reported_after_the_grace_or_at_the_end(UNUSED_STATE) {
	send_range(uplink, 1, 1);
	rig_send(downlink, sack_of(2));
	rig_wait(400 * MILLISECOND);
	assert_int_equal(rig.gaps, 0);
	rig_wait(200 * MILLISECOND);
	assert_int_equal(rig.gaps, 1);
	send_range(uplink, 2, 1);
	assert_int_equal(rig.count, 2);
	rig_send(downlink, sack_of(3));
	rig_send(downlink, sack_of(5));
	rig_finish();
	assert_counter("sctp_chunks_lost", 4);
}

static void an_outage_longer_than_the_window_is_counted_exactly(UNUSED_STATE) {
	send_range(uplink, 1, 1);
	send_range(uplink, 50002, 2);
	rig_send(downlink, sack_of(2));
	rig_send(downlink, sack_of(50003));
	assert_counter("sctp_chunks_lost", 50000);
}

static void time_may_step_back(UNUSED_STATE) {
	send_range(uplink, 1, 1);
	rig_send(downlink, sack_of(3));
	rig.time -= 5 * SECOND;
	send_range(uplink, 2, 2);
	rig_finish();
	assert_int_equal(rig.gaps, 0);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		tap_test(bundled_chunks_are_delivered_one_at_a_time),
		tap_test(content_decides_the_protocol),
		tap_test(checksums_matter_only_on_request),
		tap_test(a_chunk_is_read_once_on_any_path),
		tap_test(a_late_chunk_is_no_duplicate),
		tap_test(other_content_is_no_duplicate),
		tap_test(one_tag_may_serve_both_directions),
		tap_test(many_nodes_may_use_one_tag_and_numbering),
		tap_test(nodes_that_began_alike_are_told_apart_later),
		tap_test(directions_on_different_paths_are_paired),
		tap_test(an_acknowledgement_pairs_directions_that_share_no_address),
		tap_test(a_handshake_pairs_directions_and_a_restart_gives_new_nodes),
		tap_test(new_tags_without_a_handshake_are_a_new_association),
		tap_test(a_direction_from_before_a_restart_gives_way),
		tap_test(a_numbering_may_start_afresh),
		tap_test(fragments_join_in_any_order),
		tap_test(endless_or_oversized_messages_are_bounded),
		tap_test(a_flood_of_associations_spares_those_at_work),
		tap_test(loss_is_reported_once_acknowledged_and_overtaken),
		tap_test(skew_between_the_legs_is_no_loss),
		tap_test(a_lost_last_chunk_is_reported_after_the_grace_or_at_the_end),
		tap_test(an_outage_longer_than_the_window_is_counted_exactly),
		tap_test(time_may_step_back),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

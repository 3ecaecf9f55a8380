// Link types, tags, tunnels, the user plane and IP.
#include "support/tap_test.h"

static uint32_t tsn;

// Each call gives a new chunk.
static struct octets sctp(void) {
	tsn++;
	return sctp_of(uplink, message_chunk(tsn, tsn));
}

static struct octets ip(void) {
	return ipv4_of(uplink, 132, sctp());
}

static struct octets ethernet(void) {
	return ethernet_of(0x0800, ip());
}

static struct octets outer(uint8_t protocol, struct octets payload) {
	return ethernet_of(0x0800, ipv4_of((struct leg){8, 9}, protocol, payload));
}

// The frame gives its message whole, and nothing however it is cut short.
static void expect_read(uint16_t link_type, struct octets frame) {
	rig_start(NULL);
	for (size_t captured = 0; captured < frame.length - 8; captured++)
		rig_feed_cut(link_type, frame, captured);
	assert_int_equal(rig.count, 0);
	assert_counter("frames_truncated", frame.length - 8);
	rig_feed_link(link_type, frame);
	assert_int_equal(rig.count, 1);
	assert_true(rig_last_is(ranap_of(20, 0)));
	assert_int_equal(rig.last.destination_reference, tsn);
}

static void every_ip_link_type_is_read(UNUSED_STATE) {
	expect_read(1, ethernet());
	assert_memory_equal(rig.last.source_address.bytes + 10, octets("ffff 0a000001").data, 6);
	assert_int_equal(rig.last.destination_address.bytes[15], 2);
	expect_read(113, octets("0000 0001 0006 0200000000010000 0800 %o", ip()));
	expect_read(276, octets("0800 0000 00000002 0001 00 06 0200000000010000 %o", ip()));
	expect_read(0, octets("02000000 %o", ip()));
	expect_read(108, octets("00000018 %o", ipv6_of(132, sctp())));
	expect_read(101, ip());
	expect_read(228, ip());
	expect_read(229, ipv6_of(132, sctp()));
	expect_read(248, sctp());
}

static void tags_labels_and_trailers_are_passed_over(UNUSED_STATE) {
	expect_read(1, ethernet_of(0x8100, octets("0064 0800 %o", ip())));
	expect_read(1, ethernet_of(0x9100, octets("0001 88a8 0002 8100 0003 0800 %o", ip())));
	expect_read(1, ethernet_of(0x8847, octets("00010040 00020140 %o", ip())));
	expect_read(1, ethernet_of(0x8847, octets("00020140 %o", ipv6_of(132, sctp()))));
	expect_read(1, ethernet_of(0x8847, octets("00020140 00000000 %o", ethernet())));
	expect_read(1, ethernet_of(0x8847, octets("00020140 00000007 %o", ethernet())));
	expect_read(1, ethernet_of(0x8847, octets("00020140 %o", ethernet())));
	expect_read(1, octets("%o deadbeef", ethernet()));
	assert_counter("sctp_chunks_malformed", 0);
}

static void mirrors_are_unwrapped(UNUSED_STATE) {
	expect_read(1, outer(47, octets("0000 0800 %o", ip())));
	expect_read(1, outer(47, octets("b000 6558 00000000 00000001 00000002 %o", ethernet())));
	expect_read(1, outer(47, octets("0000 88be %o", ethernet())));
	expect_read(1, outer(47, octets("1000 88be 00000001 10000001 00000000 %o", ethernet())));
	expect_read(1, outer(47, octets("1000 22eb 00000001 20000001 00000000 0000 0000 %o", ethernet())));
	expect_read(1, outer(47, octets("0000 22eb 20000001 00000000 0000 0801 0000000000000000 %o", ip())));
	expect_read(1, outer(17, udp_of(50000, 4789, octets("08000000 00000100 %o", ethernet()))));
	assert_int_equal(rig.last.source_address.bytes[15], 1);
	expect_read(1, outer(17, udp_of(9899, 50000, sctp())));
}

static void nesting_is_bounded(UNUSED_STATE) {
	struct octets frame = ethernet();
	for (int depth = 0; depth < 12; depth++)
		frame = outer(47, octets("0000 6558 %o", frame));
	rig_feed(frame);
	assert_counter("frames_too_deep", 1);
}

static void the_user_plane_is_never_opened(UNUSED_STATE) {
	rig_feed(outer(17, udp_of(2152, 2152, octets("30ff 0000 00000001 %o", ip()))));
	rig_feed(outer(17, udp_of(9899, 2152, sctp())));
	rig_feed(outer(17, udp_of(2152, 9899, sctp())));
	rig_feed(outer(17, udp_of(40000, 40002, sctp())));
	rig_feed(ethernet_of(0x86dd, ipv6_of(17, udp_of(2152, 2152, ip()))));
	rig_feed(outer(47, octets("0000 6558 %o", outer(17, udp_of(2152, 2152, ip())))));
	rig_feed_link(101, ipv4_fragment_of(17, 1, 0, true, udp_of(2152, 2152, part_of(ip(), 0, 16))));
	rig_feed_link(101, ipv4_fragment_of(17, 1, 24, false, ip()));
	rig_finish();
	assert_counter("frames_user_plane", 8);
	assert_counter("ip_fragments_incomplete", 0);
}

static void other_frames_are_named(UNUSED_STATE) {
	rig_feed(ethernet_of(0x0806, ranap_of(46, 0)));
	rig_feed(outer(6, ranap_of(20, 0)));
	assert_int_equal(transport_unsupported_link(rig.transport), -1);
	rig_feed_link(105, ethernet());
	assert_int_equal(transport_unsupported_link(rig.transport), 105);
	rig_feed(part_of(ethernet(), 0, 60));
	assert_counter("frames_not_ip", 1);
	assert_counter("frames_other_ip", 1);
	assert_counter("frames_unsupported_link", 1);
	assert_counter("frames_malformed", 1);
}

static void ip_options_and_extension_headers_are_passed_over(UNUSED_STATE) {
	struct octets with_option = ipv4_of(uplink, 132, octets("01010100 %o", sctp()));
	with_option.data[0] = 0x46;
	expect_read(101, with_option);
	expect_read(101, ipv6_of(0, octets("3c00 010400000000 2c01 010c000000000000000000000000 8400 0000 00000001 %o",
					   sctp())));
	assert_memory_equal(rig.last.source_address.bytes, octets("20010db8").data, 4);
}

static void feed_fragment(uint8_t protocol, uint16_t id, struct octets whole, size_t offset, size_t length) {
	bool more = offset + length < whole.length;
	rig_feed_link(101, ipv4_fragment_of(protocol, id, offset, more, part_of(whole, offset, length)));
}

static void fragments_join_in_any_order_and_once(UNUSED_STATE) {
	struct octets packet = sctp();
	static const size_t offsets[] = {64, 64, 0, 0, 32, 32};
	for (size_t i = 0; i < ARRAY_SIZE(offsets); i++)
		feed_fragment(132, 7, packet, offsets[i], 32);
	assert_int_equal(rig.count, 1);
	assert_counter("frames_duplicate", 3);

	packet = sctp();
	rig_feed_link(101, ipv6_of(44, octets("8400 0020 00000009 %o", part_of(packet, 32, 999))));
	rig_feed_link(101, ipv6_of(44, octets("8400 0001 00000009 %o", part_of(packet, 0, 32))));
	assert_int_equal(rig.count, 2);

	packet = udp_of(50000, 4789, octets("08000000 00000100 %o", ethernet()));
	feed_fragment(17, 7, packet, 0, 80);
	feed_fragment(17, 7, packet, 80, 80);
	assert_int_equal(rig.count, 3);
	assert_true(rig_last_is(ranap_of(20, 0)));
	rig_finish();
	assert_counter("ip_fragments_incomplete", 0);
}

static void an_identification_may_come_again(UNUSED_STATE) {
	for (int i = 0; i < 2; i++) {
		struct octets packet = sctp();
		feed_fragment(132, 0, packet, 0, 72);
		feed_fragment(132, 0, packet, 72, 72);
	}
	assert_int_equal(rig.count, 2);
}

static void old_or_overlapping_fragments_give_nothing(UNUSED_STATE) {
	struct octets packet = sctp();
	feed_fragment(132, 1, packet, 0, 48);
	feed_fragment(132, 1, packet, 40, 99);
	feed_fragment(132, 2, packet, 0, 48);
	rig.time += 11 * SECOND;
	feed_fragment(132, 2, packet, 48, 99);
	assert_int_equal(rig.count, 0);
	assert_counter("ip_fragments_incomplete", 3);
}

static void a_flood_of_first_fragments_is_bounded(UNUSED_STATE) {
	struct transport_settings settings = transport_defaults;
	settings.reassembly_memory = 256 * 1024;
	rig_start(&settings);
	for (uint16_t id = 1; id <= 10000; id++) {
		feed_fragment(132, id, ranap_of(1500, 0), 0, 8 + id % 150 * 8);
		if (id % 100 == 0) {
			struct octets packet = sctp();
			feed_fragment(132, 20000 + id, packet, 0, 48);
			feed_fragment(132, 20000 + id, packet, 48, 99);
		}
	}
	rig_finish();
	assert_int_equal(rig.count, 100);
	assert_in_range(rig_counter("ip_fragments_incomplete"), 1, 500);
	assert_counter("ip_fragments_evicted", 10000 - rig_counter("ip_fragments_incomplete"));
}

static void networks_go_by_port_and_vlan(UNUSED_STATE) {
	struct transport_network networks[] = {{"north", "a", 0}, {"south", NULL, 100}, {"north", "b", 0}, {"x", "c"}};
	struct transport_settings settings = transport_defaults;
	settings.networks = (struct config_list){networks, ARRAY_SIZE(networks)};
	settings.port_names = (struct config_texts){(const char *[]){"a", "b", "d"}, 3};
	rig_start(&settings);
	struct octets packet = ip();
	for (rig.port = 0; rig.port < 3; rig.port++)
		rig_feed(ethernet_of(0x0800, packet));
	rig_feed(ethernet_of(0x8100, octets("2064 0800 %o", packet)));
	rig_feed(ethernet_of(0x88a8, octets("0005 8100 0064 0800 %o", ip())));
	static const uint16_t expected[] = {1, 0, 2, 2};
	assert_int_equal(rig.count, ARRAY_SIZE(expected));
	for (size_t i = 0; i < ARRAY_SIZE(expected); i++)
		assert_int_equal(rig.messages[i].network, expected[i]);
}

static void a_long_burst_keeps_its_order_through_the_sieve(UNUSED_STATE) {
	struct octets signalling = ethernet(), user_plane = outer(17, udp_of(2152, 2152, ip()));
	struct frame frames[3 * BURST_FRAMES + 1];
	for (size_t i = 0; i < ARRAY_SIZE(frames); i++) {
		const struct octets *bytes = i % 3 == 0 ? &signalling : &user_plane;
		frames[i] = (struct frame){.data = bytes->data, .length = bytes->length, .number = i, .link_type = 1};
	}
	struct counter_registry registry = {0};
	struct transport_sieve *sieve = transport_sieve_create(&registry);
	assert_int_equal(transport_sieve(sieve, frames, ARRAY_SIZE(frames)), BURST_FRAMES + 1);
	for (size_t i = 0; i <= BURST_FRAMES; i++)
		assert_int_equal(frames[i].number, 3 * i);
	assert_int_equal(counters_value(&registry, "frames"), 2 * BURST_FRAMES);
	transport_sieve_destroy(sieve);
	counters_free(&registry);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		tap_test(every_ip_link_type_is_read),
		tap_test(tags_labels_and_trailers_are_passed_over),
		tap_test(mirrors_are_unwrapped),
		tap_test(nesting_is_bounded),
		tap_test(the_user_plane_is_never_opened),
		tap_test(other_frames_are_named),
		tap_test(ip_options_and_extension_headers_are_passed_over),
		tap_test(fragments_join_in_any_order_and_once),
		tap_test(an_identification_may_come_again),
		tap_test(old_or_overlapping_fragments_give_nothing),
		tap_test(a_flood_of_first_fragments_is_bounded),
		tap_test(networks_go_by_port_and_vlan),
		tap_test(a_long_burst_keeps_its_order_through_the_sieve),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

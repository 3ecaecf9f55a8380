// Endpoints as people type them.
#include "delivery/endpoint.h"

#include "support/unit.h"

static void each_form_gives_the_same_endpoint(void **state) {
	(void)state;
	static const struct {
		const char *typed, *meant;
		bool local;
	} cases[] = {
		{"tcp://127.0.0.1:9", "tcp://127.0.0.1:9", true},
		{"TCP://LocalHost:9", "tcp://127.0.0.1:9", true},
		{":9", "tcp://127.0.0.1:9", true},
		{"9", "tcp://127.0.0.1:9", true},
		{"localhost", "tcp://127.0.0.1:7461", true},
		{"[::1]:9", "tcp://[::1]:9", true},
		{"2001:db8::1", "tcp://[2001:db8::1]:7461", false},
		{"192.0.2.1", "tcp://192.0.2.1:7461", false},
		{"127.0.0.1.example:9", "tcp://127.0.0.1.example:9", false},
		{"ipc:///run/tce", "ipc:///run/tce", true},
	};
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct endpoint endpoint;
		assert_true(endpoint_to_connect(cases[i].typed, LINK_PORT, &endpoint, &(struct error){0}));
		assert_string_equal(endpoint.text, cases[i].meant);
		assert_int_equal(endpoint.local, cases[i].local);
	}
}

static void what_is_no_endpoint_is_refused(void **state) {
	(void)state;
	static const char *const wrong[] = {
		"",      "tcp://", "ipc://", "http://a:1", "a:",    "a:65536", "a:-1",
		"a:1:2", "a b:1",  "[::1",   "[a]:1",      "a;b:1", "*:1",     "a:0",
	};
	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
		assert_false(endpoint_to_connect(wrong[i], LINK_PORT, &(struct endpoint){0}, &(struct error){0}));
}

static void a_wildcard_is_not_loopback(void **state) {
	(void)state;
	static const char *const wildcards[] = {"*", "tcp://*:*", "0.0.0.0:0", "[::]:9"};
	for (size_t i = 0; i < ARRAY_SIZE(wildcards); i++) {
		struct endpoint endpoint;
		assert_true(endpoint_to_listen(wildcards[i], LINK_PORT, &endpoint, &(struct error){0}));
		assert_false(endpoint.local);
	}
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_form_gives_the_same_endpoint),
		cmocka_unit_test(what_is_no_endpoint_is_refused),
		cmocka_unit_test(a_wildcard_is_not_loopback),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

// What transport's unit tests share.
#pragma once

#include "tap_rig.h"
#include "unit.h"

#define assert_counter(name, value) assert_int_equal(rig_counter(name), value)
#define tap_test(test) cmocka_unit_test_setup(test, start_default_rig)
// NOLINTNEXTLINE(bugprone-macro-parentheses): a parameter, not an expression
#define UNUSED_STATE __attribute__((unused)) void **state

static inline int start_default_rig(UNUSED_STATE) {
	rig_start(NULL);
	return 0;
}

// The table of temporary identities takes memory for what is current, and no more.
#include "support/unit.h"

#include "base/clock.h"
#include "correlate/subscriber/temporary.h"

static struct temporary_key key_of(uint32_t identity) {
	return (struct temporary_key){.area = 1, .identity = identity};
}

static void expired_entries_are_used_again(void **state) {
	(void)state;
	struct temporary_table table;
	temporary_init(&table, 100000, 100 * SECOND);
	for (uint32_t second = 1; second <= 10000; second++) {
		assert_true(temporary_learn(&table, key_of(0), 7, second * SECOND));
		assert_true(temporary_learn(&table, key_of(second), second, second * SECOND));
		if (second > 101) {
			assert_int_equal(temporary_find(&table, key_of(second - 100), second * SECOND), second - 100);
			assert_int_equal(temporary_find(&table, key_of(second - 101), second * SECOND), 0);
		}
	}
	assert_int_equal(temporary_find(&table, key_of(0), 10000 * SECOND), 7);
	assert_in_range(table.count, 101, 110);
	temporary_free(&table);
}

static void a_full_table_gives_up_the_oldest_that_was_not_renewed(void **state) {
	(void)state;
	struct temporary_table table;
	temporary_init(&table, 3, 100 * SECOND);
	for (uint32_t identity = 1; identity <= 3; identity++)
		assert_true(temporary_learn(&table, key_of(identity), identity, SECOND));
	assert_true(temporary_learn(&table, key_of(1), 1, SECOND));
	assert_false(temporary_learn(&table, key_of(4), 4, SECOND));
	for (uint32_t identity = 1; identity <= 4; identity++)
		assert_int_equal(temporary_find(&table, key_of(identity), SECOND), identity == 2 ? 0 : identity);
	temporary_free(&table);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(expired_entries_are_used_again),
		cmocka_unit_test(a_full_table_gives_up_the_oldest_that_was_not_renewed),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

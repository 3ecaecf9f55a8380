#include "codec/identity.h"

#include "support/unit.h"

static void tbcd_gives_the_digits_as_sent(void **state) {
	(void)state;
	static const uint8_t imsi[] = {0x00, 0x01, 0x01, 0x21, 0x43, 0x65, 0x87, 0xf9};
	char text[DIGITS_TEXT_SIZE];
	uint8_t back[8];
	assert_string_equal(digits_text(text, digits_from_tbcd(imsi, 8)), "001010123456789");
	assert_string_equal(digits_text(text, digits_from_tbcd(imsi, 3)), "001010");
	assert_int_equal(digits_to_tbcd(digits_parse("001010123456789"), back), 8);
	assert_memory_equal(back, imsi, 8);
	assert_int_equal(digits_from_tbcd((const uint8_t[]){0x00, 0x0a, 0x11}, 3), 0);
	assert_int_equal(digits_from_tbcd((const uint8_t[]){0x00, 0xf1, 0x11}, 3), 0);
}

static void a_three_digit_mnc_is_ordered_by_its_protocol(void **state) {
	(void)state;
	char text[PLMN_TEXT_SIZE];
	assert_string_equal(plmn_text(text, plmn_from_ranap((const uint8_t[]){0x00, 0xf1, 0x10})), "001-01");
	assert_string_equal(plmn_text(text, plmn_from_ranap((const uint8_t[]){0x00, 0x01, 0x21})), "001-012");
	assert_int_equal(plmn_from_nas((const uint8_t[]){0x00, 0x21, 0x10}), plmn_parse("001-012"));
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(tbcd_gives_the_digits_as_sent),
		cmocka_unit_test(a_three_digit_mnc_is_ordered_by_its_protocol),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

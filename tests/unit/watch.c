#include "correlate/watch.h"

#include "base/buffer.h"
#include "support/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define IMSI "001010000000001"
#define OTHER_IMSI "001010000000002"
#define IMEI "004400015555550"

static struct error error;

static struct watch_list *from_expression(const char *expression) {
	return watch_list_load(&(struct config_texts){&expression, 1}, &(struct config_texts){0}, 2, &error);
}

static struct watch_list *from_bytes(const void *bytes, size_t length) {
	char path[] = "/tmp/iuprobe-watch-XXXXXX";
	int file = mkstemp(path);
	assert_int_equal(write(file, bytes, length), length);
	close(file);
	struct watch_list *list =
		watch_list_load(&(struct config_texts){0}, &(struct config_texts){&(const char *){path}, 1}, 2, &error);
	unlink(path);
	return list;
}

static struct watch_list *from_text(const char *text) {
	return from_bytes(text, strlen(text));
}

static bool has_imsi(const struct watch_list *list, const char *imsi) {
	return watch_matches_imsi(list, 1, digits_parse(imsi));
}

static bool has_equipment(const struct watch_list *list, const char *equipment) {
	return watch_matches_equipment(list, 0, digits_parse(equipment));
}

static void each_form_matches_what_it_says(void **state) {
	(void)state;
	static const struct {
		const char *expression, *hit, *miss;
		bool (*has)(const struct watch_list *, const char *);
	} cases[] = {
		{"imsi:" IMSI, IMSI, "00101000000000", has_imsi},
		{" IMSI: 001-01 0000000001 ", IMSI, OTHER_IMSI, has_imsi},
		{"imsi:00101777*", "001017770000001", "001010010177700", has_imsi},
		{"imsi:010*", "010101010000001", "001010100000001", has_imsi},
		{"imsi:" IMSI "*", IMSI, OTHER_IMSI, has_imsi},
		{"imsi:*", IMSI, "", has_imsi},
		{"imsi:/0{5}[13]$/", IMSI, OTHER_IMSI, has_imsi},
		{"imei:" IMEI, "0044000155555517", "004400015555560", has_equipment},
		{"imeisv:0044000155555517", IMEI, "004400015555560", has_equipment},
		{"imei:004400015555553*", IMEI, "004400015555560", has_equipment},
		{"imei:00440001*", IMEI, "004400025555550", has_equipment},
	};
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct watch_list *list = from_expression(cases[i].expression);
		bool (*other)(const struct watch_list *, const char *) =
			cases[i].has == has_imsi ? has_equipment : has_imsi;
		if (list == NULL || !cases[i].has(list, cases[i].hit) || cases[i].has(list, cases[i].miss) ||
		    other(list, cases[i].hit))
			fail_msg("%s: %s", cases[i].expression, list == NULL ? error.text : "wrong match");
		assert_false(watch_list_has_nas_patterns(list));
		watch_list_free(list);
	}
}

static void nas_patterns_see_any_byte(void **state) {
	(void)state;
	struct watch_list *list = from_text("nas:/^\\x05.\\x00\\xff/\nnas:/a,b|c;d #e/i, a note\n");
	assert_true(watch_list_has_nas_patterns(list));
	assert_true(watch_matches_nas(list, 1, (struct bytes){(const uint8_t *)"\x05\n\0\xff", 4}));
	assert_true(watch_matches_nas(list, 0, (struct bytes){(const uint8_t *)"\0C;D #E", 7}));
	assert_false(watch_matches_nas(list, 0, (struct bytes){(const uint8_t *)"\x05\n\0\xfe", 4}));
	assert_false(watch_matches_nas(list, 0, (struct bytes){0}));
	watch_list_free(list);
}

static void check_two_entries(struct watch_list *list, const char *what) {
	if (list == NULL || watch_list_size(list) != 2 || !has_imsi(list, IMSI) || !has_equipment(list, IMEI) ||
	    has_imsi(list, OTHER_IMSI))
		fail_msg("%s: %s", what, list == NULL ? error.text : "wrong entries");
	watch_list_free(list);
}

static void files_are_taken_as_people_save_them(void **state) {
	(void)state;
	static const char *const files[] = {
		"imsi:" IMSI "\nimei:" IMEI,
		"\xef\xbb\xbf# ours\r\n\r\n  imsi:" IMSI "  # was " OTHER_IMSI "\r\n// theirs\r\nIMEI " IMEI "\r\n",
		IMSI "\r" IMEI "\r",
		IMSI ";" IMEI ";\n",
		"001 01\xc2\xa0"
		"0000000001\n00-440001-555555-0\n",
		"IMSIs to watch from 2026-01-01 12:30\n\nname,IMSI,IMEI,old IMSI\n\"Lab, \"\"A\"\"\nbench\"," IMSI
		",," OTHER_IMSI "\nB,n/a," IMEI ",\n,,,\n",
		"sep=;\nName;Subscriber IMSI;Handset IMEI\nLab, phone #2;" IMSI ";" IMEI "\n",
		"imsi\timei\n=\"" IMSI "\"\t'" IMEI "\n",
		"\"imsi\",\"imei\"\n\"=\"\"" IMSI "\"\"\",\"" IMEI "\"\n",
		"IMSI\n" IMSI "\n\nIMEI\n0044000*\n",
		"type,value,since\nimsi," IMSI ",2026-01-01 12:30\nimei,0044000*,\n",
		"entry,note\nimsi:/^0010{1,1}10+1$/,a note\n\"imei:" IMEI "\",+15550100987\n",
		"#,IMSI,IMEI\n1," IMSI "," IMEI "\n",
	};
	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		check_two_entries(from_text(files[i]), files[i]);
	static const uint16_t wide[] = u"\ufeffIMSI\tIMEI\r\n" IMSI "\t" IMEI "\r\n";
	check_two_entries(from_bytes(wide, sizeof(wide) - sizeof(wide[0])), "UTF-16");
}

static void an_empty_list_is_valid(void **state) {
	(void)state;
	static const char *const files[] = {"", "\n# nobody today\n", "Watch list\nIMSI,name\n"};
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		struct watch_list *list = from_text(files[i]);
		assert_non_null(list);
		assert_int_equal(watch_list_size(list), 0);
		assert_false(has_imsi(list, IMSI) || has_equipment(list, IMEI));
		watch_list_free(list);
	}
}

static void a_bad_list_names_its_line_and_cause(void **state) {
	(void)state;
	static const struct {
		const char *file, *line, *cause;
	} cases[] = {
		{"IMSI\n" IMSI "\n1.01E+12\n", ":3:", "spreadsheet"},
		{"1,01E+12\n", ":1:", "scientific"},
		{"name;imsi\na;1,01E+12\n", ":2:", "scientific"},
		{"imsi\n1010000000001\n", ":2:", "leading zeros"},
		{"imei\n4400015555550\n", ":2:", "leading zeros"},
		{"imsi:00101\n", ":1:", "6 to 15"},
		{"imsi:" IMSI "12345\n", ":1:", "not 20"},
		{"imsl:" IMSI "\n" IMSI, ":1:", "not a watch entry"},
		{"imsi:abc\n" IMSI, ":1:", "not a watch entry"},
		{IMSI "\n00101OOOOOOOOO1\n", ":2:", "not a watch entry"},
		{IMSI "\n\x1b[2Jnonsense\n", ":2:", "\"?[2Jnonsense\""},
		{"\nnonsense\n", ":2:", "no watch entry"},
		{"imsi:00101*\n\nimsi:/(/\n", ":3:", "does not compile"},
		{"imsi:/123|/\n", ":1:", "and so everything"},
		{"imsi:/(1)\\1/\n", ":1:", "Back-references"},
		{"nas:/abc\n", ":1:", "ends with /"},
		{"nas:0524\n", ":1:", "nas:/regex/"},
		{"name,imsi\n\"a\nb\"," IMSI "\n\"c," IMSI "\n", ":4:", "never closed"},
	};
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		error.text[0] = '\0';
		if (from_text(cases[i].file) != NULL || !strstr(error.text, cases[i].line) ||
		    !strstr(error.text, cases[i].cause))
			fail_msg("%s: %s", cases[i].file, error.text);
	}
	assert_null(from_expression("msisdn:123"));
	assert_non_null(strstr(error.text, "watch expression \"msisdn:123\""));
}

static void a_large_list_has_every_entry_and_no_other(void **state) {
	(void)state;
	enum {
		IDENTITIES = 200000,
		PREFIXES = 1000
	};
	struct buffer file = {0};
	for (unsigned i = 0; i < IDENTITIES; i += 2)
		buffer_printf(&file, "imsi:001010%09u\n", i);
	for (unsigned i = 0; i < PREFIXES; i += 2)
		buffer_printf(&file, "imsi:001011%04u*\n", i);
	struct watch_list *list = from_bytes(file.data, file.length);
	char imsi[DIGITS_TEXT_SIZE];
	for (unsigned i = 0; i < IDENTITIES; i++) {
		snprintf(imsi, sizeof(imsi), "001010%09u", i);
		assert_int_equal(has_imsi(list, imsi), i % 2 == 0);
		snprintf(imsi, sizeof(imsi), "001011%04u12345", i % PREFIXES);
		assert_int_equal(has_imsi(list, imsi), i % 2 == 0);
	}
	watch_list_free(list);
	buffer_free(&file);
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_form_matches_what_it_says),
		cmocka_unit_test(nas_patterns_see_any_byte),
		cmocka_unit_test(files_are_taken_as_people_save_them),
		cmocka_unit_test(an_empty_list_is_valid),
		cmocka_unit_test(a_bad_list_names_its_line_and_cause),
		cmocka_unit_test(a_large_list_has_every_entry_and_no_other),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

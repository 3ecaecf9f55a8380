// Seeded random messages: the scanner agrees with the full decoder, and no key or identity survives its removal.
#include "base/memory.h"
#include "codec/mask.h"
#include "codec/scan.h"
#include "codec/scan/ie_ids.h"
#include "codec/scan/traits.h"
#include "support/random_value.h"
#include "support/scan_rules.h"
#include "support/unit.h"

enum {
	ROUNDS = 40,
	IES_A_MESSAGE = 5,
};

static struct arena arena = {.size = ARENA_SIZE};

static struct bytes random_message(struct random_source *source, struct message_id message, const uint16_t *choices,
				   size_t count) {
	uint16_t ids[IES_A_MESSAGE];
	for (size_t i = 0; i < IES_A_MESSAGE; i++)
		ids[i] = choices[random_below(source, count)];
	arena_empty(&arena);
	return random_encoded_pdu(source, message, message.procedure == RANAP_PRIVATE_MESSAGE ? NULL : ids,
				  IES_A_MESSAGE);
}

static void fail_on(struct bytes pdu, const char *what) {
	struct buffer hex = {0};
	buffer_append_hex(&hex, pdu.data, pdu.length);
	fail_msg("%s: %s", what, buffer_text(&hex));
}

static void check_rules(struct bytes pdu) {
	const char *broken = broken_pdu_rule(pdu);
	if (broken != NULL)
		fail_on(pdu, broken);
}

static void the_scanner_knows_the_decoders_messages_and_ies(void **state) {
	(void)state;
	for (unsigned procedure = 0; procedure <= UINT8_MAX; procedure++) {
		for (unsigned kind = 0; kind < RANAP_KINDS; kind++)
			assert_int_equal(message_is_defined(kind, procedure),
					 ranap_message_name(kind, procedure) != NULL);
	}
	for (unsigned id = 0; id <= UINT16_MAX; id++)
		assert_int_equal(ie_id_is_defined(id), schema_ie(id, ANY_PROCEDURE)->type != NULL);
}

static void verdicts_agree_on_sound_and_damaged_messages(void **state) {
	(void)state;
	struct random_source source = {.state = 1, .arena = &arena, .later_release = true};
	struct message_id message;
	for (size_t index = 0; defined_message(index, &message); index++) {
		for (unsigned round = 0; round < ROUNDS; round++) {
			arena_empty(&arena);
			struct bytes pdu = random_encoded_pdu(&source, message, NULL, 0);
			check_rules(pdu);
			uint8_t *damaged = copy_bytes(pdu.data, pdu.length);
			for (unsigned flips = 0; flips < 4; flips++) {
				damaged[random_below(&source, MIN(pdu.length, 24))] ^= 1U << random_below(&source, 8);
				check_rules((struct bytes){damaged, pdu.length});
			}
			check_rules((struct bytes){pdu.data, random_below(&source, pdu.length)});
			free(damaged);
		}
	}
}

// The value, if the scanner found it too.
static const void *both_find(const struct ranap_pdu *decoded, unsigned id, const struct ranap_scan *scan,
			     uint32_t bit) {
	const void *value = ranap_value(ranap_find(decoded, id));
	assert_int_equal(value != NULL, (scan->found & bit) != 0);
	return value;
}

static void check_area(const struct area *area, const PLMNidentity_t *network, const LAC_t *lac) {
	assert_int_equal(area->plmn, plmn_from_ranap(network->buf));
	assert_int_equal(area->lac, value_number(lac));
}

static void compare_initial_message(const struct ranap_pdu *decoded, const struct ranap_scan *scan) {
	const long *domain = ranap_value(ranap_find(decoded, ID_CN_DOMAIN));
	assert_int_equal(scan->domain, domain == NULL ? DOMAIN_UNKNOWN : DOMAIN_CS + *domain);
	const Cause_t *cause = both_find(decoded, ID_CAUSE, scan, FOUND_CAUSE);
	if (cause != NULL)
		assert_int_equal(scan->cause, cause->choice.radioNetwork); // every alternative is a number
	const NAS_PDU_t *nas = both_find(decoded, ID_NAS_PDU, scan, FOUND_NAS);
	if (nas != NULL) {
		assert_int_equal(scan->nas.length, nas->size);
		assert_memory_equal(scan->nas.data, nas->buf, nas->size);
	}
	const LAI_t *lai = both_find(decoded, ID_LAI, scan, FOUND_AREA);
	const RAC_t *rac = ranap_value(ranap_find(decoded, ID_RAC));
	if (lai != NULL) {
		check_area(&scan->area, &lai->pLMNidentity, &lai->lAC);
		assert_int_equal(scan->area.has_rac ? scan->area.rac : -1, rac != NULL ? rac->buf[0] : -1);
	}
	const SAI_t *sai = both_find(decoded, ID_SAI, scan, FOUND_SERVICE_AREA);
	if (sai != NULL) {
		check_area(&scan->service_area, &sai->pLMNidentity, &sai->lAC);
		assert_int_equal(scan->service_area_code, value_number(&sai->sAC));
	}
	const GlobalRNC_ID_t *rnc = both_find(decoded, ID_GLOBAL_RNC, scan, FOUND_RNC);
	const long *extended = ranap_value(ranap_find(decoded, ID_EXTENDED_RNC));
	if (rnc != NULL)
		assert_int_equal(scan->rnc.id, extended != NULL ? *extended : rnc->rNC_ID);
	const BIT_STRING_t *csg = both_find(decoded, ID_CSG, scan, FOUND_CSG);
	if (csg != NULL)
		assert_int_equal(scan->csg, value_bits_number(csg));
	const BIT_STRING_t *connection = both_find(decoded, ID_CONNECTION, scan, FOUND_CONNECTION_ID);
	if (connection != NULL)
		assert_int_equal(scan->connection_id, value_bits_number(connection));
	both_find(decoded, ID_EMERGENCY_CAUSE, scan, FOUND_EMERGENCY);
}

static void compare_paging(const struct ranap_pdu *decoded, const struct ranap_scan *scan) {
	const TemporaryUE_ID_t *temporary = both_find(decoded, ID_TEMPORARY_IDENTITY, scan, FOUND_TEMPORARY_IDENTITY);
	if (temporary != NULL)
		assert_int_equal(scan->temporary_identity, value_number(&temporary->choice));
	const PermanentNAS_UE_ID_t *permanent = ranap_value(ranap_find(decoded, ID_PERMANENT_IDENTITY));
	digits imsi = permanent != NULL ? digits_from_tbcd(permanent->choice.iMSI.buf, permanent->choice.iMSI.size) : 0;
	if (imsi != 0 || permanent == NULL)
		assert_int_equal(scan->found & FOUND_IMSI ? scan->imsi : 0, imsi);
	const PagingAreaID_t *area = both_find(decoded, ID_PAGING_AREA, scan, FOUND_AREA);
	if (area == NULL)
		return;
	bool is_routing_area = area->present == PagingAreaID_PR_rAI;
	const LAI_t *lai = is_routing_area ? &area->choice.rAI.lAI : &area->choice.lAI;
	check_area(&scan->area, &lai->pLMNidentity, &lai->lAC);
	assert_int_equal(scan->area.has_rac ? scan->area.rac : -1, is_routing_area ? area->choice.rAI.rAC.buf[0] : -1);
}

static void compare_assignment(const struct ranap_pdu *decoded, const struct ranap_scan *scan) {
	const struct value_list *set_up = both_find(decoded, ID_RAB_SET_UP_LIST, scan, FOUND_RABS_SET_UP);
	if (set_up != NULL)
		assert_int_equal(scan->rabs_set_up, set_up->count);
	both_find(decoded, ID_RAB_FAILED_LIST, scan, FOUND_RABS_FAILED);
}

static bool only_a_cause(unsigned owner, unsigned id) {
	return owner != IN_MESSAGE && id == ID_CAUSE;
}

static void compare_many(struct message_id message, const uint16_t *choices, size_t count,
			 void (*compare)(const struct ranap_pdu *, const struct ranap_scan *)) {
	struct random_source source = {.state = 2, .arena = &arena, .allows = only_a_cause};
	for (unsigned round = 0; round < 100 * ROUNDS; round++) {
		struct bytes pdu = random_message(&source, message, choices, count);
		struct ranap_pdu decoded;
		struct ranap_scan scan;
		ranap_scan(pdu.data, pdu.length, &scan);
		assert_true(ranap_decode(pdu, &arena, &decoded, NULL) && ranap_is_evident(pdu.data, pdu.length, &scan));
		if (pdu.length < 16384) // of NAS in fragments, the scanner gives only the first piece
			compare(&decoded, &scan);
	}
}

static void values_agree(void **state) {
	(void)state;
	static const uint16_t initial[] = {ID_CN_DOMAIN, ID_CAUSE,      ID_NAS_PDU,        ID_LAI,
					   ID_RAC,       ID_SAI,        ID_GLOBAL_RNC,     ID_EXTENDED_RNC,
					   ID_CSG,       ID_CONNECTION, ID_EMERGENCY_CAUSE};
	static const uint16_t paging[] = {ID_CN_DOMAIN, ID_PERMANENT_IDENTITY, ID_TEMPORARY_IDENTITY, ID_PAGING_AREA};
	static const uint16_t assignment[] = {ID_CAUSE, ID_RAB_SET_UP_LIST, ID_RAB_FAILED_LIST};
	compare_many((struct message_id){RANAP_INITIATING, RANAP_INITIAL_UE_MESSAGE}, initial, ARRAY_SIZE(initial),
		     compare_initial_message);
	compare_many((struct message_id){RANAP_INITIATING, RANAP_PAGING}, paging, ARRAY_SIZE(paging), compare_paging);
	compare_many((struct message_id){RANAP_OUTCOME, RANAP_RAB_ASSIGNMENT}, assignment, ARRAY_SIZE(assignment),
		     compare_assignment);
}

// The members and IEs whose values must go.
struct removal {
	const char *members[12];
	uint16_t ids[4];
	uint16_t carriers[12];
	enum anonymity level;
};

static bool must_go(const struct removal *removal, const json_t *parent, const char *member) {
	for (const char *const *name = removal->members; *name != NULL; name++) {
		if (strcmp(*name, member) == 0)
			return true;
	}
	for (const uint16_t *id = removal->ids; *id != 0; id++) {
		if (*id == json_integer_value(json_object_get(parent, "id")))
			return strstr(member, "alue") != NULL; // value or extensionValue
	}
	return false;
}

// Walks the JSON from before and after together. Counts what was removed, or gives -1 if anything else changed.
static long count_removed(const struct removal *removal, json_t *before, json_t *after, bool goes) {
	if (goes && json_is_string(after)) {
		const char *hex = json_string_value(after);
		const char *rest = hex + strspn(hex, "0");
		return *rest == '\0' || strcmp(rest, "f0") == 0 ? 1 : -1;
	}
	if (json_object_get(before, "unknown") != NULL) // may hold anything, and so may go
		return 0;
	if (json_object_size(before) + json_array_size(before) == 0)
		return json_equal(before, after) ? 0 : -1;
	long total = 0;
	void *member = json_object_iter(before);
	for (size_t i = 0; member != NULL || i < json_array_size(before);
	     i++, member = json_object_iter_next(before, member)) {
		const char *name = json_object_iter_key(member);
		long count = name == NULL
				     ? count_removed(removal, json_array_get(before, i), json_array_get(after, i), goes)
				     : count_removed(removal, json_object_get(before, name),
						     json_object_get(after, name), must_go(removal, before, name));
		if (count < 0)
			return -1;
		total += count;
	}
	return total;
}

static bool only_a_cause_or_an_imsi(unsigned owner, unsigned id) {
	return id == ID_CAUSE || (id == ID_IMSI && owner == ID_INFORMATION_TRANSFER_TYPE);
}

static void check_removal(const struct removal *removal, size_t carriers) {
	struct random_source source = {.state = 3, .arena = &arena, .allows = only_a_cause_or_an_imsi};
	struct message_id message;
	long removed = 0;
	for (size_t index = 0; defined_message(index, &message); index++) {
		for (unsigned round = 0; round < ROUNDS && message.procedure != RANAP_PRIVATE_MESSAGE; round++) {
			struct bytes pdu = random_message(&source, message, removal->carriers, carriers);
			uint8_t *edited = copy_bytes(pdu.data, pdu.length);
			if (removal->level == ANONYMITY_OFF)
				ranap_mask(edited, pdu.length);
			else
				ranap_anonymise(edited, pdu.length, removal->level);
			json_t *before = ranap_json(pdu, NULL),
			       *after = ranap_json((struct bytes){edited, pdu.length}, NULL);
			long count = count_removed(removal, before, after, false);
			if (count < 0)
				fail_on(pdu, "something survived, or something else changed");
			removed += count;
			json_decref(before);
			json_decref(after);
			free(edited);
		}
	}
	assert_true(removed > 10000);
}

static void no_key_survives_masking_and_all_else_does(void **state) {
	(void)state;
	static const struct removal keys = {
		{"key", "integrityProtectionKey", "cipheringKey", "currentDecipheringKey", "nextDecipheringKey"},
		{224, 225},
		{11, 12, 61, 63, 94, 186, 224, 225},
		ANONYMITY_OFF,
	};
	check_removal(&keys, 8);
}

static void no_identity_survives_anonymising_and_all_else_does(void **state) {
	(void)state;
	static const struct removal identities = {
		{"iMSI", "imsi", "imei", "imeisv", "iMEI", "iMEISV", "iMEIlist", "iMEISVlist", "tMSI", "p-TMSI"},
		{239, 256, 287},
		{23, 64, 69, 123, 139, 239, 256, 281, 287},
		ANONYMITY_FULL,
	};
	check_removal(&identities, 9);
}

int main(void) {
	ranap_init();
	arena.memory = table_allocate(arena.size, 1);
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_scanner_knows_the_decoders_messages_and_ies),
		cmocka_unit_test(verdicts_agree_on_sound_and_damaged_messages),
		cmocka_unit_test(values_agree),
		cmocka_unit_test(no_key_survives_masking_and_all_else_does),
		cmocka_unit_test(no_identity_survives_anonymising_and_all_else_does),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

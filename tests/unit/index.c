#include "base/index.h"
#include "base/hash.h"

#include "support/unit.h"

enum {
	CAPACITY = 5000,
};

static bool holds(const struct index *index, uint32_t hash, uint32_t slot) {
	uint32_t found;
	for (struct index_probe probe = index_probe(index, hash); (found = index_next(index, &probe)) != NO_SLOT;)
		if (found == slot)
			return true;
	return false;
}

// A third crowd round the ends of each size that the index has, so that runs wrap as it grows.
static uint32_t hash_of(uint64_t seed, uint32_t slot) {
	uint32_t hash = (uint32_t)hash_words(seed, slot, 0);
	return slot % 3 == 0 ? (hash | 0x1fc) + slot % 5 : hash;
}

static void entries_survive_growth_and_removals(void **state) {
	(void)state;
	for (uint64_t seed = 1; seed <= 30; seed++) {
		struct index index;
		index_init(&index, CAPACITY);
		for (uint32_t slot = 1; slot <= CAPACITY; slot++) {
			index_insert(&index, hash_of(seed, slot), slot);
			if (slot % 8 == 0)
				index_remove(&index, hash_of(seed, slot / 2), slot / 2);
		}
		for (uint32_t slot = 1; slot <= CAPACITY; slot++)
			assert_int_equal(holds(&index, hash_of(seed, slot), slot),
					 slot % 4 != 0 || slot > CAPACITY / 2);
		index_free(&index);
	}
}

int main(void) {
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(entries_survive_growth_and_removals),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}

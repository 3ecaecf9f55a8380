// Edit distance between names.
#include "base/nearest.h"

#include <ctype.h>
#include <string.h>

enum {
	LONGEST_NAME = 64,
};

static size_t edit_distance(const char *left, const char *right) {
	size_t row[LONGEST_NAME + 1], width = strnlen(right, LONGEST_NAME);
	for (size_t j = 0; j <= width; j++)
		row[j] = j;
	for (size_t i = 0; i < LONGEST_NAME && left[i] != '\0'; i++) {
		size_t diagonal = row[0]++;
		for (size_t j = 1; j <= width; j++) {
			bool differ = tolower((unsigned char)left[i]) != tolower((unsigned char)right[j - 1]);
			size_t best = MIN(diagonal + differ, MIN(row[j], row[j - 1]) + 1);
			diagonal = row[j];
			row[j] = best;
		}
	}
	return row[width];
}

bool nearest_offer(struct nearest *nearest, const char *name) {
	size_t distance = 2 * edit_distance(nearest->typed, name);
	// One word of a longer name is as good a hint as a slip or two.
	if (strlen(nearest->typed) >= 4 && strcasestr(name, nearest->typed) != NULL)
		distance = MIN(distance, 3);
	if (nearest->name != NULL && distance >= nearest->distance)
		return false;
	nearest->name = name;
	nearest->distance = distance;
	return true;
}

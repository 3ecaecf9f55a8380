// Slips on a command line that all three programs look out for.
#pragma once

#include "base/common.h"

#include <ctype.h>
#include <getopt.h>
#include <sys/stat.h>

// Whether getopt has just taken the next option for this one's value, as in "-r --all". "--read=--all" is meant.
static inline bool value_is_an_option(char **argv) {
	return optarg != NULL && optarg == argv[optind - 1] && optarg[0] == '-' &&
	       (optarg[1] == '-' || isalpha((unsigned char)optarg[1]));
}

// Whether both name one ordinary file, so that writing the one would destroy the other.
static inline bool is_same_file(const char *one, const char *other) {
	struct stat first, second;
	return one != NULL && other != NULL && stat(one, &first) == 0 && stat(other, &second) == 0 &&
	       S_ISREG(first.st_mode) && first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

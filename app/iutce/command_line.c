// getopt_long, with this program's messages.
#include "command_line.h"

#include "../mistakes.h"

#include <stdio.h>
#include <stdlib.h>

static const char *name_of(const struct option *options, int value) {
	while (options->name != NULL && options->val != value)
		options++;
	return options->name ?: "an option";
}

bool command_line_read(const struct command_line *line, int argc, char **argv, void *context, int *status) {
	struct error error;
	bool sound = true;
	char letters[32];
	snprintf(letters, sizeof(letters), ":h%s", line->letters ?: "");
	optind = 0;
	for (int option; sound && (option = getopt_long(argc, argv, letters, line->options, NULL)) != -1;) {
		if (option == 'h') {
			fputs(line->help, stdout);
			*status = EXIT_SUCCESS;
			return false;
		}
		if (option == '?' && optopt != 0 && argv[optind - 1][1] != '-')
			sound = fail(&error, "'-%c' is not an option of %s", optopt, argv[0]);
		else if (option == '?')
			sound = fail(&error, "'%s' is not an option of %s", argv[optind - 1], argv[0]);
		else if (option == ':')
			sound = fail(&error, "%s needs a value", argv[optind - 1]);
		else if (value_is_an_option(argv))
			sound = fail(&error, "%s needs a value before %s", argv[optind - 2], optarg);
		else if (optarg != NULL && optarg[0] == '\0')
			sound = fail(&error, "--%s needs a value", name_of(line->options, option));
		else
			sound = line->take(context, option, optarg, &error);
	}
	if (sound && line->check(context, argc - optind, argv + optind, &error))
		return true;
	log_error("%s; see 'iutce %s --help'", error.text, argv[0]);
	*status = EXIT_USAGE;
	return false;
}

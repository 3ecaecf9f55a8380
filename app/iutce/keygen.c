// iutce keygen: makes a CURVE key pair.
#include "command_line.h"
#include "commands.h"

#include "delivery/keys.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
	"Usage: iutce keygen NAME\n"
	"Makes a key pair for a collector, a probe or a subscriber. NAME.key is secret and stays with its\n"
	"owner; NAME.pub goes to the other end. Neither file is ever replaced.\n\n"
	"Examples:\n"
	"  iutce keygen tce && iutce keygen probe-1\n"
	"  iutce serve --store traces --listen '*:7461' --key tce.key --allow probe-1.pub\n"
	"  iuprobe -i eth1 --collector tce.example:7461 --key probe-1.key --collector-key tce.pub\n";

static bool check(void *context, int count, char **arguments, struct error *error) {
	if (count != 1)
		return fail(error, "give one name for the key's files");
	char *name = *(char **)context = arguments[0];
	char *ending = strrchr(name, '.');
	if (ending != NULL && (strcmp(ending, ".key") == 0 || strcmp(ending, ".pub") == 0))
		*ending = '\0';
	if (name[0] == '\0' || name[strlen(name) - 1] == '/')
		return fail(error, "give a name for the key's files, such as '%sprobe-1'", name);
	return true;
}

int keygen_command(int argc, char **argv) {
	static const struct option options[] = {{"help", no_argument, NULL, 'h'}, {0}};
	char *name;
	int status;
	if (!command_line_read(&(struct command_line){help, options, NULL, check}, argc, argv, &name, &status))
		return status;
	struct error error;
	if (!keys_generate(name, &error)) {
		log_error("%s", error.text);
		return EXIT_FAILURE;
	}
	log_info("wrote the secret key to %s.key and the public key to %s.pub", name, name);
	return EXIT_SUCCESS;
}

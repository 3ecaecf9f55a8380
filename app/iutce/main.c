// The Trace Collection Entity's command line: chooses a command and runs it.
#include "commands.h"

#include "base/log.h"
#include "codec/render.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct command {
	const char *name;
	int (*run)(int argc, char **argv);
	const char *summary;
};

static const struct command commands[] = {
	{"serve", serve_command, "Collects records from probes, and serves the page"},
	{"list", list_command, "Prints one line for each record"},
	{"show", show_command, "Prints a record and its call flow"},
	{"export", export_command, "Writes records as JSON Lines, pcapng, TS 32.423 XML or CSV"},
	{"erase", erase_command, "Removes a subscriber's records"},
	{"copy", copy_command, "Copies a store into ClickHouse"},
	{"tail", tail_command, "Follows a probe's feed"},
	{"decode", decode_command, "Decodes RANAP PDUs that are given in hex"},
	{"keygen", keygen_command, "Makes a key pair for the link or the feed"},
	{NULL, NULL, NULL},
};

static void print_help(FILE *stream) {
	fputs("Usage: iutce COMMAND [OPTIONS]\n"
	      "Collects the trace records of iuprobe, and finds, shows and exports them.\n\nCommands:\n",
	      stream);
	for (const struct command *command = commands; command->name != NULL; command++)
		fprintf(stream, "  %-8s%s\n", command->name, command->summary);
	fputs("\nExamples:\n"
	      "  iutce serve --store traces --http 127.0.0.1:8080\n"
	      "  iutce list --store traces --imsi 001010000000001 --since 2h\n"
	      "  iutce show --store traces 5f3a9c01b2d4-17\n"
	      "  iutce export --store traces --reference 0a0b0c --format pcapng -o trace.pcapng\n\n"
	      "'iutce COMMAND --help' describes a command; 'iutce --version' prints the version.\n",
	      stream);
}

static int run_command(int argc, char **argv) {
	for (const struct command *command = commands; command->name != NULL; command++)
		if (strcmp(command->name, argv[0]) == 0)
			return command->run(argc, argv);
	if (argv[0][0] == '-')
		log_error("the command comes before options such as '%s'; 'iutce --help' lists the commands", argv[0]);
	else
		log_error("there is no command '%s'; 'iutce --help' lists them", argv[0]);
	return EXIT_USAGE;
}

static int run(int argc, char **argv) {
	if (argc < 2) {
		print_help(stderr);
		return EXIT_USAGE;
	}
	bool help = strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 || strcmp(argv[1], "help") == 0;
	if (help && argc > 2)
		return run_command(2, (char *[]){argv[2], "--help", NULL});
	if (help)
		print_help(stdout);
	else if (strcmp(argv[1], "--version") == 0)
		puts("iutce " IUPROBE_VERSION);
	else
		return run_command(argc - 1, argv + 1);
	return EXIT_SUCCESS;
}

int main(int argc, char **argv) {
	umask(077);
	ranap_init();
	int status = run(argc, argv);
	errno = 0;
	if (fflush(stdout) == 0 && !ferror(stdout))
		return status;
	if (status == EXIT_SUCCESS)
		log_error("cannot write to standard output: %s", errno != 0 ? strerror(errno) : "it is incomplete");
	return status == EXIT_SUCCESS ? EXIT_FAILURE : status;
}

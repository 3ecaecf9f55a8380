// Reads and checks the command line.
#include "options.h"

#include "../mistakes.h"
#include "base/clock.h"
#include "base/memory.h"

#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const char help[] = "Usage: iugen -o FILE [OPTION...]\n"
			   "Writes simulated UMTS Iu traffic as a pcap file. The same options give the same file.\n"
			   "\n"
			   "  -o, --output FILE       the capture; - is standard output\n"
			   "      --seed N            another seed gives other traffic (1)\n"
			   "How much; the flows under way at the limit run to their end:\n"
			   "      --connections N     60 if no limit is given; 0 goes on until interrupted\n"
			   "      --frames N\n"
			   "      --duration SECONDS  in the capture's time\n"
			   "The network:\n"
			   "      --subscribers N     (1000, or twice --concurrent)\n"
			   "      --rncs N            (3)\n"
			   "      --concurrent N      flows under way at once (12)\n"
			   "      --reuse-references  take released SCCP local references again soon\n"
			   "The traffic:\n"
			   "      --traced PERCENT    flows that the core traces (2, after a few fixed examples)\n"
			   "      --user-plane PERCENT  frames that are RTP or GTP-U (0)\n"
			   "      --apn TEXT          the access point of data sessions (internet.example)\n"
			   "      --scenario NAME     play this, or 'all', in place of the everyday mix; repeatable\n"
			   "      --list-scenarios\n"
			   "Time:\n"
			   "      --start TIME        2026-01-01T00:00:00Z, or 'now'\n"
			   "      --gap MS            random pauses of this mean, in place of lifelike ones\n"
			   "      --real-time         start now, and write each frame when it is due\n"
			   "What a probe must find, as JSON Lines:\n"
			   "      --expect FILE       the records, the indicators and totals\n"
			   "      --messages FILE     every RANAP message, with its true subscriber\n"
			   "\n"
			   "  -h, --help\n"
			   "      --version\n"
			   "\n"
			   "Examples:\n"
			   "  iugen -o demo.pcap && iuprobe -r demo.pcap\n"
			   "  iugen -o busy.pcap --frames 1000000 --rncs 16 --concurrent 10000 --traced 1\n"
			   "  iugen -o rules.pcap --scenario all --expect rules.jsonl\n"
			   "  iugen -o - --real-time --connections 0 --traced 20 | iuprobe -r -\n";

enum {
	DEFAULT_CONNECTIONS = 60,
	SUBSCRIBERS_MAX = 20000000,
	CONCURRENT_MAX = 5000000,
	RNCS_MAX = 1000,
	DURATION_MAX = 366 * 24 * 3600,
};

static const struct option known_options[] = {
	{"output", required_argument, NULL, 'o'},      {"seed", required_argument, NULL, 's'},
	{"connections", required_argument, NULL, 'c'}, {"frames", required_argument, NULL, 'f'},
	{"duration", required_argument, NULL, 'd'},    {"subscribers", required_argument, NULL, 'u'},
	{"rncs", required_argument, NULL, 'r'},        {"concurrent", required_argument, NULL, 'C'},
	{"reuse-references", no_argument, NULL, 'R'},  {"traced", required_argument, NULL, 't'},
	{"user-plane", required_argument, NULL, 'U'},  {"apn", required_argument, NULL, 'a'},
	{"scenario", required_argument, NULL, 'S'},    {"list-scenarios", no_argument, NULL, 'l'},
	{"start", required_argument, NULL, 'b'},       {"gap", required_argument, NULL, 'g'},
	{"real-time", no_argument, NULL, 'T'},         {"expect", required_argument, NULL, 'e'},
	{"messages", required_argument, NULL, 'm'},    {"help", no_argument, NULL, 'h'},
	{"version", no_argument, NULL, 'V'},           {0},
};

// Which of the defaults that depend on others the command line has set.
struct given {
	bool limit, subscribers, concurrent;
};

static uint64_t whole_number(const char *name, uint64_t least, uint64_t most) {
	char *end;
	errno = 0;
	uint64_t value = strtoull(optarg, &end, 10);
	if (*optarg >= '0' && *optarg <= '9' && *end == '\0' && errno == 0 && value >= least && value <= most)
		return value;
	log_error("--%s takes a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", name, least, most, optarg);
	exit(EXIT_USAGE);
}

static double number(const char *name, double least, double most) {
	char *end;
	double value = strtod(optarg, &end);
	if (end != optarg && *end == '\0' && value >= least && value <= most)
		return value;
	log_error("--%s takes a number from %g to %g, not '%s'", name, least, most, optarg);
	exit(EXIT_USAGE);
}

static uint64_t start_time(void) {
	if (strcmp(optarg, "now") == 0)
		return clock_now();
	struct tm parts = {0};
	const char *rest = strptime(optarg, "%Y-%m-%dT%H:%M:%S", &parts);
	time_t seconds = timegm(&parts);
	if (rest && (*rest == '\0' || strcmp(rest, "Z") == 0) && seconds >= 0 && parts.tm_year < 200)
		return (uint64_t)seconds * SECOND;
	log_error("--start takes 'now', or a time from 1970 to 2099 such as 2026-01-01T00:00:00Z, not '%s'", optarg);
	exit(EXIT_USAGE);
}

static void apply_traffic_option(struct synth_settings *settings, int code, const char *name) {
	switch (code) {
	case 's':
		settings->seed = whole_number(name, 0, UINT64_MAX);
		break;
	case 'c':
		settings->connections = whole_number(name, 0, INT64_MAX);
		break;
	case 'f':
		settings->frames = whole_number(name, 1, INT64_MAX);
		break;
	case 'u':
		settings->subscribers = (unsigned)whole_number(name, 1, SUBSCRIBERS_MAX);
		break;
	case 'r':
		settings->rncs = (unsigned)whole_number(name, 1, RNCS_MAX);
		break;
	case 'C':
		settings->concurrent = (unsigned)whole_number(name, 1, CONCURRENT_MAX);
		break;
	case 'R':
		settings->reuse_references = true;
		break;
	case 't':
		settings->traced_percent = number(name, 0, 100);
		settings->showcase = false;
		break;
	case 'U':
		settings->user_plane_percent = number(name, 0, 99.9);
		break;
	case 'a':
		settings->apn = optarg;
		break;
	case 'b':
		settings->start = start_time();
		break;
	case 'g':
		settings->mean_gap = (uint64_t)(number(name, 0.001, 1000) * MILLISECOND);
		break;
	}
}

static void apply_option(struct options *options, int code, const char *name) {
	switch (code) {
	case 'o':
		options->output = optarg;
		break;
	case 'e':
		options->expectations = optarg;
		break;
	case 'm':
		options->messages = optarg;
		break;
	case 'd':
		options->duration = whole_number(name, 1, DURATION_MAX) * SECOND;
		break;
	case 'T':
		options->real_time = true;
		break;
	case 'S':
		options->scenarios[options->settings.scenario_count++] = optarg;
		break;
	case 'l':
		synth_list_scenarios(stdout);
		exit(EXIT_SUCCESS);
	case 'h':
		fputs(help, stdout);
		exit(EXIT_SUCCESS);
	case 'V':
		puts("iugen " IUPROBE_VERSION);
		exit(EXIT_SUCCESS);
	default:
		apply_traffic_option(&options->settings, code, name);
	}
}

static void settle_defaults(struct synth_settings *settings, struct given given) {
	if (!given.limit)
		settings->connections = settings->scenario_count > 0 ? 2 * DEFAULT_CONNECTIONS : DEFAULT_CONNECTIONS;
	if (!given.subscribers)
		settings->subscribers = MAX(settings->subscribers, 2 * settings->concurrent);
	if (!given.concurrent)
		settings->concurrent = MIN(settings->concurrent, settings->subscribers);
}

static bool is_standard_output(const char *path) {
	return path && strcmp(path, "-") == 0;
}

static bool same_path(const char *one, const char *other) {
	return one && other && strcmp(one, other) == 0;
}

static bool check(const struct options *options, struct error *error) {
	if (!options->output)
		return fail(error, "name the capture to write, as in 'iugen -o demo.pcap'; --help has more");
	if (is_standard_output(options->output) && isatty(STDOUT_FILENO))
		return fail(error, "a capture is not for a terminal; pipe it to a program, or name a file");
	if (same_path(options->output, options->expectations) || same_path(options->output, options->messages) ||
	    same_path(options->expectations, options->messages))
		return fail(error, "--output, --expect and --messages each need a file of their own");
	if (options->settings.concurrent > options->settings.subscribers)
		return fail(error,
			    "a subscriber is in one flow at a time, so --subscribers must be at least --concurrent");
	return true;
}

void options_read(struct options *options, int argc, char **argv) {
	*options = (struct options){.settings = synth_defaults(), .scenarios = allocate((size_t)argc, sizeof(char *))};
	options->settings.scenarios = options->scenarios;
	options->settings.showcase = true;
	struct given given = {0};
	struct error error;
	int code, index = 0;
	while ((code = getopt_long(argc, argv, ":o:h", known_options, &index)) != -1) {
		if (code == '?' || code == ':') {
			log_error(code == '?' ? "unknown option '%s'; --help lists them" : "%s needs a value",
				  argv[optind - 1]);
			exit(EXIT_USAGE);
		}
		if (value_is_an_option(argv)) {
			log_error("%s needs a value before %s", argv[optind - 2], optarg);
			exit(EXIT_USAGE);
		}
		apply_option(options, code, known_options[index].name);
		given.limit |= code == 'c' || code == 'f' || code == 'd';
		given.subscribers |= code == 'u';
		given.concurrent |= code == 'C';
	}
	settle_defaults(&options->settings, given);
	if (optind < argc)
		fail(&error, "unexpected argument '%s'; the capture is named with -o", argv[optind]);
	if (optind < argc || !check(options, &error)) {
		log_error("%s", error.text);
		exit(EXIT_USAGE);
	}
}

void options_free(struct options *options) {
	free(options->scenarios);
}

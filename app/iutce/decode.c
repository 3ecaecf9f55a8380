// iutce decode: prints RANAP PDUs that are given in hex.
#include "commands.h"

#include "codec/procedures.h"
#include "codec/render.h"
#include "codec/xer.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char help[] =
	"Usage: iutce decode [--json | --xer] [HEX...]\n"
	"Decodes RANAP PDUs, one an argument or, with no argument, one a line of standard input.\n"
	"The hex may be in either case, with spaces, colons, commas and 0x. Blank lines and # comments are skipped.\n\n"
	"  (no option)  a readable tree\n"
	"  --json       one line of X.697 JSON a PDU, or {\"error\":\"...\"}\n"
	"  --xer        X.693 XML, with a warning if a value is out of its range\n\n"
	"The exit status is 1 if any PDU does not decode.\n\n"
	"Examples:\n"
	"  iutce decode 000100080000010004400122\n"
	"  iutce decode --xer 00:01:00:08:00:00:01:00:04:40:01:22\n"
	"  iuprobe -r iu.pcap --messages --json | jq -r .pdu | iutce decode --json\n";

enum {
	CAPTURE_SHOWS_A_NUL = 8,          // within this many bytes, in pcap and pcapng
	LONGEST_LINE = 8 * RANAP_MAX_PDU, // room for "0x00, " an octet
};

enum format {
	FORMAT_TREE = 't',
	FORMAT_JSON = 'j',
	FORMAT_XER = 'x',
};

struct session {
	enum format format;
	const char *source; // "line" or "argument"
	size_t number;      // of the one in hand
	size_t printed;
	bool failed;
	struct buffer pdu, output;
};

static uint8_t digit_value(char digit) {
	return digit <= '9' ? digit - '0' : tolower(digit) - 'a' + 10;
}

static bool refuse_character(const char *text, size_t at, struct error *error) {
	uint8_t found = text[at];
	if (found > ' ' && found <= '~')
		return fail(error, "'%c' at column %zu is not a hexadecimal digit", found, at + 1);
	return fail(error, "the byte 0x%02x at column %zu is not a hexadecimal digit", found, at + 1);
}

static size_t separator_length(const char *text) {
	// Web pages and mail put in no-break spaces.
	return strncmp(text, "\xc2\xa0", 2) == 0 ? 2 : strspn(text, " \t\r\n:,-");
}

// Appends the octets. The text ends with a NUL, at `length`.
static bool parse_hex(const char *text, size_t length, struct buffer *out, struct error *error) {
	for (size_t at = 0; at < length && text[at] != '#';) {
		if (separator_length(text + at) > 0) {
			at += separator_length(text + at);
			continue;
		}
		bool prefixed = text[at] == '0' && tolower((uint8_t)text[at + 1]) == 'x';
		size_t start = at + (prefixed ? 2 : 0);
		size_t end = start + strspn(text + start, "0123456789abcdefABCDEF");
		if (end < length && text[end] != '#' && separator_length(text + end) == 0)
			return refuse_character(text, end, error);
		if (prefixed && end - start == 1)
			*buffer_extend(out, 1) = digit_value(text[start++]);
		else if ((end - start) % 2 != 0)
			return fail(error, "the group at column %zu has an odd number of digits; an octet takes two",
				    at + 1);
		for (at = start; at < end; at += 2)
			*buffer_extend(out, 1) = digit_value(text[at]) << 4 | digit_value(text[at + 1]);
	}
	return true;
}

static void append_json_line(json_t *json, struct buffer *out) {
	char *text = json_dumps(json, JSON_COMPACT);
	buffer_printf(out, "%s\n", text);
	free(text);
	json_decref(json);
}

static bool render(struct session *session, struct error *error) {
	struct bytes pdu = {session->pdu.data, session->pdu.length};
	if (session->format == FORMAT_XER) {
		struct error violation = {0};
		bool done = ranap_xer(pdu, &session->output, &violation, error);
		if (violation.text[0] != '\0')
			log_warning("%s %zu: a value is out of range: %s", session->source, session->number,
				    violation.text);
		return done;
	}
	json_t *json = session->format == FORMAT_JSON ? ranap_json(pdu, error) : ranap_tree(pdu, error);
	if (!json)
		return false;
	if (session->format == FORMAT_JSON) {
		append_json_line(json, &session->output);
		return true;
	}
	buffer_append_text(&session->output, session->printed++ > 0 ? "\n" : "");
	ranap_tree_text(json, &session->output);
	json_decref(json);
	return true;
}

static void decode_text(struct session *session, const char *text, size_t length, bool may_be_blank) {
	struct error error;
	session->pdu.length = session->output.length = 0;
	bool parsed = length <= LONGEST_LINE
			      ? parse_hex(text, length, &session->pdu, &error)
			      : fail(&error, "it is too long for a PDU of up to %d octets", RANAP_MAX_PDU);
	if (parsed && session->pdu.length == 0 && may_be_blank)
		return;
	if (!parsed || !render(session, &error)) {
		session->failed = true;
		if (session->format != FORMAT_JSON)
			return log_error("%s %zu: %s", session->source, session->number, error.text);
		json_t *reason = json_sprintf("%s %zu: %s", session->source, session->number, error.text);
		append_json_line(json_pack("{so}", "error", reason), &session->output);
	}
	fputs(buffer_text(&session->output), stdout);
	fflush(stdout);
}

// Steps over a byte-order mark. True if it is that of UTF-16.
static bool read_mark(struct buffer *line) {
	int first = getchar();
	if (first != 0xef && first != 0xfe && first != 0xff) {
		ungetc(first, stdin);
		return false;
	}
	size_t length = first == 0xef ? 3 : 2;
	uint8_t mark[3] = {first};
	size_t got = 1 + fread(mark + 1, 1, length - 1, stdin);
	if (memcmp(mark, "\xff\xfe", 2) == 0 || memcmp(mark, "\xfe\xff", 2) == 0)
		return true;
	if (memcmp(mark, "\xef\xbb\xbf", 3) != 0)
		buffer_append(line, mark, got);
	return false;
}

// Line by line and not as a whole file, so that it can follow a pipe.
static void decode_lines(struct session *session) {
	if (isatty(STDIN_FILENO))
		log_info("reading PDUs in hex, one a line; end with Ctrl-D");
	struct buffer line = {0};
	bool wide = read_mark(&line);
	size_t position = 0;
	for (int next = 0, previous = 0; next != EOF && !ferror(stdout);) {
		next = getchar();
		if (wide && next == 0)
			continue;
		if (position++ < CAPTURE_SHOWS_A_NUL && next == 0) {
			log_error("standard input is not text; for a capture, run 'iuprobe -r FILE --messages'");
			session->failed = true;
			break;
		}
		if (next == EOF || next == '\r' || (next == '\n' && previous != '\r')) {
			session->number++;
			decode_text(session, buffer_text(&line), line.length, true);
			line.length = 0;
		} else if (next != '\n' && line.length <= LONGEST_LINE) {
			*buffer_extend(&line, 1) = next;
		}
		previous = next;
	}
	if (ferror(stdin)) {
		log_error("cannot read standard input: %s", strerror(errno));
		session->failed = true;
	}
	buffer_free(&line);
}

// Hex with spaces that was pasted without quotes arrives as one argument an octet.
static bool are_single_octets(char **arguments, int count) {
	for (int i = 0; i < count; i++) {
		const char *digits_only = arguments[i] + (strncasecmp(arguments[i], "0x", 2) == 0 ? 2 : 0);
		if (strlen(digits_only) > 3)
			return false;
	}
	return count > 2;
}

static void decode_arguments(struct session *session, char **arguments, int count) {
	bool one_pdu = are_single_octets(arguments, count);
	struct buffer text = {0};
	for (int i = 0; i < count; i++) {
		buffer_printf(&text, "%s ", arguments[i]);
		if (one_pdu && i + 1 < count)
			continue;
		session->number++;
		decode_text(session, buffer_text(&text), text.length, false);
		text.length = 0;
	}
	buffer_free(&text);
}

static bool names_a_file(const char *argument) {
	return argument[strspn(argument, "0123456789abcdefABCDEF")] != '\0' && access(argument, F_OK) == 0;
}

int decode_command(int argc, char **argv) {
	static const struct option options[] = {
		{"json", no_argument, NULL, FORMAT_JSON},
		{"xer", no_argument, NULL, FORMAT_XER},
		{"help", no_argument, NULL, 'h'},
		{0},
	};
	struct session session = {.format = FORMAT_TREE};
	opterr = 0;
	for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
		if (option == 'h') {
			fputs(help, stdout);
			return EXIT_SUCCESS;
		}
		if (option == '?' || (session.format != FORMAT_TREE && (int)session.format != option)) {
			log_error(
				"decode takes either --json or --xer, and no other option; see 'iutce decode --help'");
			return EXIT_USAGE;
		}
		session.format = option;
	}
	bool from_input = optind == argc || (optind + 1 == argc && strcmp(argv[optind], "-") == 0);
	if (!from_input && names_a_file(argv[optind])) {
		log_error("%s is a file, not hex; give a file of hex on standard input, or a capture to "
			  "'iuprobe --messages -r'",
			  argv[optind]);
		return EXIT_USAGE;
	}
	session.source = from_input ? "line" : "argument";
	if (from_input)
		decode_lines(&session);
	else
		decode_arguments(&session, argv + optind, argc - optind);
	buffer_free(&session.pdu);
	buffer_free(&session.output);
	return session.failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

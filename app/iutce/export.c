// iutce export: writes the records that match in a format that other tools read.
#include "commands.h"
#include "output_file.h"
#include "search.h"

#include "../mistakes.h"
#include "base/buffer.h"
#include "base/folder.h"
#include "export/export.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

static const char help[] =
	"Usage: iutce export --store STORE [FILTERS | [--total] ID] --format FORMAT -o PATH\n"
	"Writes the records that match, the oldest first, or one record.\n\n" STORE_HELP
	"  --format FORMAT  json    JSON Lines, as iuprobe --json prints\n"
	"                   pcapng  for Wireshark, with the records' tags as comments\n"
	"                   xml     TS 32.423: a folder with a file for each record\n"
	"                   csv     for a spreadsheet\n"
	"                   Without it, the ending of PATH decides.\n"
	"  -o, --output PATH  - is standard output, where xml is one document\n"
	"  --total          the total trace that the record ID is part of\n\n" FILTER_HELP "\nExamples:\n"
	"  iutce export --store traces --reference 0a0b0c --format pcapng -o trace.pcapng\n"
	"  iutce export --store traces --since today --format xml -o for-oss\n"
	"  iutce export --store traces --total 5f3a9c01b2d4-17 --format pcapng -o - | wireshark -k -i -\n";

static const struct option options[] = {
	STORE_OPTIONS,
	FILTER_OPTIONS,
	{"total", no_argument, NULL, OPTION_TOTAL},
	{"format", required_argument, NULL, 'f'},
	{"output", required_argument, NULL, 'o'},
	{0},
};

struct exporting {
	struct search search;
	bool has_format;
	enum export_format format;
	const char *path;
	struct exporter *exporter; // NULL for a folder
	uint64_t records, messages;
	bool failed;
	struct error error;
};

static bool take(void *context, int option, const char *value, struct error *error) {
	struct exporting *exporting = context;
	switch (option) {
	case 'f':
		exporting->has_format = export_format_parse(value, &exporting->format);
		return exporting->has_format || fail(error, "--format '%.40s': give json, pcapng, xml or csv", value);
	case 'o':
		exporting->path = value;
		return true;
	default:
		return search_take(&exporting->search, option, value, error);
	}
}

static bool format_from_ending(const char *path, enum export_format *out) {
	const char *dot = strrchr(path, '.');
	return dot != NULL && export_format_parse(strcasecmp(dot, ".jsonl") == 0 ? "json" : dot + 1, out);
}

static bool is_file_of_store(const char *path, const char *store) {
	static const char *const names[] = {"store.sqlite", "store.sqlite-wal", "store.sqlite-shm", "audit.log"};
	struct buffer own = {0};
	bool found = false;
	for (size_t i = 0; i < ARRAY_SIZE(names) && !found; i++) {
		own.length = 0;
		buffer_printf(&own, "%s/%s", store, names[i]);
		found = is_same_file(path, buffer_text(&own));
	}
	buffer_free(&own);
	return found;
}

static bool check(void *context, int count, char **arguments, struct error *error) {
	struct exporting *exporting = context;
	if (!search_check_id(&exporting->search, count, arguments, error))
		return false;
	if (exporting->path == NULL)
		return fail(error, "-o is missing: give a file, for xml a folder, or - for standard output");
	if (is_file_of_store(exporting->path, exporting->search.address))
		return fail(error, "-o would overwrite %s, which is part of the store; name another file",
			    exporting->path);
	if (!exporting->has_format && !format_from_ending(exporting->path, &exporting->format))
		return fail(error, "--format is missing: give json, pcapng, xml or csv");
	if (exporting->format == EXPORT_PCAPNG && strcmp(exporting->path, "-") == 0 && isatty(STDOUT_FILENO))
		return fail(error, "pcapng is not for a terminal; give -o a file, or pipe it to a program");
	return true;
}

static bool write_record(void *context, const struct record *record) {
	struct exporting *exporting = context;
	exporting->failed = exporting->exporter != NULL ? !exporter_add(exporting->exporter, record, &exporting->error)
							: !export_xml_file(exporting->path, record, &exporting->error);
	exporting->records++;
	exporting->messages += record->count;
	return !exporting->failed;
}

static bool write_records(struct store *store, struct exporting *exporting) {
	return search_run(store, &exporting->search, write_record, exporting, &exporting->error) && !exporting->failed;
}

static bool write_file(struct store *store, struct exporting *exporting) {
	struct output_file file;
	struct error later;
	if (!output_file_open(&file, exporting->path, &exporting->error))
		return false;
	exporting->exporter = exporter_open(exporting->format, file.stream);
	bool ok = write_records(store, exporting);
	ok &= exporter_close(exporting->exporter, ok ? &exporting->error : &later);
	return output_file_close(&file, ok, &exporting->error);
}

int export_command(int argc, char **argv) {
	struct exporting exporting = {.search.typed.filter.with_messages = true};
	int status;
	if (!command_line_read(&(struct command_line){help, options, take, check, "o:"}, argc, argv, &exporting,
			       &status))
		return status;
	struct store *store = search_open(exporting.search.address, STORE_READ);
	if (store == NULL)
		return EXIT_FAILURE;
	bool to_stream = strcmp(exporting.path, "-") == 0;
	bool ok = exporting.format == EXPORT_XML && !to_stream
			  ? folder_make(exporting.path, &exporting.error) && write_records(store, &exporting)
			  : write_file(store, &exporting);
	if (ok && !to_stream)
		log_info("wrote %" PRIu64 " record%s with %" PRIu64 " message%s to %s", exporting.records,
			 plural(exporting.records), exporting.messages, plural(exporting.messages), exporting.path);
	return search_conclude(store, ok, &exporting.error);
}

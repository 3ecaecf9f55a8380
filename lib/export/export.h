// Writes records in the formats that other tools read. One thread owns an exporter. Call ranap_init first.
#pragma once

#include "base/log.h"
#include "record/record.h"

#include <stdio.h>

enum export_format {
	EXPORT_JSON,
	EXPORT_PCAPNG,
	EXPORT_XML, // TS 32.423; on a stream, one document, whose records wait in memory until it is closed
	EXPORT_CSV,
};

bool export_format_parse(const char *name, enum export_format *out);

struct exporter;

// The stream stays the caller's.
struct exporter *exporter_open(enum export_format format, FILE *stream);
bool exporter_add(struct exporter *exporter, const struct record *record, struct error *error);
// Ends the output, flushes it and frees the exporter.
bool exporter_close(struct exporter *exporter, struct error *error);

// Writes one TS 32.423 file into a folder, atomically and privately, named as the standard says. The folder is made
// if it is missing. The name holds the record's id, so a file can replace only an earlier one of the same record.
bool export_xml_file(const char *folder, const struct record *record, struct error *error);

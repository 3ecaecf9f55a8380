// The formats' encoders, which append to a buffer. For lib/export only.
#pragma once

#include "base/buffer.h"
#include "record/record.h"

void pcapng_header(struct buffer *out);
void pcapng_record(const struct record *record, struct buffer *out);

void csv_header(struct buffer *out);
void csv_record(const struct record *record, struct buffer *out);

// A whole TS 32.423 document.
void xml_document(const struct record *records, size_t count, struct buffer *out);
// The standard's name for the file of one record.
void xml_file_name(const struct record *record, struct buffer *out);

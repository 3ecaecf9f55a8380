// Sends what the formats encode to a stream or a file.
#include "export/export.h"

#include "base/memory.h"
#include "export/formats.h"
#include "record/json.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

struct exporter {
	enum export_format format;
	FILE *stream;
	struct buffer pending; // encoded, and not yet written
	struct buffer held;    // of struct record: an XML header needs the earliest time of all
};

bool export_format_parse(const char *name, enum export_format *out) {
	static const char *const names[] = {
		[EXPORT_JSON] = "json", [EXPORT_PCAPNG] = "pcapng", [EXPORT_XML] = "xml", [EXPORT_CSV] = "csv"};
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		if (strcasecmp(name, names[i]) == 0) {
			*out = (enum export_format)i;
			return true;
		}
	}
	return false;
}

struct exporter *exporter_open(enum export_format format, FILE *stream) {
	struct exporter *exporter = allocate(1, sizeof(*exporter));
	exporter->format = format;
	exporter->stream = stream;
	if (format == EXPORT_PCAPNG)
		pcapng_header(&exporter->pending);
	else if (format == EXPORT_CSV)
		csv_header(&exporter->pending);
	return exporter;
}

// Empties the buffer.
static bool write_out(struct buffer *bytes, FILE *stream) {
	size_t length = bytes->length;
	bytes->length = 0;
	return length == 0 || fwrite(bytes->data, 1, length, stream) == length;
}

static bool refuse_write(struct error *error) {
	return fail(error, "cannot write the export: %s", strerror(errno));
}

static void hold(struct exporter *exporter, const struct record *record) {
	struct record copy = {0};
	record_set_tags(&copy, &record->tags);
	for (size_t i = 0; i < record->count; i++)
		record_add_message(&copy, &record->messages[i]);
	buffer_append(&exporter->held, &copy, sizeof(copy));
}

bool exporter_add(struct exporter *exporter, const struct record *record, struct error *error) {
	switch (exporter->format) {
	case EXPORT_JSON:
		record_json(record, &exporter->pending);
		buffer_append_text(&exporter->pending, "\n");
		break;
	case EXPORT_PCAPNG:
		pcapng_record(record, &exporter->pending);
		break;
	case EXPORT_XML:
		hold(exporter, record);
		break;
	case EXPORT_CSV:
		csv_record(record, &exporter->pending);
		break;
	}
	return write_out(&exporter->pending, exporter->stream) || refuse_write(error);
}

bool exporter_close(struct exporter *exporter, struct error *error) {
	struct record *held = (struct record *)exporter->held.data;
	size_t count = exporter->held.length / sizeof(*held);
	if (exporter->format == EXPORT_XML)
		xml_document(held, count, &exporter->pending);
	FILE *stream = exporter->stream;
	bool written = (write_out(&exporter->pending, stream) && fflush(stream) == 0 && !ferror(stream)) ||
		       refuse_write(error);

	for (size_t i = 0; i < count; i++)
		record_free(&held[i]);
	buffer_free(&exporter->held);
	buffer_free(&exporter->pending);
	free(exporter);
	return written;
}

// Closes the descriptor. On failure errno says why.
static bool write_and_close(int descriptor, const struct buffer *content) {
	for (size_t done = 0; done < content->length;) {
		ssize_t written = write(descriptor, content->data + done, content->length - done);
		if (written < 0 && errno != EINTR) {
			int cause = errno;
			close(descriptor);
			errno = cause;
			return false;
		}
		done += MAX(written, 0);
	}
	return close(descriptor) == 0;
}

// The file grows under a hidden name, so that whoever collects the folder's files never sees a part of one.
static bool publish(const char *folder, const char *path, const struct buffer *content, struct error *error) {
	if (mkdir(folder, S_IRWXU) != 0 && errno != EEXIST)
		return fail(error, "cannot make the folder %s: %s", folder, strerror(errno));
	struct buffer draft = {0};
	buffer_printf(&draft, "%s/.draft-XXXXXX", folder);
	char *draft_path = (char *)buffer_text(&draft);
	int descriptor = mkostemp(draft_path, O_CLOEXEC);
	bool published = descriptor >= 0 && write_and_close(descriptor, content) && rename(draft_path, path) == 0;
	if (!published) {
		fail(error, "cannot write %s: %s", path, strerror(errno));
		if (descriptor >= 0)
			unlink(draft_path);
	}
	buffer_free(&draft);
	return published;
}

bool export_xml_file(const char *folder, const struct record *record, struct error *error) {
	struct buffer path = {0}, content = {0};
	buffer_printf(&path, "%s/", folder);
	xml_file_name(record, &path);
	xml_document(record, 1, &content);
	bool published = publish(folder, buffer_text(&path), &content, error);
	buffer_free(&path);
	buffer_free(&content);
	return published;
}

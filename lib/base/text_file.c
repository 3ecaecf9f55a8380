// Finds a text file's encoding and line ends, and converts both.
#include "base/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>

static const char utf8_mark[] = "\xef\xbb\xbf";

static bool read_whole(const char *path, size_t limit, struct buffer *out, struct error *error) {
	FILE *file = fopen(path, "re");
	if (file == NULL)
		return fail(error, "cannot open %s: %s", path, strerror(errno));
	uint8_t block[16384];
	size_t length;
	while (out->length <= limit && (length = fread(block, 1, sizeof(block), file)) > 0)
		buffer_append(out, block, length);
	int cause = ferror(file) ? errno : 0;
	fclose(file);
	if (cause != 0)
		return fail(error, "cannot read %s: %s", path, strerror(cause));
	if (out->length > limit)
		return fail(error, "%s is larger than the limit of %zu bytes; is it the right file?", path, limit);
	return true;
}

static bool starts_with(struct bytes text, const char *mark, size_t length) {
	return text.length >= length && memcmp(text.data, mark, length) == 0;
}

// The name of a two- or four-byte encoding, or NULL.
static const char *wide_encoding(struct bytes text) {
	if (starts_with(text, "\xff\xfe\0\0", 4))
		return "UTF-32LE";
	if (starts_with(text, "\0\0\xfe\xff", 4))
		return "UTF-32BE";
	if (starts_with(text, "\xff\xfe", 2))
		return "UTF-16LE";
	if (starts_with(text, "\xfe\xff", 2))
		return "UTF-16BE";
	// Without a mark, the zero halves of the ASCII characters give UTF-16 away.
	size_t zeros[2] = {0};
	for (size_t i = 0; i < text.length; i++)
		zeros[i % 2] += text.data[i] == 0;
	if (MAX(zeros[0], zeros[1]) * 8 <= text.length)
		return NULL;
	return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

// On failure, `out` has gained the text before the fault.
static bool convert(const char *encoding, struct bytes text, struct buffer *out) {
	iconv_t converter = iconv_open("UTF-8", encoding);
	if (converter == (iconv_t)-1)
		return false;
	char *from = (char *)text.data;
	bool valid = true;
	while (valid && text.length > 0) {
		char block[16384], *to = block;
		size_t room = sizeof(block);
		valid = iconv(converter, &from, &text.length, &to, &room) != (size_t)-1 || errno == E2BIG;
		buffer_append(out, block, sizeof(block) - room);
	}
	iconv_close(converter);
	return valid;
}

static size_t last_line(const struct buffer *text) {
	size_t line = 1;
	for (size_t i = 0; i < text->length; i++)
		line += text->data[i] == '\n';
	return line;
}

// Line by line, since a file may be UTF-8 but for what one editor added. Every byte is valid in the last encoding.
static bool convert_legacy(struct bytes text, struct buffer *out) {
	static const char *const encodings[] = {"UTF-8", "WINDOWS-1252", "ISO-8859-1"};
	bool converted = true;
	out->length = 0;
	for (const uint8_t *at = text.data, *end = at + text.length, *next; converted && at < end; at = next) {
		next = memchr(at, '\n', (size_t)(end - at));
		next = next != NULL ? next + 1 : end;
		size_t before = out->length;
		converted = false;
		for (size_t i = 0; !converted && i < ARRAY_SIZE(encodings); i++) {
			out->length = before;
			converted = convert(encodings[i], (struct bytes){at, (size_t)(next - at)}, out);
		}
	}
	return converted;
}

static bool decode(const char *path, struct bytes raw, struct buffer *out, struct error *error) {
	const char *wide = wide_encoding(raw);
	bool decoded = convert(wide != NULL ? wide : "UTF-8", raw, out);
	size_t line = decoded ? 0 : last_line(out);
	bool legacy = !decoded && wide == NULL && !starts_with(raw, utf8_mark, 3);
	if (legacy)
		decoded = convert_legacy(raw, out);
	if (out->length > 0 && memchr(out->data, 0, out->length) != NULL)
		return fail(error, "%s is not a text file; save it as plain text in UTF-8", path);
	if (!decoded)
		return fail(error, "%s:%zu: not valid %s; save the file as plain text in UTF-8", path, line,
			    wide != NULL ? wide : "UTF-8");
	if (legacy)
		log_warning("%s:%zu: not UTF-8, so read as Windows-1252; if that is wrong, save it as UTF-8", path,
			    line);
	return true;
}

// Files that were joined have a mark at the start of each, and web pages leave invisible spaces in what is copied.
static const struct {
	const char *from, *to;
} tidying[] = {
	{"\r\n", "\n"}, {"\r", "\n"}, {utf8_mark, ""}, {"\u200b", ""}, {"\u00a0", " "}, {"\u202f", " "},
};

// Gives how many bytes it took.
static size_t append_character(struct buffer *out, struct bytes text) {
	for (size_t i = 0; (*text.data == '\r' || *text.data >= 0xc2) && i < ARRAY_SIZE(tidying); i++) {
		if (starts_with(text, tidying[i].from, strlen(tidying[i].from))) {
			buffer_append_text(out, tidying[i].to);
			return strlen(tidying[i].from);
		}
	}
	*buffer_extend(out, 1) = *text.data;
	return 1;
}

static void append_lines(struct buffer *out, struct bytes text) {
	// DOS tools end a file with Ctrl-Z.
	if (text.length > 0 && text.data[text.length - 1] == '\x1a')
		text.length--;
	for (size_t i = 0; i < text.length;)
		i += append_character(out, (struct bytes){text.data + i, text.length - i});
	buffer_text(out);
}

bool text_file_read(const char *path, size_t limit, struct buffer *out, struct error *error) {
	struct buffer raw = {0}, text = {0};
	bool read = read_whole(path, limit, &raw, error) &&
		    decode(path, (struct bytes){raw.data, raw.length}, &text, error);
	if (read)
		append_lines(out, (struct bytes){text.data, text.length});
	buffer_free(&raw);
	buffer_free(&text);
	return read;
}

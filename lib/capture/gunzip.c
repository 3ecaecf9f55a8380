// zlib's inflate, across the members of a gzip file.
#include "capture/gunzip.h"

#include "base/memory.h"

#include <stdlib.h>
#include <zlib.h>

enum {
	GZIP_WINDOW_BITS = 16 + MAX_WBITS,
};

struct gunzip {
	z_stream stream;
	struct buffer compressed;
	size_t taken;
	bool in_member;
	const char *fault;
};

struct gunzip *gunzip_create(void) {
	struct gunzip *gunzip = allocate(1, sizeof(*gunzip));
	if (inflateInit2(&gunzip->stream, GZIP_WINDOW_BITS) != Z_OK)
		gunzip->fault = "out of memory";
	return gunzip;
}

void gunzip_destroy(struct gunzip *gunzip) {
	if (gunzip == NULL)
		return;
	inflateEnd(&gunzip->stream);
	buffer_free(&gunzip->compressed);
	free(gunzip);
}

struct buffer *gunzip_compressed(struct gunzip *gunzip) {
	if (gunzip->taken == gunzip->compressed.length)
		gunzip->taken = gunzip->compressed.length = 0;
	return &gunzip->compressed;
}

// False if it needs more input.
static bool inflate_once(struct gunzip *gunzip) {
	z_stream *stream = &gunzip->stream;
	const struct buffer *compressed = &gunzip->compressed;
	// Tapes and some copying tools pad a file with zeros.
	while (!gunzip->in_member && gunzip->taken < compressed->length && compressed->data[gunzip->taken] == 0)
		gunzip->taken++;
	if (!gunzip->in_member && gunzip->taken == compressed->length)
		return false;
	stream->next_in = compressed->data + gunzip->taken;
	stream->avail_in = (uInt)(compressed->length - gunzip->taken);
	int result = inflate(stream, Z_NO_FLUSH);
	gunzip->taken = compressed->length - stream->avail_in;
	gunzip->in_member = result != Z_STREAM_END;
	if (result == Z_STREAM_END)
		inflateReset(stream);
	else if (result != Z_OK && result != Z_BUF_ERROR)
		gunzip->fault = stream->msg != NULL ? stream->msg : zError(result);
	return result != Z_BUF_ERROR;
}

const char *gunzip_inflate(struct gunzip *gunzip, struct buffer *out, size_t most) {
	gunzip->stream.next_out = buffer_extend(out, most);
	gunzip->stream.avail_out = (uInt)most;
	while (gunzip->fault == NULL && gunzip->stream.avail_out > 0 && inflate_once(gunzip))
		continue;
	out->length -= gunzip->stream.avail_out;
	return gunzip->fault;
}

bool gunzip_is_complete(const struct gunzip *gunzip) {
	return !gunzip->in_member;
}

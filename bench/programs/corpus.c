// The timing loop that our decoders and the peer share.
#include "corpus.h"

#include "base/buffer.h"
#include "base/clock.h"
#include "base/log.h"

#include <stdio.h>
#include <stdlib.h>

static bool read_file(const char *path, struct buffer *content) {
	FILE *file = fopen(path, "rb");
	if (!file)
		return false;
	uint8_t block[BUFSIZ];
	for (size_t length; (length = fread(block, 1, sizeof(block), file)) > 0;)
		buffer_append(content, block, length);
	fclose(file);
	return content->length > 0;
}

// The number decoded, or 0 if one fails.
static uint64_t decode_all(const struct buffer *content, bool (*decode)(struct bytes pdu)) {
	uint64_t count = 0;
	for (size_t offset = 0; offset + 2 <= content->length; count++) {
		struct bytes pdu = {content->data + offset + 2, content->data[offset] | content->data[offset + 1] << 8};
		offset += 2 + pdu.length;
		if (offset > content->length || !decode(pdu))
			return 0;
	}
	return count;
}

int corpus_time(const char *path, const char *seconds, bool (*decode)(struct bytes pdu)) {
	struct buffer content = {0};
	uint64_t round = read_file(path, &content) ? decode_all(&content, decode) : 0;
	uint64_t count = 0, elapsed = 0, wanted = (uint64_t)(strtod(seconds, NULL) * SECOND);
	for (uint64_t start = clock_monotonic(); round > 0 && elapsed <= wanted; elapsed = clock_monotonic() - start)
		count += decode_all(&content, decode);
	buffer_free(&content);
	if (round == 0) {
		log_error("%s cannot be read, or holds a PDU that does not decode", path);
		return EXIT_FAILURE;
	}
	printf("%.0f\n", (double)count * SECOND / (double)elapsed);
	return EXIT_SUCCESS;
}

// Encodes forms, and remembers where in each encoding the octet strings lie.
#include "synth/pdu.h"

#include "base/buffer.h"
#include "base/hash.h"
#include "base/log.h"
#include "base/memory.h"
#include "codec/ranap.h"
#include "synth/put.h"

#include <assert.h>
#include <stdlib.h>

enum {
	STENCILS = 1 << 14,
	BLANKS_MAX = 16,
};

// The encoding of one shape of a form.
struct stencil {
	uint64_t shape;
	uint8_t *pdu;
	uint16_t length;
	uint16_t offsets[BLANKS_MAX];
};

struct pdu_cache {
	struct buffer text, encoding;
	struct stencil stencils[STENCILS];
};

struct blank value_blank(uint64_t value, unsigned size) {
	struct blank blank = {BLANK_OCTETS, size};
	put_big_endian(blank.held, value, size);
	return blank;
}

// Cuts the first `length` characters from each occurrence of `pattern`.
static void cut_all(char *text, const char *pattern, size_t length) {
	while ((text = strstr(text, pattern)))
		memmove(text, text + length, strlen(text + length) + 1);
}

json_t *form_json(const char *form) {
	char *text = copy_text(form);
	cut_all(text, ",]", 1);
	cut_all(text, AND_EXTENSIONS(""), strlen(AND_EXTENSIONS("")));
	cut_all(text, AND_IE_EXTENSIONS(""), strlen(AND_IE_EXTENSIONS("")));
	for (char *quote = text; (quote = strchr(quote, '\''));)
		*quote = '"';
	json_t *json = json_loads(text, 0, NULL);
	free(text);
	return json;
}

struct pdu_cache *pdu_cache_create(void) {
	ranap_init();
	return allocate(1, sizeof(struct pdu_cache));
}

void pdu_cache_destroy(struct pdu_cache *cache) {
	for (size_t i = 0; i < STENCILS; i++)
		free(cache->stencils[i].pdu);
	buffer_free(&cache->text);
	buffer_free(&cache->encoding);
	free(cache);
}

// Everything that the encoding depends on, but for the content of octet strings.
static uint64_t shape_of(const char *form, const struct blank *blanks, size_t count) {
	uint64_t shape = (uintptr_t)form;
	for (const struct blank *blank = blanks; blank < blanks + count; blank++) {
		uint64_t summary = blank->size;
		if (blank->kind == BLANK_TEXT)
			for (const char *letter = blank->data; *letter; letter++)
				summary = (summary ^ (uint8_t)*letter) * UINT64_C(0x100000001b3);
		shape = hash_words(UINT64_C(0x452821e638d01377), shape, summary);
	}
	return shape;
}

// The octets of the `marked` blank are all ones, and those of the others zero.
static void write_text(struct buffer *text, const char *form, const struct blank *blank, const struct blank *marked) {
	text->length = 0;
	for (const char *mark; (mark = strchr(form, '?')); form = mark + 1, blank++) {
		buffer_append(text, form, (size_t)(mark - form));
		if (blank->kind == BLANK_TEXT) {
			buffer_append_text(text, blank->data);
		} else if (blank->kind == BLANK_NUMBER) {
			buffer_printf(text, "%u", blank->size);
		} else {
			buffer_append_text(text, "'");
			memset(buffer_extend(text, 2 * blank->size), blank == marked ? 'f' : '0', 2 * blank->size);
			buffer_append_text(text, "'");
		}
	}
	buffer_append_text(text, form);
}

static const uint8_t *encode(struct pdu_cache *cache, const char *form, const struct blank *blanks,
			     const struct blank *marked) {
	struct error error = {"it is no JSON"};
	write_text(&cache->text, form, blanks, marked);
	json_t *json = form_json(buffer_text(&cache->text));
	cache->encoding.length = 0;
	if (!json || !ranap_encode_json(json, &cache->encoding, &error)) {
		log_error("cannot encode a message: %s: %s", error.text, buffer_text(&cache->text));
		abort();
	}
	json_decref(json);
	return cache->encoding.data;
}

// An octet string begins where changing it first changes the encoding.
static void cut_stencil(struct pdu_cache *cache, struct stencil *stencil, const char *form, const struct blank *blanks,
			size_t count) {
	assert(count <= BLANKS_MAX);
	const uint8_t *pdu = encode(cache, form, blanks, NULL);
	stencil->length = (uint16_t)cache->encoding.length;
	free(stencil->pdu);
	stencil->pdu = copy_bytes(pdu, stencil->length);
	for (size_t i = 0; i < count; i++) {
		if (blanks[i].kind != BLANK_OCTETS)
			continue;
		pdu = encode(cache, form, blanks, &blanks[i]);
		uint16_t offset = 0;
		while (pdu[offset] == stencil->pdu[offset])
			offset++;
		assert(pdu[offset] == 0xff);
		stencil->offsets[i] = offset;
	}
}

struct bytes pdu_fill(struct pdu_cache *cache, const char *form, const struct blank *blanks, size_t count) {
	uint64_t shape = shape_of(form, blanks, count);
	struct stencil *stencil = &cache->stencils[shape % STENCILS];
	if (stencil->shape != shape)
		cut_stencil(cache, stencil, form, blanks, count);
	stencil->shape = shape;
	for (size_t i = 0; i < count; i++)
		if (blanks[i].kind == BLANK_OCTETS)
			memcpy(stencil->pdu + stencil->offsets[i], blanks[i].data ? blanks[i].data : blanks[i].held,
			       blanks[i].size);
	return (struct bytes){stencil->pdu, stencil->length};
}

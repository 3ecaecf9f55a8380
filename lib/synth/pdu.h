// RANAP PDUs from forms. A form is the JSON that `iutce decode` prints, with ' for " and a ? for each blank. The
// encoder runs once for each shape of a form; after that, the octet strings are copied into its result.
#pragma once

#include "base/common.h"

#include <jansson.h>

// The parts of a form. Their arguments are string literals, but for `id`, `code` and the criticality. The IEs of a
// list simply follow each other, and an empty list of extensions is left out.
#define FIELD(id, criticality, key, value) "{'id':" #id ",'criticality':'" #criticality "','" key "':" value "},"
#define IE(id, criticality, value) FIELD(id, criticality, "value", value)
#define EXTENSION(id, criticality, value) FIELD(id, criticality, "extensionValue", value)
#define IES(list) "'protocolIEs':[" list "]"
#define AND_EXTENSIONS(list) ",'protocolExtensions':[" list "]"
#define AND_IE_EXTENSIONS(list) ",'iE-Extensions':[" list "]"
#define MESSAGE(kind, code, criticality, body)                                                                         \
	"{'" kind "':{'procedureCode':" #code ",'criticality':'" #criticality "','value':{" body "}}}"
#define INITIATING(code, criticality, body) MESSAGE("initiatingMessage", code, criticality, body)
#define SUCCESSFUL(code, body) MESSAGE("successfulOutcome", code, reject, body)
#define UNSUCCESSFUL(code, body) MESSAGE("unsuccessfulOutcome", code, reject, body)
#define OUTCOME(code, body) MESSAGE("outcome", code, reject, body)

enum {
	BLANK_OCTETS_HELD = 16,
};

enum blank_kind {
	BLANK_TEXT,   // stands in the form as it is
	BLANK_NUMBER, // in decimal
	BLANK_OCTETS, // a string that the encoding aligns, as it does any of over 16 bits
};

struct blank {
	enum blank_kind kind;
	uint32_t size;    // the number, or how many octets
	const void *data; // NULL for octets in `held`
	uint8_t held[BLANK_OCTETS_HELD];
};

static inline struct blank text_blank(const char *text) {
	return (struct blank){BLANK_TEXT, 0, text};
}

static inline struct blank number_blank(uint32_t number) {
	return (struct blank){BLANK_NUMBER, number};
}

static inline struct blank octets_blank(const uint8_t *octets, size_t length) {
	return (struct blank){BLANK_OCTETS, (uint32_t)length, octets};
}

// The low `size` octets of a value, most significant first.
struct blank value_blank(uint64_t value, unsigned size);

// The JSON of a form without blanks, or NULL.
json_t *form_json(const char *form);

struct pdu_cache *pdu_cache_create(void);
void pdu_cache_destroy(struct pdu_cache *cache);

// Valid until the next call. A form that does not encode is a fault in the program, and ends it.
struct bytes pdu_fill(struct pdu_cache *cache, const char *form, const struct blank *blanks, size_t count);

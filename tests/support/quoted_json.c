// Builds JSON and PDUs from the short texts of tests.
#include "support/quoted_json.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void require(bool condition, const char *reason) {
	if (!condition) {
		log_error("%s", reason);
		abort();
	}
}

// The values of the text, in an array.
static json_t *parse_all(const char *format, va_list arguments) {
	char *inner;
	require(vasprintf(&inner, format, arguments) >= 0, "out of memory");
	for (char *quote = inner; (quote = strchr(quote, '\''));)
		*quote = '"';
	struct buffer text = {0};
	buffer_printf(&text, "[%s]", inner);
	json_error_t error;
	json_t *values = json_loads(buffer_text(&text), 0, &error);
	require(values, error.text);
	buffer_free(&text);
	free(inner);
	return values;
}

json_t *quoted_json(const char *format, ...) {
	va_list arguments;
	va_start(arguments, format);
	json_t *values = parse_all(format, arguments);
	va_end(arguments);
	json_t *first = json_incref(json_array_get(values, 0));
	json_decref(values);
	return first;
}

struct bytes quoted_message(unsigned procedure, const char *format, ...) {
	va_list arguments;
	va_start(arguments, format);
	json_t *pairs = parse_all(format, arguments), *ies = json_array();
	va_end(arguments);
	for (size_t i = 0; i < json_array_size(pairs); i++) {
		const json_t *pair = json_array_get(pairs, i);
		json_array_append_new(ies, json_pack("{sOsssO}", "id", json_array_get(pair, 0), "criticality", "ignore",
						     "value", json_array_get(pair, 1)));
	}
	json_t *pdu = json_pack("{s{sisss{so}}}", "initiatingMessage", "procedureCode", procedure, "criticality",
				"ignore", "value", "protocolIEs", ies);
	static struct buffer bytes;
	struct error error;
	bytes.length = 0;
	require(ranap_encode_json(pdu, &bytes, &error), error.text);
	json_decref(pdu);
	json_decref(pairs);
	return (struct bytes){bytes.data, bytes.length};
}

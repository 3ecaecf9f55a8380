// Builds frames for transport's tests.
#include "tap_frames.h"

#include <assert.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

const struct leg uplink = {1, 2, 2905, 2905, 0x11111111};
const struct leg downlink = {2, 1, 2905, 2905, 0x22222222};

static void append(struct octets *out, const void *bytes, size_t length) {
	assert(out->length + length <= sizeof(out->data));
	memcpy(out->data + out->length, bytes, length);
	out->length += length;
}

static void append_number(struct octets *out, uint32_t number, int size) {
	while (size-- > 0)
		append(out, &(uint8_t){number >> 8 * size}, 1);
}

static void append_argument(struct octets *out, char kind, va_list *arguments) {
	if (kind == 'o' || kind == 'c') {
		struct octets inner = va_arg(*arguments, struct octets);
		append_number(out, inner.length, kind == 'c');
		append(out, inner.data, inner.length);
	} else if (kind == 't') {
		const char *text = va_arg(*arguments, const char *);
		append(out, text, strlen(text));
	} else if (kind == 'r') {
		append_number(out, __builtin_bswap32(va_arg(*arguments, unsigned)) >> 8, 3);
	} else {
		append_number(out, va_arg(*arguments, unsigned), kind - '0');
	}
}

struct octets octets(const char *format, ...) {
	struct octets out = {0};
	va_list arguments;
	va_start(arguments, format);
	for (const char *at = format; *at != '\0'; at += *at == ' ' ? 1 : 2) {
		if (*at == '%')
			append_argument(&out, at[1], &arguments);
		else if (*at != ' ')
			append_number(&out, strtoul((char[]){at[0], at[1], '\0'}, NULL, 16), 1);
	}
	va_end(arguments);
	return out;
}

struct octets part_of(struct octets whole, size_t offset, size_t length) {
	struct octets part = {0};
	append(&part, whole.data + offset, MIN(length, whole.length - offset));
	return part;
}

static struct octets padded(struct octets unpadded) {
	append_number(&unpadded, 0, (int)(-unpadded.length & 3));
	return unpadded;
}

static struct octets per_counted(struct octets value) {
	return value.length < 128 ? octets("%c", value) : octets("%2 %o", 0x8000 | value.length, value);
}

struct octets ranap_of(size_t length, uint8_t mark) {
	struct octets value = {.length = length - (length < 132 ? 4 : 5)};
	for (size_t i = 0; i < value.length; i++)
		value.data[i] = 0x80 | (mark + i * 7);
	return octets("00 14 40 %o", per_counted(value));
}

struct octets dt1_of(uint32_t reference, bool more, struct octets data) {
	return octets("06 %r %1 01 %c", reference, more, data);
}

struct octets parameter_of(uint16_t tag, struct octets value) {
	return padded(octets("%2 %2 %o", tag, 4 + value.length, value));
}

struct octets sigtran_of(uint8_t class, uint8_t type, struct octets body) {
	return octets("01 00 %1 %1 %4 %o", class, type, 8 + body.length, body);
}

struct octets m3ua_of(struct octets sccp) {
	struct octets data = octets("%4 %4 03 02 00 05 %o", RNC_POINT_CODE, CN_POINT_CODE, sccp);
	return sigtran_of(1, 1, octets("0006 0008 00000001 %o", parameter_of(0x0210, data)));
}

struct octets rua_of(uint8_t procedure, uint32_t context, bool ps, struct octets ranap) {
	struct octets ies = procedure == 4 ? octets("") : octets("0007 00 01 %1 0003 00 03 %3", ps << 7, context);
	if (ranap.length > 0)
		ies = octets("%o 0004 00 %o", ies, per_counted(per_counted(ranap)));
	unsigned count = (procedure == 4 ? 0 : 2) + (ranap.length > 0);
	return octets("00 %1 40 %o", procedure, per_counted(octets("00 %2 %o", count, ies)));
}

struct octets chunk_of(uint32_t tsn, uint8_t flags, uint32_t ppid, struct octets data) {
	return padded(octets("00 %1 %2 %4 0001 0000 %4 %o", flags, 16 + data.length, tsn, ppid, data));
}

struct octets message_chunk(uint32_t tsn, uint32_t reference) {
	return chunk_of(tsn, CHUNK_WHOLE, PPID_M3UA, m3ua_of(dt1_of(reference, false, ranap_of(20, 0))));
}

struct octets sack_of(uint32_t tsn) {
	return octets("03 00 0010 %4 0000ffff 0000 0000", tsn);
}

struct octets sctp_of(struct leg leg, struct octets chunks) {
	return octets("%2 %2 %4 00000000 %o", leg.source_port, leg.destination_port, leg.tag, chunks);
}

struct octets udp_of(uint16_t source_port, uint16_t destination_port, struct octets payload) {
	return octets("%2 %2 %2 0000 %o", source_port, destination_port, 8 + payload.length, payload);
}

struct octets ipv4_of(struct leg leg, uint8_t protocol, struct octets payload) {
	return octets("45 00 %2 0000 0000 40 %1 0000 0a %3 0a %3 %o", 20 + payload.length, protocol, leg.source,
		      leg.destination, payload);
}

struct octets ipv4_fragment_of(uint8_t protocol, uint16_t id, size_t offset, bool more, struct octets payload) {
	struct octets packet = ipv4_of(uplink, protocol, payload);
	memcpy(packet.data + 4, octets("%2 %2", id, more << 13 | offset / 8).data, 4);
	return packet;
}

struct octets ipv6_of(uint8_t protocol, struct octets payload) {
	struct octets prefix = octets("20010db8 00000000 00000000 000000");
	return octets("60000000 %2 %1 40 %o 01 %o 02 %o", payload.length, protocol, prefix, prefix, payload);
}

struct octets ethernet_of(uint16_t type, struct octets payload) {
	return octets("020000000002 020000000001 %2 %o", type, payload);
}

struct octets frame_of(struct leg leg, struct octets chunks) {
	return ethernet_of(0x0800, ipv4_of(leg, 132, sctp_of(leg, chunks)));
}

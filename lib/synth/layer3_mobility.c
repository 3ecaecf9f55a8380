// Mobility management messages of both domains (TS 24.008 9.2 and 9.4).
#include "synth/layer3.h"

#include "synth/put.h"

#define CLASSMARK_2 3, 0x57, 0x58, 0x86
#define RADIO_ACCESS_CAPABILITY 5, 0x12, 0xd3, 0x43, 0x06, 0x00

enum {
	MM = 0x05,
	RR = 0x06,
	GMM = 0x08,
	CLASSMARK_1 = 0x57,
	KEY_SEQUENCE = 2,
	PERIODIC_UPDATE_TIMER = 0x49, // 54 minutes
	CHALLENGE_SIZE = 16,
};

struct layer3 layer3_message(enum layer3_message message, struct bytes body) {
	struct layer3 out;
	return *layer3_end(&out, put_bytes(put_big_endian(out.data, message, 2), body));
}

struct layer3 layer3_plain(enum layer3_message message) {
	return layer3_message(message, (struct bytes){0});
}

struct layer3 layer3_reply(struct layer3 message) {
	message.data[0] |= 0x80;
	return message;
}

// Mobile Identity with its length (10.5.1.4): the first digit shares an octet with the type.
static uint8_t *put_digits(uint8_t *at, enum named_by type, digits value) {
	uint8_t octets[9] = {(uint8_t)(((value >> 60) - 1) << 4 | digits_count(value) % 2 << 3 | type)};
	return put_counted(at, (struct bytes){octets, 1 + digits_to_tbcd(value << 4, octets + 1)});
}

digits link_show(struct link *link, enum named_by identity) {
	link->shown |= identity == BY_IMSI ? SHOWN_IMSI : identity == BY_IMEI ? SHOWN_IMEI : SHOWN_IMEISV;
	if (identity == BY_IMSI)
		return link->mobile->imsi;
	return identity == BY_IMEI ? mobile_imei(link->mobile) : mobile_imeisv(link->mobile);
}

static uint8_t *put_identity(uint8_t *at, struct link *link, enum named_by identity) {
	if (identity != BY_TEMPORARY_IDENTITY)
		return put_digits(at, identity, link_show(link, identity));
	at = put_bytes(at, OCTETS(5, 0xf0 | identity));
	return put_big_endian(at, link_is_cs(link) ? link->mobile->tmsi : link->mobile->p_tmsi, 4);
}

// The location or routing area in which the subscriber got its temporary identity.
static uint8_t *put_registered_area(uint8_t *at, const struct link *link) {
	at = put_bytes(at, OCTETS(TEST_PLMN_OCTETS));
	if (link_is_cs(link))
		return put_big_endian(at, link->mobile->tmsi_lac, 2);
	return put_bytes(put_big_endian(at, link->mobile->p_tmsi_lac, 2), OCTETS(ROUTING_AREA_CODE));
}

// The end of an accept: the new area, and a new temporary identity in it.
static uint8_t *put_registration(uint8_t *at, struct link *link) {
	struct mobile *mobile = link->mobile;
	bool cs = link_is_cs(link);
	*(cs ? &mobile->tmsi : &mobile->p_tmsi) = network_temporary_identity(link->flow->network, link->iu->domain);
	*(cs ? &mobile->tmsi_lac : &mobile->p_tmsi_lac) = link->iu->rnc->lac;
	at = put_bytes(put_registered_area(at, link), OCTETS(cs ? 0x17 : 0x18));
	return put_identity(at, link, BY_TEMPORARY_IDENTITY);
}

static uint8_t *put_random(uint8_t *at, struct link *link, size_t length) {
	dice_fill(link->flow->dice, at, length);
	return at + length;
}

struct layer3 layer3_authentication_request(struct link *link) {
	struct layer3 out;
	bool cs = link_is_cs(link);
	uint8_t *at = put_bytes(out.data, cs ? OCTETS(MM, 0x12, KEY_SEQUENCE) : OCTETS(GMM, 0x12, 0x10, 0, 0x21));
	at = put_random(at, link, CHALLENGE_SIZE);
	at = put_bytes(at, cs ? OCTETS(0x20, CHALLENGE_SIZE) : OCTETS(0x80 | KEY_SEQUENCE, 0x28, CHALLENGE_SIZE));
	return *layer3_end(&out, put_random(at, link, CHALLENGE_SIZE));
}

// The packet domain's request asks for the IMEISV as well.
struct layer3 layer3_authentication_response(struct link *link) {
	struct layer3 out;
	bool cs = link_is_cs(link);
	uint8_t *at = put_random(put_bytes(out.data, cs ? OCTETS(MM, 0x14) : OCTETS(GMM, 0x13, 0, 0x22)), link, 4);
	if (!cs)
		at = put_identity(put_bytes(at, OCTETS(0x23)), link, BY_IMEISV);
	return *layer3_end(&out, put_random(put_bytes(at, OCTETS(cs ? 0x21 : 0x29, 4)), link, 4));
}

struct layer3 layer3_identity_response(struct link *link, enum named_by identity) {
	struct layer3 out;
	uint8_t *at = put_bytes(out.data, link_is_cs(link) ? OCTETS(MM, 0x19) : OCTETS(GMM, 0x16));
	return *layer3_end(&out, put_identity(at, link, identity));
}

struct layer3 mm_location_updating_request(struct link *link, enum named_by identity) {
	struct layer3 out;
	uint8_t *at = put_registered_area(put_bytes(out.data, OCTETS(MM, 0x08, KEY_SEQUENCE << 4)), link);
	return *layer3_end(&out, put_identity(put_bytes(at, OCTETS(CLASSMARK_1)), link, identity));
}

struct layer3 mm_location_updating_accept(struct link *link) {
	struct layer3 out;
	return *layer3_end(&out, put_registration(put_bytes(out.data, OCTETS(MM, 0x02)), link));
}

struct layer3 mm_service_request(struct link *link, enum cm_service service, enum named_by identity) {
	struct layer3 out;
	if (service == SERVICE_EMERGENCY_CALL)
		link->shown |= SHOWN_EMERGENCY;
	uint8_t *at = put_bytes(out.data, OCTETS(MM, 0x24, KEY_SEQUENCE << 4 | service, CLASSMARK_2));
	return *layer3_end(&out, put_identity(at, link, identity));
}

struct layer3 mm_imsi_detach(struct link *link) {
	struct layer3 out;
	uint8_t *at = put_bytes(out.data, OCTETS(MM, 0x01, CLASSMARK_1));
	return *layer3_end(&out, put_identity(at, link, BY_TEMPORARY_IDENTITY));
}

struct layer3 rr_paging_response(struct link *link) {
	struct layer3 out;
	uint8_t *at = put_bytes(out.data, OCTETS(RR, 0x27, KEY_SEQUENCE, CLASSMARK_2));
	return *layer3_end(&out, put_identity(at, link, BY_TEMPORARY_IDENTITY));
}

struct layer3 gmm_attach_request(struct link *link, enum named_by identity) {
	struct layer3 out;
	// The network capability, a GPRS attach, the DRX parameter.
	uint8_t *at = put_bytes(out.data, OCTETS(GMM, 0x01, 2, 0xe5, 0xe0, KEY_SEQUENCE << 4 | 1, 0x0a, 0x00));
	at = put_registered_area(put_identity(at, link, identity), link);
	return *layer3_end(&out, put_bytes(at, OCTETS(RADIO_ACCESS_CAPABILITY)));
}

struct layer3 gmm_attach_accept(struct link *link) {
	struct layer3 out;
	uint8_t *at = put_bytes(out.data, OCTETS(GMM, 0x02, 1, PERIODIC_UPDATE_TIMER, 0x44));
	return *layer3_end(&out, put_registration(at, link));
}

struct layer3 gmm_routing_area_update_request(struct link *link) {
	struct layer3 out;
	uint8_t *at = put_registered_area(put_bytes(out.data, OCTETS(GMM, 0x08, KEY_SEQUENCE << 4)), link);
	at = put_bytes(at, OCTETS(RADIO_ACCESS_CAPABILITY, 0x18));
	return *layer3_end(&out, put_identity(at, link, BY_TEMPORARY_IDENTITY));
}

struct layer3 gmm_routing_area_update_accept(struct link *link) {
	struct layer3 out;
	return *layer3_end(&out,
			   put_registration(put_bytes(out.data, OCTETS(GMM, 0x09, 0, PERIODIC_UPDATE_TIMER)), link));
}

struct layer3 gmm_service_request(struct link *link, enum packet_service service) {
	struct layer3 out;
	uint8_t *at = put_bytes(out.data, OCTETS(GMM, 0x0c, service << 4 | KEY_SEQUENCE));
	return *layer3_end(&out, put_identity(at, link, BY_TEMPORARY_IDENTITY));
}

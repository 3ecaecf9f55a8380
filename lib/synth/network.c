// Lays out the simulated network and hands out its identities.
#include "synth/network.h"

#include "base/memory.h"

#include <stdlib.h>

#define IPV4(a, b, c, d) ((uint32_t)(a) << 24 | (b) << 16 | (c) << 8 | (d))

enum {
	M3UA_PORT = 2905,
	FIRST_RNC_PORT = 29050,
	REFERENCE_MASK = 0xffffff,
	// Keeps a reference unused for a moment, as SCCP's freezing does.
	FROZEN_REFERENCES = 4,
};

static digits decimal_digits(uint64_t value, unsigned count) {
	digits result = 0;
	for (unsigned place = count; place-- > 0; value /= 10)
		result |= (value % 10 + 1) << (60 - 4 * place);
	return result;
}

static struct mobile make_mobile(struct network *network, uint64_t number, unsigned rnc) {
	uint16_t lac = network->rncs[rnc].lac;
	struct mobile mobile = {
		.imsi = decimal_digits(UINT64_C(1010000000000) + number, 15),
		.equipment = decimal_digits(UINT64_C(440001000000) + number, 14),
		.tmsi_lac = lac,
		.p_tmsi_lac = lac,
		.rnc = (uint16_t)rnc,
	};
	mobile.tmsi = network_temporary_identity(network, DOMAIN_CS);
	mobile.p_tmsi = network_temporary_identity(network, DOMAIN_PS);
	return mobile;
}

static void open_point(struct signalling_point *point, struct dice *dice, uint32_t point_code, uint32_t address) {
	point->point_code = point_code;
	point->address = address;
	point->next_reference = (uint32_t)dice_below(dice, REFERENCE_MASK);
	point->next_connection_id = (uint32_t)dice_below(dice, 1 << 16);
}

static void open_path(struct path *path, struct path *reverse, struct dice *dice) {
	path->reverse = reverse;
	path->verification_tag = (uint32_t)dice_between(dice, 1, UINT32_MAX);
	path->next_tsn = (uint32_t)dice_roll(dice);
}

static void open_interface(struct network *network, struct controller *rnc, enum domain domain) {
	struct iu_interface *iu = interface_of(rnc, domain);
	uint16_t port = (uint16_t)(FIRST_RNC_PORT + 2 * (rnc - network->rncs) + (domain == DOMAIN_PS));
	iu->rnc = rnc;
	iu->core = domain == DOMAIN_CS ? &network->msc : &network->sgsn;
	iu->domain = domain;
	iu->uplink = (struct path){
		.source = &rnc->point, .destination = iu->core, .source_port = port, .destination_port = M3UA_PORT};
	iu->downlink = (struct path){
		.source = iu->core, .destination = &rnc->point, .source_port = M3UA_PORT, .destination_port = port};
	open_path(&iu->uplink, &iu->downlink, &network->dice);
	open_path(&iu->downlink, &iu->uplink, &network->dice);
}

static void open_rnc(struct network *network, unsigned index) {
	struct controller *rnc = &network->rncs[index];
	open_point(&rnc->point, &network->dice, 2624 + index, IPV4(10, 1, index / 250, index % 250 + 1));
	rnc->id = index % 8 == 7 ? 40000 + index : 17 + index;
	rnc->lac = (uint16_t)(101 + index);
	open_interface(network, rnc, DOMAIN_CS);
	open_interface(network, rnc, DOMAIN_PS);
}

void network_open(struct network *network, const struct synth_settings *settings) {
	*network = (struct network){
		.dice = {hash_words(1, settings->seed, 0)},
		.rncs = allocate(settings->rncs + 1, sizeof(struct controller)),
		.rnc_count = settings->rncs,
		.mobiles = allocate(settings->subscribers, sizeof(struct mobile)),
		.mobile_count = settings->subscribers,
		.idle = allocate(settings->subscribers, sizeof(uint32_t)),
		.reuse_references = settings->reuse_references,
	};
	network->temporary_identities = (uint32_t)dice_roll(&network->dice);
	network->trace_references = (uint32_t)dice_roll(&network->dice);
	open_point(&network->msc, &network->dice, 185, IPV4(10, 0, 0, 1));
	open_point(&network->sgsn, &network->dice, 186, IPV4(10, 0, 0, 2));
	for (unsigned i = 0; i <= network->rnc_count; i++)
		open_rnc(network, i);
	for (unsigned i = 0; i < network->mobile_count; i++) {
		network->mobiles[i] = make_mobile(network, i + 1, i % settings->rncs);
		network_return_mobile(network, &network->mobiles[i]);
	}
}

void network_close(struct network *network) {
	free(network->rncs);
	free(network->mobiles);
	free(network->idle);
}

struct mobile *network_take_mobile(struct network *network) {
	uint32_t *drawn = &network->idle[dice_below(&network->dice, network->idle_count)];
	struct mobile *mobile = &network->mobiles[*drawn];
	*drawn = network->idle[--network->idle_count];
	return mobile;
}

void network_return_mobile(struct network *network, const struct mobile *mobile) {
	network->idle[network->idle_count++] = (uint32_t)(mobile - network->mobiles);
}

struct mobile network_visitor(struct network *network, unsigned rnc) {
	return make_mobile(network, network->mobile_count + ++network->visitors, rnc);
}

// An odd multiplier permutes the counter. The top two bits are 11 in a P-TMSI and never in a TMSI (TS 23.003 2.4).
uint32_t network_temporary_identity(struct network *network, enum domain domain) {
	uint32_t scattered = network->temporary_identities++ * 2654435761U & 0x3fffffff;
	if (scattered == 0x3fffffff) // all ones means "none"
		return network_temporary_identity(network, domain);
	return scattered | (domain == DOMAIN_PS ? 0xc0000000 : 0x40000000);
}

uint32_t point_take_reference(struct signalling_point *point) {
	if (point->spare_count <= FROZEN_REFERENCES)
		return point->next_reference = point->next_reference % (REFERENCE_MASK - 1) + 1;
	point->spare_count--;
	return point->spare[point->spare_first++ % SPARE_REFERENCES];
}

void point_return_reference(struct signalling_point *point, uint32_t reference) {
	if (point->spare_count < SPARE_REFERENCES)
		point->spare[(point->spare_first + point->spare_count++) % SPARE_REFERENCES] = reference;
}

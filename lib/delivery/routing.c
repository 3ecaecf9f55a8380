// Addresses are compared as values, however the configuration spells them and RANAP wraps them.
#include "delivery/routing.h"

#include "codec/render.h"

static bool key_of(const char *text, struct record_id *key) {
	struct ip_address address;
	if (!ip_parse(text, &address))
		return false;
	memcpy(key, address.bytes, sizeof(*key));
	return true;
}

bool routing_init(struct routing *routing, struct config_list routes, struct error *error) {
	id_map_init(&routing->routes, sizeof(uint32_t));
	for (uint32_t number = 1; number <= routes.count; number++) {
		struct config_texts addresses = ((struct delivery_route *)routes.items)[number - 1].tce_addresses;
		if (addresses.count == 0)
			return fail(error, "route %u has no tce_addresses; list the addresses that choose it", number);
		for (size_t i = 0; i < addresses.count; i++) {
			struct record_id key;
			if (!key_of(addresses.items[i], &key))
				return fail(error, "route %u: '%s' is not an IPv4 or IPv6 address", number,
					    addresses.items[i]);
			uint32_t *route = id_map_obtain(&routing->routes, key);
			if (*route != DEFAULT_ROUTE && *route != number)
				return fail(error, "routes %u and %u both have the TCE address %s; keep one", *route,
					    number, addresses.items[i]);
			*route = number;
		}
	}
	return true;
}

void routing_free(struct routing *routing) {
	id_map_free(&routing->routes);
}

uint32_t routing_choose(const struct routing *routing, const struct short_octets *tce_address) {
	char text[TRANSPORT_ADDRESS_TEXT_SIZE];
	struct record_id key;
	if (routing->routes.count == 0 || tce_address->length == 0 ||
	    !key_of(transport_address_text(text, tce_address->bytes, tce_address->length), &key))
		return DEFAULT_ROUTE;
	const uint32_t *route = id_map_find(&routing->routes, key);
	return route != NULL ? *route : DEFAULT_ROUTE;
}

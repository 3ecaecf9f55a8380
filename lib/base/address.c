#include "base/address.h"

#include <arpa/inet.h>

char *ip_text(char out[IP_TEXT_SIZE], const struct ip_address *address) {
	if (ip_is_v4(address))
		inet_ntop(AF_INET, address->bytes + 12, out, IP_TEXT_SIZE);
	else
		inet_ntop(AF_INET6, address->bytes, out, IP_TEXT_SIZE);
	return out;
}

bool ip_parse(const char *text, struct ip_address *out) {
	uint8_t v4[4];
	if (inet_pton(AF_INET, text, v4) != 1)
		return inet_pton(AF_INET6, text, out->bytes) == 1;
	*out = ip_from_v4(v4);
	return true;
}

// What must hold between the scanner, the full decoder and the masking for any bytes. Call ranap_init first.
#pragma once

#include "base/common.h"

// Each gives the rule that the input breaks, or NULL.
const char *broken_pdu_rule(struct bytes pdu);
const char *broken_nas_rule(struct bytes nas);

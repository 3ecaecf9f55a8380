// Times a decoder on a file of PDUs, each after its length in two octets, low first.
#pragma once

#include "base/common.h"

// Goes over the file for about `seconds`, and prints PDUs a second. Returns an exit status, which is a failure if
// `decode` is ever false.
int corpus_time(const char *path, const char *seconds, bool (*decode)(struct bytes pdu));

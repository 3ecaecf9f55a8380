// Visits every IE and NAS message of a PDU, nested and fragmented ones too, and zeroes what cannot be parsed. It keeps
// the ids and lengths, so the scanner's verdict on the PDU stays as it was.
#pragma once

#include "codec/mask/wipe.h"
#include "codec/scan/traits.h"

struct walk;

// What to remove.
struct walk_rules {
	// Gets each IE that is no container of NAS messages. False if it does not decode: it is then zeroed whole.
	bool (*edit_ie)(struct walk *walk, unsigned id, struct bytes value);
	void (*edit_nas)(const struct walk *walk, struct bytes nas);
	enum anonymity level;
};

// The state for one message.
struct walk {
	const struct walk_rules *rules;
	enum procedure_cargo cargo;
	unsigned depth;
	bool suspect;     // the container broke, so any IE may hold a part of another
	bool towards_lte; // set by the rules; the message is then walked again, since IEs come in any order
};

void walk_pdu(const struct walk_rules *rules, struct bytes pdu);
// For the iE-Extensions of a value.
void walk_extensions(struct walk *walk, struct cursor *in);

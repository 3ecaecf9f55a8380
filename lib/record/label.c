// Names a PDU and the NAS message in it.
#include "record/label.h"

#include "codec/nas.h"
#include "codec/scan.h"

struct message_label message_label(struct bytes pdu) {
	struct ranap_scan scan;
	ranap_scan(pdu.data, pdu.length, &scan);
	struct message_label label = {
		.name = ranap_message_name(scan.kind, scan.procedure),
		.malformed = ranap_fault_text(scan.fault),
	};
	if (scan.found & FOUND_NAS) {
		struct nas_description nas;
		nas_describe(scan.nas.data, scan.nas.length, &nas);
		label.nas = nas.name;
	}
	return label;
}

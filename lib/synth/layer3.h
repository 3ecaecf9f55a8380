// NAS messages (TS 24.008 and 24.011), as values. Each notes on its connection which identities it shows.
#pragma once

#include "synth/flow.h"

struct layer3 {
	uint8_t length;
	uint8_t data[255];
};

// The values are those of the Mobile Identity IE; a temporary one is the TMSI or P-TMSI, by the connection's domain.
enum named_by {
	BY_IMSI = 1,
	BY_IMEI = 2,
	BY_IMEISV = 3,
	BY_TEMPORARY_IDENTITY = 4,
};

enum cm_service {
	SERVICE_CALL = 1,
	SERVICE_EMERGENCY_CALL = 2,
	SERVICE_SMS = 4,
};

enum packet_service {
	SERVICE_DATA = 1,
	SERVICE_PAGING_RESPONSE = 2,
};

// Messages that are only a header, or a header and a cause: the protocol, then the message type.
enum layer3_message {
	CC_ALERTING = 0x301,
	CC_CALL_PROCEEDING = 0x302,
	CC_CONNECT = 0x307,
	CC_CALL_CONFIRMED = 0x308,
	CC_EMERGENCY_SETUP = 0x30e,
	CC_CONNECT_ACKNOWLEDGE = 0x30f,
	CC_RELEASE_COMPLETE = 0x32a,
	CC_RELEASE = 0x32d,
	CC_STOP_DTMF = 0x331,
	CC_STOP_DTMF_ACKNOWLEDGE = 0x332,
	CC_START_DTMF = 0x335,
	CC_START_DTMF_ACKNOWLEDGE = 0x336,
	MM_LOCATION_UPDATING_REJECT = 0x504,
	MM_IDENTITY_REQUEST = 0x518,
	MM_TMSI_REALLOCATION_COMPLETE = 0x51b,
	GMM_ATTACH_COMPLETE = 0x803,
	GMM_ATTACH_REJECT = 0x804,
	GMM_ROUTING_AREA_UPDATE_COMPLETE = 0x80a,
	GMM_ROUTING_AREA_UPDATE_REJECT = 0x80b,
	GMM_IDENTITY_REQUEST = 0x815,
	SMS_CP_ACK = 0x904,
	SM_ACTIVATE_PDP_CONTEXT_REJECT = 0xa43,
	SM_DEACTIVATE_PDP_CONTEXT_REQUEST = 0xa46,
	SM_DEACTIVATE_PDP_CONTEXT_ACCEPT = 0xa47,
};

// The IMSI, IMEI or IMEISV, for a message of the connection to show.
digits link_show(struct link *link, enum named_by identity);

struct layer3 layer3_message(enum layer3_message message, struct bytes body);
struct layer3 layer3_plain(enum layer3_message message);
// Marks a CC, SMS or SM message as sent by the side that did not begin the transaction.
struct layer3 layer3_reply(struct layer3 message);

// Either domain's, by the connection.
struct layer3 layer3_authentication_request(struct link *link);
struct layer3 layer3_authentication_response(struct link *link);
struct layer3 layer3_identity_response(struct link *link, enum named_by identity);

// An accept gives the subscriber a new temporary identity.
struct layer3 mm_location_updating_request(struct link *link, enum named_by identity);
struct layer3 mm_location_updating_accept(struct link *link);
struct layer3 mm_service_request(struct link *link, enum cm_service service, enum named_by identity);
struct layer3 mm_imsi_detach(struct link *link);
struct layer3 rr_paging_response(struct link *link);
struct layer3 gmm_attach_request(struct link *link, enum named_by identity);
struct layer3 gmm_attach_accept(struct link *link);
struct layer3 gmm_routing_area_update_request(struct link *link);
struct layer3 gmm_routing_area_update_accept(struct link *link);
struct layer3 gmm_service_request(struct link *link, enum packet_service service);

// `direction` is the way that the Setup or the text goes.
struct layer3 cc_setup(struct link *link, enum direction direction);
struct layer3 cc_disconnect(uint8_t cause);
struct layer3 sms_text(struct link *link, enum direction direction);
struct layer3 sms_report(enum direction direction);
struct layer3 sm_activate_request(struct link *link);
struct layer3 sm_activate_accept(struct link *link);

bool layer3_check_apn(const char *apn, struct error *error);

// For the builders: the message so far ends at `end`.
static inline struct layer3 *layer3_end(struct layer3 *message, const uint8_t *end) {
	message->length = (uint8_t)(end - message->data);
	return message;
}

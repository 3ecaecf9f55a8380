#include "codec/nas/catalogue.h"

enum {
	UP = DIRECTION_UPLINK,
	DOWN = DIRECTION_DOWNLINK,
	BOTH = DIRECTION_UNKNOWN,
	OPTIONS = 0x80,
};

// TS 24.008 9.2
static const struct nas_message_type mm_types[NAS_MESSAGE_TYPES] = {
	[0x01] = {"IMSI Detach Indication", "1I", UP, NAS_DETACH},
	[0x02] = {"Location Updating Accept", "A", DOWN, NAS_LOCATION_UPDATE_ACCEPT},
	[0x04] = {"Location Updating Reject", "C", DOWN, NAS_LOCATION_UPDATE_REJECT},
	[0x08] = {"Location Updating Request", "1A1I", UP, NAS_LOCATION_UPDATE_REQUEST},
	[0x11] = {"Authentication Reject", "", DOWN, NAS_REJECT},
	[0x12] = {"Authentication Request", "188", DOWN},
	[0x14] = {"Authentication Response", "4", UP},
	[0x18] = {"Identity Request", "1", DOWN},
	[0x19] = {"Identity Response", "I", UP},
	[0x1a] = {"TMSI Reallocation Command", "AI", DOWN, NAS_REALLOCATION},
	[0x1b] = {"TMSI Reallocation Complete", "", UP},
	[0x1c] = {"Authentication Failure", "C", UP},
	[0x21] = {"CM Service Accept", "", DOWN},
	[0x22] = {"CM Service Reject", "C", DOWN, NAS_REJECT},
	[0x23] = {"CM Service Abort", "", UP},
	[0x24] = {"CM Service Request", "TLI", UP},
	[0x25] = {"CM Service Prompt", "1", DOWN},
	[0x28] = {"CM Re-establishment Request", "1LI", UP, NAS_CALL},
	[0x29] = {"Abort", "C", DOWN, NAS_REJECT},
	[0x30] = {"MM Null", "", UP},
	[0x31] = {"MM Status", "C", BOTH},
	[0x32] = {"MM Information", "", DOWN},
};

// TS 24.008 9.3
static const struct nas_message_type cc_types[NAS_MESSAGE_TYPES] = {
	[0x01] = {"Alerting", "", BOTH},
	[0x02] = {"Call Proceeding", "", DOWN},
	[0x03] = {"Progress", "L", DOWN},
	[0x04] = {"CC-Establishment", "O", DOWN},
	[0x05] = {"Setup", "", BOTH, NAS_CALL},
	[0x06] = {"CC-Establishment Confirmed", "", UP},
	[0x07] = {"Connect", "", BOTH},
	[0x08] = {"Call Confirmed", "", UP},
	[0x09] = {"Start CC", "", UP},
	[0x0b] = {"Recall", "1F", DOWN},
	[0x0e] = {"Emergency Setup", "", UP, NAS_EMERGENCY_CALL},
	[0x0f] = {"Connect Acknowledge", "", BOTH},
	[0x10] = {"User Information", "L", BOTH},
	[0x13] = {"Modify Reject", "LK", BOTH},
	[0x17] = {"Modify", "L", BOTH},
	[0x18] = {"Hold", "", UP},
	[0x19] = {"Hold Acknowledge", "", DOWN},
	[0x1a] = {"Hold Reject", "K", DOWN},
	[0x1c] = {"Retrieve", "", UP},
	[0x1d] = {"Retrieve Acknowledge", "", DOWN},
	[0x1e] = {"Retrieve Reject", "K", DOWN},
	[0x1f] = {"Modify Complete", "L", BOTH},
	[0x25] = {"Disconnect", "K", BOTH, NAS_CLEARING},
	[0x2a] = {"Release Complete", "", BOTH, NAS_CLEARING},
	[0x2d] = {"Release", "", BOTH, NAS_CLEARING},
	[0x31] = {"Stop DTMF", "", UP},
	[0x32] = {"Stop DTMF Acknowledge", "", DOWN},
	[0x34] = {"Status Enquiry", "", BOTH},
	[0x35] = {"Start DTMF", "", UP},
	[0x36] = {"Start DTMF Acknowledge", "", DOWN},
	[0x37] = {"Start DTMF Reject", "K", DOWN},
	[0x39] = {"Congestion Control", "1", DOWN},
	[0x3a] = {"Facility", "F", BOTH},
	[0x3d] = {"Status", "K1", BOTH},
	[0x3e] = {"Notify", "1", BOTH},
};

// TS 24.008 9.4
static const struct nas_message_type gmm_types[NAS_MESSAGE_TYPES] = {
	[0x01] = {"Attach Request", "L12IRL", UP, NAS_ATTACH_REQUEST},
	[0x02] = {"Attach Accept", "3R", DOWN, NAS_ATTACH_ACCEPT},
	[0x03] = {"Attach Complete", "", UP},
	[0x04] = {"Attach Reject", "C", DOWN, NAS_ATTACH_REJECT},
	[0x05] = {"Detach Request", "1", BOTH, NAS_DETACH},
	[0x06] = {"Detach Accept", "", BOTH},
	[0x08] = {"Routing Area Update Request", "1RL", UP, NAS_ROUTING_UPDATE_REQUEST},
	[0x09] = {"Routing Area Update Accept", "2R", DOWN, NAS_ROUTING_UPDATE_ACCEPT},
	[0x0a] = {"Routing Area Update Complete", "", UP},
	[0x0b] = {"Routing Area Update Reject", "C1", DOWN, NAS_ROUTING_UPDATE_REJECT},
	[0x0c] = {"Service Request", "TI", UP},
	[0x0d] = {"Service Accept", "", DOWN},
	[0x0e] = {"Service Reject", "C", DOWN, NAS_REJECT},
	[0x10] = {"P-TMSI Reallocation Command", "IR1", DOWN, NAS_REALLOCATION},
	[0x11] = {"P-TMSI Reallocation Complete", "", UP},
	[0x12] = {"Authentication and Ciphering Request", "2", DOWN},
	[0x13] = {"Authentication and Ciphering Response", "1", UP},
	[0x14] = {"Authentication and Ciphering Reject", "", DOWN, NAS_REJECT},
	[0x15] = {"Identity Request", "1", DOWN},
	[0x16] = {"Identity Response", "I", UP},
	[0x1c] = {"Authentication and Ciphering Failure", "C", UP},
	[0x20] = {"GMM Status", "C", BOTH},
	[0x21] = {"GMM Information", "", DOWN},
};

// TS 24.008 9.5
static const struct nas_message_type sm_types[NAS_MESSAGE_TYPES] = {
	[0x41] = {"Activate PDP Context Request", "2LQ", UP, NAS_DATA},
	[0x42] = {"Activate PDP Context Accept", "1L1", DOWN, NAS_DATA},
	[0x43] = {"Activate PDP Context Reject", "C", DOWN, NAS_REJECT},
	[0x44] = {"Request PDP Context Activation", "Q", DOWN, NAS_DATA},
	[0x45] = {"Request PDP Context Activation Reject", "C", UP, NAS_REJECT},
	[0x46] = {"Deactivate PDP Context Request", "C", BOTH},
	[0x47] = {"Deactivate PDP Context Accept", "", BOTH},
	[0x48] = {"Modify PDP Context Request", "2L", DOWN},
	[0x49] = {"Modify PDP Context Accept", "", UP},
	[0x4a] = {"Modify PDP Context Request", "", UP},
	[0x4b] = {"Modify PDP Context Accept", "", DOWN},
	[0x4c] = {"Modify PDP Context Reject", "C", BOTH, NAS_REJECT},
	[0x4d] = {"Activate Secondary PDP Context Request", "2LL", UP, NAS_DATA},
	[0x4e] = {"Activate Secondary PDP Context Accept", "1L1", DOWN, NAS_DATA},
	[0x4f] = {"Activate Secondary PDP Context Reject", "C", DOWN, NAS_REJECT},
	[0x55] = {"SM Status", "C", BOTH},
	[0x56] = {"Activate MBMS Context Request", "2LLP", UP, NAS_DATA},
	[0x57] = {"Activate MBMS Context Accept", "L1", DOWN, NAS_DATA},
	[0x58] = {"Activate MBMS Context Reject", "C", DOWN, NAS_REJECT},
	[0x59] = {"Request MBMS Context Activation", "1LP", DOWN, NAS_DATA},
	[0x5a] = {"Request MBMS Context Activation Reject", "C", UP, NAS_REJECT},
	[0x5b] = {"Request Secondary PDP Context Activation", "LL", DOWN, NAS_DATA},
	[0x5c] = {"Request Secondary PDP Context Activation Reject", "C", UP, NAS_REJECT},
	[0x5d] = {"Notification", "L", DOWN},
};

// TS 24.011 7.2
static const struct nas_message_type sms_types[NAS_MESSAGE_TYPES] = {
	[0x01] = {"CP-DATA", "S", BOTH, NAS_SMS},
	[0x04] = {"CP-ACK", "", BOTH},
	[0x10] = {"CP-ERROR", "C", BOTH, NAS_REJECT},
};

// TS 24.080 2
static const struct nas_message_type ss_types[NAS_MESSAGE_TYPES] = {
	[0x2a] = {"Release Complete", "", BOTH},
	[0x3a] = {"Facility", "F", BOTH},
	[0x3b] = {"Register", "", BOTH, NAS_SUPPLEMENTARY_SERVICE},
};

// TS 44.018 9.1.25: the one RR message that crosses Iu
static const struct nas_message_type rr_types[NAS_MESSAGE_TYPES] = {
	[0x27] = {"Paging Response", "1LI", UP, NAS_PAGING_RESPONSE},
};

static const struct nas_option mm_options[OPTIONS] = {
	[0x13] = {ROLE_LAI, 5},
	[0x17] = {ROLE_IDENTITY},
	[0x46] = {ROLE_OTHER, 1}, // time zone
	[0x47] = {ROLE_OTHER, 7}, // time and time zone
};

// Supplementary services number their elements as call control does.
static const struct nas_option cc_options[OPTIONS] = {
	[0x08] = {ROLE_CLEARING_CAUSE}, [0x1b] = {ROLE_FACILITY},     // recall alignment not essential
	[0x1c] = {ROLE_FACILITY},       [0x1d] = {ROLE_FACILITY},     // advanced recall alignment
	[0x2c] = {ROLE_KEYPAD, 1},      [0x34] = {ROLE_OTHER, 1},     // signal
	[0x4c] = {ROLE_PARTY_NUMBER},                                 // connected
	[0x5c] = {ROLE_PARTY_NUMBER},                                 // calling
	[0x5e] = {ROLE_CALLED_NUMBER},  [0x74] = {ROLE_PARTY_NUMBER}, // redirecting
};

static const struct nas_option gmm_options[OPTIONS] = {
	[0x17] = {ROLE_OTHER, 1},                                     // READY timer
	[0x18] = {ROLE_IDENTITY},          [0x19] = {ROLE_OTHER, 3},  // P-TMSI signature
	[0x1a] = {ROLE_EXTRA_IDENTITY},    [0x21] = {ROLE_OTHER, 16}, // RAND
	[0x22] = {ROLE_OTHER, 4},                                     // response
	[0x23] = {ROLE_COMBINED_IDENTITY},                            // or the IMEISV
	[0x25] = {ROLE_CAUSE, 1},          [0x27] = {ROLE_OTHER, 2},  // DRX parameter
	[0x46] = {ROLE_OTHER, 1},                                     // time zone
	[0x47] = {ROLE_OTHER, 7},                                     // time and time zone
};

static const struct nas_option sm_options[OPTIONS] = {
	[0x27] = {ROLE_CONFIGURATION_OPTIONS},
	[0x28] = {ROLE_APN},
	[0x2b] = {ROLE_PDP_ADDRESS},
	[0x32] = {ROLE_OTHER, 1}, // LLC SAPI
	[0x39] = {ROLE_CAUSE},
	[0x7b] = {ROLE_CONFIGURATION_OPTIONS, NAS_LONG_LENGTH},
};

static const struct nas_option no_options[OPTIONS];

const struct nas_protocol_info nas_protocols[16] = {
	[NAS_CC] = {"CC", cc_types, cc_options, 0x3f, DOMAIN_CS, .has_transactions = true, .carries_secrets = true},
	[NAS_MM] = {"MM", mm_types, mm_options, 0x3f, DOMAIN_CS},
	[NAS_RR] = {"RR", rr_types, no_options, 0xff, DOMAIN_CS},
	[NAS_GMM] = {"GMM", gmm_types, gmm_options, 0xff, DOMAIN_PS},
	[NAS_SHORT_MESSAGES] = {"SMS", sms_types, no_options, 0xff, DOMAIN_UNKNOWN, .has_transactions = true,
				.carries_secrets = true},
	[NAS_SM] = {"SM", sm_types, sm_options, 0xff, DOMAIN_PS, .has_transactions = true, .carries_secrets = true},
	[NAS_SS] = {"SS", ss_types, cc_options, 0x3f, DOMAIN_CS, .has_transactions = true, .carries_secrets = true},
};

// The names of NAS causes.
#include "codec/nas.h"

enum {
	CAUSES = 128,
	RETRY_IN_NEW_CELL_FIRST = 48,
	RETRY_IN_NEW_CELL_LAST = 63,
};

// MM and GMM: TS 24.008 10.5.3.6 and 10.5.5.14
static const char *const mobility_causes[CAUSES] = {
	[2] = "IMSI unknown in HLR",
	[3] = "illegal MS",
	[4] = "IMSI unknown in VLR",
	[5] = "IMEI not accepted",
	[6] = "illegal ME",
	[7] = "GPRS services not allowed",
	[8] = "GPRS and non-GPRS services not allowed",
	[9] = "MS identity cannot be derived by the network",
	[10] = "implicitly detached",
	[11] = "PLMN not allowed",
	[12] = "location area not allowed",
	[13] = "roaming not allowed in this location area",
	[14] = "GPRS services not allowed in this PLMN",
	[15] = "no suitable cells in location area",
	[16] = "MSC temporarily not reachable",
	[17] = "network failure",
	[20] = "MAC failure",
	[21] = "synch failure",
	[22] = "congestion",
	[23] = "GSM authentication unacceptable",
	[25] = "not authorized for this CSG",
	[28] = "SMS provided via GPRS in this routing area",
	[32] = "service option not supported",
	[33] = "requested service option not subscribed",
	[34] = "service option temporarily out of order",
	[38] = "call cannot be identified",
	[40] = "no PDP context activated",
};

// CC and SS: TS 24.008 10.5.4.11
static const char *const call_causes[CAUSES] = {
	[1] = "unassigned number",
	[3] = "no route to destination",
	[6] = "channel unacceptable",
	[8] = "operator determined barring",
	[13] = "call completed elsewhere",
	[16] = "normal call clearing",
	[17] = "user busy",
	[18] = "no user responding",
	[19] = "user alerting, no answer",
	[21] = "call rejected",
	[22] = "number changed",
	[24] = "call rejected due to feature at the destination",
	[25] = "pre-emption",
	[26] = "non-selected user clearing",
	[27] = "destination out of order",
	[28] = "invalid number format",
	[29] = "facility rejected",
	[30] = "response to status enquiry",
	[31] = "normal, unspecified",
	[34] = "no circuit/channel available",
	[38] = "network out of order",
	[41] = "temporary failure",
	[42] = "switching equipment congestion",
	[43] = "access information discarded",
	[44] = "requested circuit/channel not available",
	[47] = "resources unavailable, unspecified",
	[49] = "quality of service unavailable",
	[50] = "requested facility not subscribed",
	[55] = "incoming calls barred within the CUG",
	[57] = "bearer capability not authorized",
	[58] = "bearer capability not presently available",
	[63] = "service or option not available, unspecified",
	[65] = "bearer service not implemented",
	[68] = "ACM equal to or greater than ACMmax",
	[69] = "requested facility not implemented",
	[70] = "only restricted digital information bearer capability is available",
	[79] = "service or option not implemented, unspecified",
	[81] = "invalid transaction identifier value",
	[87] = "user not member of CUG",
	[88] = "incompatible destination",
	[91] = "invalid transit network selection",
	[102] = "recovery on timer expiry",
	[127] = "interworking, unspecified",
};

// SM: TS 24.008 10.5.6.6
static const char *const session_causes[CAUSES] = {
	[8] = "operator determined barring",
	[24] = "MBMS bearer capabilities insufficient for the service",
	[25] = "LLC or SNDCP failure",
	[26] = "insufficient resources",
	[27] = "missing or unknown APN",
	[28] = "unknown PDP address or PDP type",
	[29] = "user authentication failed",
	[30] = "activation rejected by GGSN, Serving GW or PDN GW",
	[31] = "activation rejected, unspecified",
	[32] = "service option not supported",
	[33] = "requested service option not subscribed",
	[34] = "service option temporarily out of order",
	[35] = "NSAPI already used",
	[36] = "regular deactivation",
	[37] = "QoS not accepted",
	[38] = "network failure",
	[39] = "reactivation requested",
	[40] = "feature not supported",
	[41] = "semantic error in the TFT operation",
	[42] = "syntactical error in the TFT operation",
	[43] = "unknown PDP context",
	[44] = "semantic errors in packet filters",
	[45] = "syntactical errors in packet filters",
	[46] = "PDP context without TFT already activated",
	[47] = "multicast group membership time-out",
	[48] = "request rejected, BCM violation",
	[50] = "PDP type IPv4 only allowed",
	[51] = "PDP type IPv6 only allowed",
	[52] = "single address bearers only allowed",
	[56] = "collision with network initiated request",
	[57] = "PDP type IPv4v6 only allowed",
	[58] = "PDP type non IP only allowed",
	[60] = "bearer handling not supported",
	[65] = "maximum number of PDP contexts reached",
	[66] = "requested APN not supported in current RAT and PLMN combination",
	[81] = "invalid transaction identifier value",
	[112] = "APN restriction value incompatible with active PDP context",
	[113] = "multiple accesses to a PDN connection not allowed",
};

// CP-ERROR: TS 24.011 8.1.4.2
static const char *const short_message_causes[CAUSES] = {
	[17] = "network failure",
	[22] = "congestion",
	[81] = "invalid transaction identifier value",
};

// The same in every protocol
static const char *const protocol_error_causes[CAUSES] = {
	[95] = "semantically incorrect message",
	[96] = "invalid mandatory information",
	[97] = "message type non-existent or not implemented",
	[98] = "message type not compatible with the protocol state",
	[99] = "information element non-existent or not implemented",
	[100] = "conditional IE error",
	[101] = "message not compatible with the protocol state",
	[111] = "protocol error, unspecified",
};

const char *nas_cause_name(unsigned protocol, unsigned cause) {
	static const char *const *const tables[] = {
		[NAS_CC] = call_causes,      [NAS_SS] = call_causes,    [NAS_MM] = mobility_causes,
		[NAS_GMM] = mobility_causes, [NAS_SM] = session_causes, [NAS_SHORT_MESSAGES] = short_message_causes,
	};
	if (protocol >= ARRAY_SIZE(tables) || tables[protocol] == NULL || cause >= CAUSES)
		return NULL;
	if (tables[protocol] == mobility_causes && cause >= RETRY_IN_NEW_CELL_FIRST && cause <= RETRY_IN_NEW_CELL_LAST)
		return "retry upon entry into a new cell";
	return tables[protocol][cause] != NULL ? tables[protocol][cause] : protocol_error_causes[cause];
}

// The names of RANAP's procedures and messages.
#include "codec/procedures.h"

static const struct {
	const char *name;
	const char *messages[RANAP_KINDS];
} procedures[RANAP_PROCEDURES] = {
	[RANAP_RAB_ASSIGNMENT] = {"rab-assignment",
				  {"RAB-AssignmentRequest", [RANAP_OUTCOME] = "RAB-AssignmentResponse"}},
	[RANAP_IU_RELEASE] = {"iu-release", {"Iu-ReleaseCommand", "Iu-ReleaseComplete"}},
	[RANAP_RELOCATION_PREPARATION] = {"relocation-preparation",
					  {"RelocationRequired", "RelocationCommand", "RelocationPreparationFailure"}},
	[RANAP_RELOCATION_RESOURCE_ALLOCATION] = {"relocation-resource-allocation",
						  {"RelocationRequest", "RelocationRequestAcknowledge",
						   "RelocationFailure"}},
	[RANAP_RELOCATION_CANCEL] = {"relocation-cancel", {"RelocationCancel", "RelocationCancelAcknowledge"}},
	[RANAP_SRNS_CONTEXT_TRANSFER] = {"srns-context-transfer", {"SRNS-ContextRequest", "SRNS-ContextResponse"}},
	[RANAP_SECURITY_MODE_CONTROL] = {"security-mode-control",
					 {"SecurityModeCommand", "SecurityModeComplete", "SecurityModeReject"}},
	[RANAP_DATA_VOLUME_REPORT] = {"data-volume-report", {"DataVolumeReportRequest", "DataVolumeReport"}},
	[RANAP_RESET] = {"reset", {"Reset", "ResetAcknowledge"}},
	[RANAP_RAB_RELEASE_REQUEST] = {"rab-release-request", {"RAB-ReleaseRequest"}},
	[RANAP_IU_RELEASE_REQUEST] = {"iu-release-request", {"Iu-ReleaseRequest"}},
	[RANAP_RELOCATION_DETECT] = {"relocation-detect", {"RelocationDetect"}},
	[RANAP_RELOCATION_COMPLETE] = {"relocation-complete", {"RelocationComplete"}},
	[RANAP_PAGING] = {"paging", {"Paging"}},
	[RANAP_COMMON_ID] = {"common-id", {"CommonID"}},
	[RANAP_CN_INVOKE_TRACE] = {"cn-invoke-trace", {"CN-InvokeTrace"}},
	[RANAP_LOCATION_REPORTING_CONTROL] = {"location-reporting-control", {"LocationReportingControl"}},
	[RANAP_LOCATION_REPORT] = {"location-report", {"LocationReport"}},
	[RANAP_INITIAL_UE_MESSAGE] = {"initial-ue-message", {"InitialUE-Message"}},
	[RANAP_DIRECT_TRANSFER] = {"direct-transfer", {"DirectTransfer"}},
	[RANAP_OVERLOAD_CONTROL] = {"overload-control", {"Overload"}},
	[RANAP_ERROR_INDICATION] = {"error-indication", {"ErrorIndication"}},
	[RANAP_SRNS_DATA_FORWARD] = {"srns-data-forward", {"SRNS-DataForwardCommand"}},
	[RANAP_FORWARD_SRNS_CONTEXT] = {"forward-srns-context", {"ForwardSRNS-Context"}},
	[RANAP_PRIVATE_MESSAGE] = {"private-message", {"PrivateMessage"}},
	[RANAP_CN_DEACTIVATE_TRACE] = {"cn-deactivate-trace", {"CN-DeactivateTrace"}},
	[RANAP_RESET_RESOURCE] = {"reset-resource", {"ResetResource", "ResetResourceAcknowledge"}},
	[RANAP_RANAP_RELOCATION] = {"ranap-relocation", {"RANAP-RelocationInformation"}},
	[RANAP_RAB_MODIFY_REQUEST] = {"rab-modify-request", {"RAB-ModifyRequest"}},
	[RANAP_LOCATION_RELATED_DATA] = {"location-related-data",
					 {"LocationRelatedDataRequest", "LocationRelatedDataResponse",
					  "LocationRelatedDataFailure"}},
	[RANAP_INFORMATION_TRANSFER] = {"information-transfer",
					{"InformationTransferIndication", "InformationTransferConfirmation",
					 "InformationTransferFailure"}},
	[RANAP_UE_SPECIFIC_INFORMATION] = {"ue-specific-information", {"UESpecificInformationIndication"}},
	[RANAP_UPLINK_INFORMATION_EXCHANGE] = {"uplink-information-exchange",
					       {"UplinkInformationExchangeRequest", "UplinkInformationExchangeResponse",
						"UplinkInformationExchangeFailure"}},
	[RANAP_DIRECT_INFORMATION_TRANSFER] = {"direct-information-transfer", {"DirectInformationTransfer"}},
	[RANAP_MBMS_SESSION_START] = {"mbms-session-start",
				      {"MBMSSessionStart", "MBMSSessionStartResponse", "MBMSSessionStartFailure"}},
	[RANAP_MBMS_SESSION_UPDATE] = {"mbms-session-update",
				       {"MBMSSessionUpdate", "MBMSSessionUpdateResponse", "MBMSSessionUpdateFailure"}},
	[RANAP_MBMS_SESSION_STOP] = {"mbms-session-stop", {"MBMSSessionStop", "MBMSSessionStopResponse"}},
	[RANAP_MBMS_UE_LINKING] = {"mbms-ue-linking",
				   {"MBMSUELinkingRequest", [RANAP_OUTCOME] = "MBMSUELinkingResponse"}},
	[RANAP_MBMS_REGISTRATION] = {"mbms-registration",
				     {"MBMSRegistrationRequest", "MBMSRegistrationResponse",
				      "MBMSRegistrationFailure"}},
	[RANAP_MBMS_CN_DEREGISTRATION] = {"mbms-cn-deregistration",
					  {"MBMSCNDe-RegistrationRequest", "MBMSCNDe-RegistrationResponse"}},
	[RANAP_MBMS_RAB_ESTABLISHMENT] = {"mbms-rab-establishment", {"MBMSRABEstablishmentIndication"}},
	[RANAP_MBMS_RAB_RELEASE] = {"mbms-rab-release",
				    {"MBMSRABReleaseRequest", "MBMSRABRelease", "MBMSRABReleaseFailure"}},
	[RANAP_ENHANCED_RELOCATION_COMPLETE] = {"enhanced-relocation-complete",
						{"EnhancedRelocationCompleteRequest",
						 "EnhancedRelocationCompleteResponse",
						 "EnhancedRelocationCompleteFailure"}},
	[RANAP_ENHANCED_RELOCATION_CONFIRM] = {"enhanced-relocation-confirm", {"EnhancedRelocationCompleteConfirm"}},
	[RANAP_RANAP_ENHANCED_RELOCATION] = {"ranap-enhanced-relocation",
					     {"RANAP-EnhancedRelocationInformationRequest",
					      "RANAP-EnhancedRelocationInformationResponse"}},
	[RANAP_SRVCC_PREPARATION] = {"srvcc-preparation",
				     {"SRVCC-CSKeysRequest", [RANAP_OUTCOME] = "SRVCC-CSKeysResponse"}},
	[RANAP_UE_RADIO_CAPABILITY_MATCH] =
		{"ue-radio-capability-match",
		 {"UeRadioCapabilityMatchRequest", [RANAP_OUTCOME] = "UeRadioCapabilityMatchResponse"}},
	[RANAP_UE_REGISTRATION_QUERY] = {"ue-registration-query",
					 {"UeRegistrationQueryRequest", [RANAP_OUTCOME] =
										"UeRegistrationQueryResponse"}},
	[RANAP_REROUTE_NAS_REQUEST] = {"reroute-nas-request", {"RerouteNASRequest"}},
};

const char *ranap_message_name(unsigned kind, unsigned procedure) {
	return kind < RANAP_KINDS && procedure < RANAP_PROCEDURES ? procedures[procedure].messages[kind] : NULL;
}

const char *ranap_procedure_name(unsigned procedure) {
	return procedure < RANAP_PROCEDURES ? procedures[procedure].name : NULL;
}

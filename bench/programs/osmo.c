// A peer: libosmo-ranap, decoding the messages of a call to their IEs and freeing them again.
#include "corpus.h"

#include "base/log.h"

#include <osmocom/core/logging.h>
#include <osmocom/ranap/ranap_common.h>
#include <osmocom/ranap/ranap_ies_defs.h>

// The library has a pair of functions, and a member of its union, for each message.
#define DECODE(name, member, value)                                                                                    \
	(ranap_decode_##name(&ies.msg.member, value) >= 0 && ranap_free_##name(&ies.msg.member) >= 0)

static bool decode_request(long procedure, ANY_t *value) {
	ranap_message ies;
	switch (procedure) {
	case RANAP_ProcedureCode_id_InitialUE_Message:
		return DECODE(initialue_messageies, initialUE_MessageIEs, value);
	case RANAP_ProcedureCode_id_DirectTransfer:
		return DECODE(directtransferies, directTransferIEs, value);
	case RANAP_ProcedureCode_id_CommonID:
		return DECODE(commonid_ies, commonID_IEs, value);
	case RANAP_ProcedureCode_id_Paging:
		return DECODE(pagingies, pagingIEs, value);
	case RANAP_ProcedureCode_id_SecurityModeControl:
		return DECODE(securitymodecommandies, securityModeCommandIEs, value);
	case RANAP_ProcedureCode_id_RAB_Assignment:
		return DECODE(rab_assignmentrequesties, raB_AssignmentRequestIEs, value);
	case RANAP_ProcedureCode_id_Iu_Release:
		return DECODE(iu_releasecommandies, iu_ReleaseCommandIEs, value);
	default:
		return false;
	}
}

static bool decode_answer(long procedure, ANY_t *value) {
	ranap_message ies;
	switch (procedure) {
	case RANAP_ProcedureCode_id_SecurityModeControl:
		return DECODE(securitymodecompleteies, securityModeCompleteIEs, value);
	case RANAP_ProcedureCode_id_RAB_Assignment:
		return DECODE(rab_assignmentresponseies, raB_AssignmentResponseIEs, value);
	case RANAP_ProcedureCode_id_Iu_Release:
		return DECODE(iu_releasecompleteies, iu_ReleaseCompleteIEs, value);
	default:
		return false;
	}
}

static bool decode_message(RANAP_RANAP_PDU_t *pdu) {
	switch (pdu->present) {
	case RANAP_RANAP_PDU_PR_initiatingMessage:
		return decode_request(pdu->choice.initiatingMessage.procedureCode,
				      &pdu->choice.initiatingMessage.value);
	case RANAP_RANAP_PDU_PR_successfulOutcome:
		return decode_answer(pdu->choice.successfulOutcome.procedureCode, &pdu->choice.successfulOutcome.value);
	case RANAP_RANAP_PDU_PR_outcome:
		return decode_answer(pdu->choice.outcome.procedureCode, &pdu->choice.outcome.value);
	default:
		return false;
	}
}

static bool decode(struct bytes encoding) {
	RANAP_RANAP_PDU_t *pdu = NULL;
	asn_dec_rval_t result =
		aper_decode(NULL, &asn_DEF_RANAP_RANAP_PDU, (void **)&pdu, encoding.data, encoding.length, 0, 0);
	bool decoded = result.code == RC_OK && decode_message(pdu);
	ASN_STRUCT_FREE(asn_DEF_RANAP_RANAP_PDU, pdu);
	return decoded;
}

int main(int argc, char **argv) {
	static const struct log_info_cat quiet = {.name = "RANAP", .loglevel = LOGL_FATAL};
	static const struct log_info logging = {.cat = &quiet, .num_cat = 1};
	if (argc != 3) {
		log_error("usage: bench-osmo PDUS SECONDS");
		return EXIT_USAGE;
	}
	log_init(&logging, NULL);
	return corpus_time(argv[1], argv[2], decode);
}

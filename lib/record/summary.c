#include "record/summary.h"

#include "codec/causes.h"
#include "codec/nas.h"
#include "codec/scan.h"

// In a rank, puts one kind of message above all of another.
#define PREFERRED (UINT64_C(1) << 63)

static const uint8_t activity_of[NAS_EVENTS] = {
	[NAS_LOCATION_UPDATE_REQUEST] = ACTIVITY_LOCATION_UPDATE,
	[NAS_LOCATION_UPDATE_ACCEPT] = ACTIVITY_LOCATION_UPDATE,
	[NAS_LOCATION_UPDATE_REJECT] = ACTIVITY_LOCATION_UPDATE,
	[NAS_ROUTING_UPDATE_REQUEST] = ACTIVITY_LOCATION_UPDATE,
	[NAS_ROUTING_UPDATE_ACCEPT] = ACTIVITY_LOCATION_UPDATE,
	[NAS_ROUTING_UPDATE_REJECT] = ACTIVITY_LOCATION_UPDATE,
	[NAS_ATTACH_REQUEST] = ACTIVITY_ATTACH,
	[NAS_ATTACH_ACCEPT] = ACTIVITY_ATTACH,
	[NAS_ATTACH_REJECT] = ACTIVITY_ATTACH,
	[NAS_DETACH] = ACTIVITY_DETACH,
	[NAS_CALL] = ACTIVITY_CALL,
	[NAS_EMERGENCY_CALL] = ACTIVITY_CALL,
	[NAS_CLEARING] = ACTIVITY_CALL,
	[NAS_SMS] = ACTIVITY_SMS,
	[NAS_SUPPLEMENTARY_SERVICE] = ACTIVITY_SUPPLEMENTARY_SERVICE,
	[NAS_DATA] = ACTIVITY_DATA,
};

static void merge_location(struct trace_summary *summary, struct summary_notes *notes,
			   const struct trace_summary *other, const struct summary_notes *other_notes) {
	struct area before = summary->area;
	if (before.plmn == 0 || other_notes->area_order < notes->area_order) {
		notes->area_order = other_notes->area_order;
		summary->area = other->area;
		summary->has_service_area_code = other->has_service_area_code;
		summary->service_area_code = other->service_area_code;
	}
	// Only the PS domain shows the routing area.
	if (!summary->area.has_rac && other->area.plmn == before.plmn && other->area.lac == before.lac)
		summary->area = other->area.has_rac ? other->area : before;
}

void summary_merge(struct trace_summary *summary, struct summary_notes *notes, const struct trace_summary *other,
		   const struct summary_notes *other_notes) {
	summary->activity = MAX(summary->activity, other->activity);
	summary->rerouting = MAX(summary->rerouting, other->rerouting);
	summary->emergency |= other->emergency;
	notes->has_failed |= other_notes->has_failed;
	if (other_notes->complaint_order != 0 &&
	    (notes->complaint_order == 0 || other_notes->complaint_order < notes->complaint_order))
		notes->complaint_order = other_notes->complaint_order;
	if (other->area.plmn != 0)
		merge_location(summary, notes, other, other_notes);
	if (other->has_csg && !summary->has_csg) {
		summary->has_csg = true;
		summary->csg = other->csg;
	}
	if (other_notes->release_rank > notes->release_rank) {
		notes->release_rank = other_notes->release_rank;
		summary->release_cause = other->release_cause;
	}
	if (other_notes->nas_cause_rank > notes->nas_cause_rank) {
		notes->nas_cause_rank = other_notes->nas_cause_rank;
		summary->nas_protocol = other->nas_protocol;
		summary->nas_cause = other->nas_cause;
	}
}

// The first failure gives the cause; until there is one, the first clearing does.
static void read_nas(struct trace_summary *summary, struct summary_notes *notes, struct bytes pdu, uint64_t order) {
	struct nas_scan nas;
	nas_scan(pdu.data, pdu.length, &nas);
	summary->activity = activity_of[nas.event];
	summary->emergency = nas.event == NAS_EMERGENCY_CALL;
	notes->has_failed = nas.found & NAS_FOUND_FAILURE;
	if (nas.found & NAS_FOUND_CAUSE && (notes->has_failed || nas.event == NAS_CLEARING)) {
		summary->nas_protocol = nas.protocol;
		summary->nas_cause = nas.cause;
		notes->nas_cause_rank = (notes->has_failed ? PREFERRED : 0) | (PREFERRED - 1 - order);
	}
}

static void read_location(struct trace_summary *summary, struct summary_notes *notes, const struct ranap_scan *scan,
			  uint64_t order) {
	// These name where the UE is sought or is to go, not where it is.
	if (scan->procedure == RANAP_PAGING || scan->procedure == RANAP_RELOCATION_PREPARATION)
		return;
	notes->area_order = order;
	if (scan->found & FOUND_SERVICE_AREA) {
		summary->area = scan->service_area;
		summary->has_service_area_code = true;
		summary->service_area_code = scan->service_area_code;
	}
	if (scan->found & FOUND_AREA)
		summary->area = scan->area;
	if (scan->found & FOUND_CSG) {
		summary->has_csg = true;
		summary->csg = scan->csg;
	}
}

static void read_ranap(struct trace_summary *summary, struct summary_notes *notes, const struct ranap_scan *scan,
		       uint64_t order) {
	// The last Iu Release Command gives the cause; until there is one, a request does.
	if (scan->found & FOUND_CAUSE &&
	    (scan->procedure == RANAP_IU_RELEASE || scan->procedure == RANAP_IU_RELEASE_REQUEST)) {
		summary->release_cause = scan->cause;
		notes->release_rank = (scan->procedure == RANAP_IU_RELEASE ? PREFERRED : 0) | order;
		if (scan->procedure == RANAP_IU_RELEASE)
			notes->has_failed |= !ranap_cause_is_normal(scan->cause);
		else if (!ranap_cause_is_normal(scan->cause))
			notes->complaint_order = order;
	}
	summary->emergency |= (scan->found & FOUND_EMERGENCY) != 0;
	if (scan->found & (FOUND_REDIRECTION | FOUND_REDIRECTION_COMPLETED))
		summary->rerouting =
			scan->found & FOUND_REDIRECTION_COMPLETED ? REROUTING_COMPLETED : REROUTING_REDIRECTED;
	notes->has_failed |= scan->procedure == RANAP_RAB_ASSIGNMENT && scan->found & FOUND_RABS_FAILED;
	// A relocation that fails at its source leaves the UE where it was, unharmed.
	notes->has_failed |= scan->kind == RANAP_UNSUCCESSFUL && scan->procedure != RANAP_RELOCATION_PREPARATION;
}

void summary_add(struct trace_summary *summary, struct summary_notes *notes, const struct trace_message *message) {
	struct ranap_scan scan;
	ranap_scan(message->pdu.data, message->pdu.length, &scan);
	if (scan.fault != RANAP_WELL_FORMED)
		return;
	struct trace_summary own = {0};
	struct summary_notes own_notes = {0};
	if (scan.found & FOUND_NAS)
		read_nas(&own, &own_notes, scan.nas, message->order);
	// A UE that answers a Paging for data says only that it answers.
	if (scan.procedure == RANAP_RAB_ASSIGNMENT && message->domain != DOMAIN_UNKNOWN)
		own.activity = message->domain == DOMAIN_PS ? ACTIVITY_DATA : ACTIVITY_CALL;
	read_location(&own, &own_notes, &scan, message->order);
	read_ranap(&own, &own_notes, &scan, message->order);
	summary_merge(summary, notes, &own, &own_notes);
}

enum outcome summary_outcome(const struct summary_notes *notes, enum end_reason reason) {
	// A request that crossed the last command on the link did not cause the release.
	bool crossed = notes->release_rank & PREFERRED && notes->complaint_order > (notes->release_rank & ~PREFERRED);
	if (notes->has_failed || (notes->complaint_order != 0 && !crossed) || reason == END_RESET ||
	    reason == END_REFUSED)
		return OUTCOME_FAILED;
	return reason == END_RELEASED || reason == END_RELOCATED ? OUTCOME_OK : OUTCOME_UNKNOWN;
}

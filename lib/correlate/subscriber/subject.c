// Whom a record is about, gathered from its legs.
#include "correlate/notes.h"
#include "correlate/subscriber/state.h"

enum {
	TAC_DIGITS = 8,
};

static struct session_link previous_of(const struct leg_relocation *relocation, const struct session *session) {
	for (unsigned i = 1; i < MAX_PREVIOUS; i++)
		if (relocation->previous[i].reference.length > 0 &&
		    same_reference(&relocation->previous[i].reference, &session->selection.reference))
			return relocation->previous[i];
	return relocation->previous[0];
}

void gather_subject(const struct stage *stage, const struct session *session, const struct leg *leg,
		    struct trace_subject *subject) {
	if (leg->ue.imsi != 0 && (leg->ue.imsi != subject->ue.imsi || !leg->imsi_inferred)) {
		subject->ue.imsi = leg->ue.imsi;
		subject->imsi_inferred = leg->imsi_inferred;
	}
	if (subject->ue.imei == 0)
		subject->ue.imei = leg->ue.imei;
	if (subject->ue.imeisv == 0)
		subject->ue.imeisv = leg->ue.imeisv;
	struct rnc_identity rnc = rnc_of_leg(stage, leg).identity;
	if (rnc.plmn != 0)
		subject->rnc = rnc;
	subject->partial |= leg->is_partial;
	if (leg->has_relocation && subject->previous.reference.length == 0)
		subject->previous = previous_of(&stage->relocations[leg_number(stage, leg)], session);
}

void note_subject(struct stage *stage, uint32_t slot, struct trace_subject subject, enum anonymity anonymity) {
	if (anonymity != ANONYMITY_OFF) {
		unsigned kept = anonymity == ANONYMITY_TAC ? TAC_DIGITS : 0;
		subject.ue = (struct ue_identity){.imei = digits_prefix(subject.ue.imei, kept),
						  .imeisv = digits_prefix(subject.ue.imeisv, kept)};
		subject.imsi_inferred = false;
		subject.anonymised = true;
	}
	struct subject_note *note = note_add(stage->plan.notes, NOTE_SUBJECT, sizeof(*note), slot, 0);
	note->subject = subject;
}

static bool tells_more(const struct trace_subject *now, const struct trace_subject *before) {
	return now->ue.imsi != before->ue.imsi || now->ue.imei != before->ue.imei ||
	       now->ue.imeisv != before->ue.imeisv || now->imsi_inferred != before->imsi_inferred ||
	       now->rnc.plmn != before->rnc.plmn || now->rnc.id != before->rnc.id || now->partial != before->partial ||
	       now->previous.reference.length != before->previous.reference.length;
}

void refresh_subject(struct stage *stage, struct session *session) {
	struct trace_subject before = session->subject;
	// A half stops being partial when it meets the half that saw the start.
	session->subject.partial = session->had_partial_leg;
	for (uint32_t slot = session->first_membership; slot != NO_SLOT;
	     slot = stage->memberships[slot].next_of_session)
		gather_subject(stage, session, &stage->legs[stage->memberships[slot].leg], &session->subject);
	if (tells_more(&session->subject, &before))
		note_subject(stage, (uint32_t)(session - stage->sessions), session->subject,
			     session->selection.anonymity);
}

void refresh_subjects_of(struct stage *stage, const struct leg *leg) {
	for (uint32_t slot = leg->first_membership; slot != NO_SLOT; slot = stage->memberships[slot].next_of_leg)
		refresh_subject(stage, &stage->sessions[stage->memberships[slot].session]);
}

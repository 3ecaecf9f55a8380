// Everyday traffic: registration in both domains, and packet data.
#include "synth/passages.h"
#include "synth/put.h"
#include "synth/scenario.h"

enum {
	GPRS_SERVICES_NOT_ALLOWED = 7,
	IMPLICITLY_DETACHED = 10,
	LOCATION_AREA_NOT_ALLOWED = 12,
	UNKNOWN_APN = 27,
};

// The network accepts, and the UE confirms its new temporary identity.
static void accept_registration(struct link *link, struct layer3 (*accept)(struct link *), enum layer3_message complete,
				enum tally accepted) {
	identify_and_secure(link);
	struct expected_record *record = invoke_if_traced(link);
	send_down(link, accept(link));
	link_count(link, accepted);
	send_up(link, layer3_plain(complete));
	release(link, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
}

static void reject_registration(struct link *link, struct layer3 reject, enum tally rejected) {
	send_common_id(link);
	struct expected_record *record = invoke_if_traced(link);
	send_down(link, reject);
	link_count(link, rejected);
	release(link, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
}

static enum named_by either_identity(struct flow *flow) {
	return dice_chance(flow->dice, 25) ? BY_IMSI : BY_TEMPORARY_IDENTITY;
}

static void location_update(struct flow *flow) {
	struct link *cs = home_link(flow, DOMAIN_CS);
	send_initial_ue_message(cs, mm_location_updating_request(cs, either_identity(flow)));
	if (dice_chance(flow->dice, 30)) {
		send_down(cs, layer3_message(MM_IDENTITY_REQUEST, OCTETS(BY_IMEI)));
		send_up(cs, layer3_identity_response(cs, BY_IMEI));
	}
	if (dice_chance(flow->dice, 6))
		reject_registration(cs, layer3_message(MM_LOCATION_UPDATING_REJECT, OCTETS(LOCATION_AREA_NOT_ALLOWED)),
				    TALLY_LOCATION_UPDATES_REJECTED);
	else
		accept_registration(cs, mm_location_updating_accept, MM_TMSI_REALLOCATION_COMPLETE,
				    TALLY_LOCATION_UPDATES_ACCEPTED);
}

static void detach(struct flow *flow) {
	struct link *cs = home_link(flow, DOMAIN_CS);
	send_initial_ue_message(cs, mm_imsi_detach(cs));
	if (!flow->traced) {
		release(cs, CAUSE_NORMAL_RELEASE);
		return;
	}
	cs->answer_in_confirm = true; // the order rides there, and is all that shows the IMSI
	struct expected_record *record = invoke_if_traced(cs);
	release(cs, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
}

static void attach(struct flow *flow) {
	struct link *ps = home_link(flow, DOMAIN_PS);
	send_initial_ue_message(ps, gmm_attach_request(ps, either_identity(flow)));
	if (dice_chance(flow->dice, 8))
		reject_registration(ps, layer3_message(GMM_ATTACH_REJECT, OCTETS(GPRS_SERVICES_NOT_ALLOWED)),
				    TALLY_ATTACHES_REJECTED);
	else
		accept_registration(ps, gmm_attach_accept, GMM_ATTACH_COMPLETE, TALLY_ATTACHES_ACCEPTED);
}

static void routing_area_update(struct flow *flow) {
	struct link *ps = home_link(flow, DOMAIN_PS);
	send_initial_ue_message(ps, gmm_routing_area_update_request(ps));
	if (dice_chance(flow->dice, 5))
		reject_registration(ps, layer3_message(GMM_ROUTING_AREA_UPDATE_REJECT, OCTETS(IMPLICITLY_DETACHED, 0)),
				    TALLY_ROUTING_UPDATES_REJECTED);
	else
		accept_registration(ps, gmm_routing_area_update_accept, GMM_ROUTING_AREA_UPDATE_COMPLETE,
				    TALLY_ROUTING_UPDATES_ACCEPTED);
}

static void fall_idle(struct link *ps) {
	send_iu_release_request(ps, CAUSE_USER_INACTIVITY);
	release(ps, CAUSE_USER_INACTIVITY);
}

static void data_session(struct flow *flow) {
	struct link *ps = establish(home_link(flow, DOMAIN_PS));
	struct expected_record *record = invoke_if_traced(ps);
	set_up_service(ps);
	(dice_chance(flow->dice, 60) ? fall_idle : hang_up)(ps);
	expect_end(record, "released");
}

static void refused_data(struct flow *flow) {
	struct link *ps = establish(home_link(flow, DOMAIN_PS));
	struct expected_record *record = invoke_if_traced(ps);
	send_up(ps, sm_activate_request(ps));
	send_down(ps, layer3_reply(layer3_message(SM_ACTIVATE_PDP_CONTEXT_REJECT, OCTETS(UNKNOWN_APN))));
	release(ps, CAUSE_NORMAL_RELEASE);
	expect_end(record, "released");
}

static void incoming_data(struct flow *flow) {
	struct link *ps = home_link(flow, DOMAIN_PS);
	send_paging(ps);
	flow_linger(flow, 300, 1500);
	send_initial_ue_message(ps, gmm_service_request(ps, SERVICE_PAGING_RESPONSE));
	link_count(ps, TALLY_PAGINGS_ANSWERED);
	identify_and_secure(ps);
	struct expected_record *record = invoke_if_traced(ps);
	send_rab_assignment(ps, true);
	flow_linger(flow, 3000, 15000);
	fall_idle(ps);
	expect_end(record, "released");
}

const struct scenario mobility_scenarios[] = {
	{"location-update", "A location update, now and then rejected", location_update, 12},
	{"detach", "An IMSI detach", detach, 1},
	{"attach", "A GPRS attach, now and then rejected", attach, 5},
	{"routing-area-update", "A routing area update, now and then rejected", routing_area_update, 8},
	{"data-session", "A PDP context, until it is given up or falls idle", data_session, 13},
	{"refused-data", "A PDP context that is refused", refused_data, 1},
	{"incoming-data", "Paging, then a bearer for downlink data", incoming_data, 4},
	{0},
};

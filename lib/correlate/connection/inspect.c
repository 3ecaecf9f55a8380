// What the tracker learns from a RANAP message, and reports.
#include "base/clock.h"
#include "codec/mask.h"
#include "correlate/connection/state.h"
#include "transport/message.h"

enum {
	// For this many milliseconds the core network may still correct the IMSI that a UE claimed.
	CLAIM_TIME = 30000,
	NAS_NEWS = NAS_FOUND_IMEI | NAS_FOUND_IMEISV | NAS_FOUND_PRESENTED | NAS_FOUND_ASSIGNED | NAS_FOUND_AREA |
		   NAS_FOUND_COMBINED_TMSI,
};

static bool is_request(const struct ranap_scan *scan, enum ranap_procedure procedure) {
	return scan->procedure == procedure && scan->kind == RANAP_INITIATING && scan->fault == RANAP_WELL_FORMED;
}

static void learn_nodes(struct shard *shard, const struct sighting *sighting, enum direction direction,
			enum domain domain) {
	struct relation *relation = sighting->relation;
	struct relation_knowledge *known = &relation->known;
	const struct ranap_scan *scan = &sighting->scan;

	if (UNLIKELY(known->rnc_side == NO_SIDE) && direction != DIRECTION_UNKNOWN) {
		known->rnc_side = direction == DIRECTION_UPLINK ? sighting->side : !sighting->side;
		relation->has_news = true;
		tally_relabel(&shard->tally, relation);
	}
	if (scan->found & FOUND_RNC && UNLIKELY(scan->rnc.plmn != known->rnc.plmn || scan->rnc.id != known->rnc.id)) {
		known->rnc = scan->rnc;
		relation->has_news = true;
		tally_relabel(&shard->tally, relation);
	}
	unsigned domains = known->domains | (1U << domain & BOTH_DOMAINS);
	if (UNLIKELY(domains != known->domains)) {
		known->domains = domains;
		relation->has_news = true;
	}
	if (UNLIKELY(sighting->item->association != relation->last_association[sighting->side]))
		relation_note_association(relation, sighting->side, sighting->item->association);

	if (UNLIKELY(relation->has_news)) {
		struct relation_fact *fact =
			report(shard, FACT_RELATION, sizeof(*fact), relation_slot(&shard->relations, relation), 0);
		fact->knowledge = *known;
		relation->has_news = false;
		relation->is_reported = true;
	}
}

static enum domain shown_domain(const struct sighting *sighting, const struct connection *connection,
				const struct nas_scan *nas) {
	if (connection != NULL && connection->domain != DOMAIN_UNKNOWN)
		return connection->domain;
	if (sighting->scan.domain != DOMAIN_UNKNOWN)
		return sighting->scan.domain;
	if (connection != NULL && sighting->item->carrier == CARRIER_RUA)
		return sighting->item->source_reference & RUA_PS_DOMAIN ? DOMAIN_PS : DOMAIN_CS;
	return nas->domain;
}

static struct message_fact *report_message(struct shard *shard, enum fact_kind kind, uint32_t subject,
					   const struct packed_message *message) {
	struct message_fact *fact = report(shard, kind, sizeof(*fact) + packed_size(message), subject, 0);
	packed_copy((struct packed_message *)fact->message, message);
	return fact;
}

static void report_unitdata(struct shard *shard, const struct sighting *sighting) {
	const struct ranap_scan *scan = &sighting->scan;
	uint32_t relation = relation_slot(&shard->relations, sighting->relation);
	if (is_request(scan, RANAP_PAGING) && scan->found & FOUND_IMSI) {
		struct message_fact *fact = report_message(shard, FACT_PAGING, relation, sighting->message);
		fact->imsi = scan->imsi;
		fact->area = scan->found & FOUND_AREA ? scan->area : (struct area){0};
		fact->has_temporary_identity = scan->found & FOUND_TEMPORARY_IDENTITY;
		fact->temporary_identity = fact->has_temporary_identity ? scan->temporary_identity : 0;
	} else if (is_request(scan, RANAP_UPLINK_INFORMATION_EXCHANGE)) {
		report_message(shard, FACT_INFORMATION_EXCHANGE, relation, sighting->message);
	}
}

// Another subscriber on a connection means that its release and the next one's start were both missed.
static bool is_disproved(const struct sighting *sighting, const struct connection *connection, digits imsi) {
	if (imsi == 0 || connection->imsi == 0 || imsi == connection->imsi)
		return false;
	return connection->flags & IMSI_FROM_RANAP ||
	       (uint32_t)(sighting->message->time / MILLISECOND) - connection->began > CLAIM_TIME;
}

static void report_shown(struct shard *shard, const struct sighting *sighting, struct connection *connection,
			 digits imsi, const struct nas_scan *nas) {
	const struct ranap_scan *scan = &sighting->scan;
	unsigned shown = (connection->flags & IS_REPORTED ? 0 : SHOWN_FIRST) |
			 (scan->found & FOUND_CONNECTION_ID ? SHOWN_CONNECTION_ID : 0) |
			 (nas->found & NAS_NEWS || nas->event == NAS_PAGING_RESPONSE ? SHOWN_NAS : 0);
	digits new_imsi = imsi != connection->imsi ? imsi : 0;
	if (shown == 0 && new_imsi == 0)
		return;

	uint32_t slot = connection_slot(&shard->table, connection);
	struct shown_fact *fact = report(shard, FACT_SHOWN, sizeof(*fact), slot, connection->relation);
	fact->time = sighting->message->time;
	fact->domain = sighting->message->domain;
	fact->imsi = new_imsi;
	if (new_imsi != 0)
		connection->imsi = new_imsi;
	if (shown & SHOWN_NAS)
		fact->nas = *nas;
	if (shown & SHOWN_CONNECTION_ID)
		shard->table.stubs[slot].connection_id = fact->connection_id = scan->connection_id;
	if (scan->found & FOUND_AREA) {
		shown |= SHOWN_AREA;
		fact->area = scan->area;
	}
	if (shown & SHOWN_FIRST) {
		shown |= connection->flags & SAW_REQUEST ? 0 : SHOWN_PARTIAL;
		connection->flags |= IS_REPORTED;
		counter_step(&shard->counters[CONNECTIONS]);
		counter_add(&shard->counters[CONNECTIONS_PARTIAL], !(connection->flags & SAW_REQUEST));
		counter_step(&tally_of(&shard->tally, sighting->relation, fact->domain)[INDICATOR_CONNECTIONS]);
	}
	fact->shown = shown;
}

static void follow_procedure(struct shard *shard, const struct sighting *sighting, struct connection *connection) {
	const struct ranap_scan *scan = &sighting->scan;
	uint32_t slot = connection_slot(&shard->table, connection);
	bool is_initiating = scan->kind == RANAP_INITIATING;
	switch (scan->procedure) {
	case RANAP_IU_RELEASE:
		connection->flags |= is_initiating ? SAW_RELEASE_COMMAND : SAW_RELEASE_COMPLETE;
		if (is_initiating && scan->found & FOUND_CAUSE && scan->cause == RANAP_CAUSE_SUCCESSFUL_RELOCATION)
			connection->flags |= IS_RELOCATED;
		break;
	case RANAP_CN_INVOKE_TRACE:
		connection_mark_traced(&shard->table, slot);
		report_message(shard, FACT_INVOKE_TRACE, slot, sighting->message);
		break;
	case RANAP_RELOCATION_PREPARATION:
		if (is_initiating)
			report_message(shard, FACT_RELOCATION_REQUIRED, slot, sighting->message);
		else if (scan->kind == RANAP_UNSUCCESSFUL)
			report_plain(shard, FACT_RELOCATION_OFF, slot, 0);
		break;
	case RANAP_RELOCATION_CANCEL:
		if (!is_initiating)
			report_plain(shard, FACT_RELOCATION_OFF, slot, 0);
		break;
	case RANAP_RELOCATION_RESOURCE_ALLOCATION:
		if (is_initiating)
			report_message(shard, FACT_RELOCATION_REQUEST, slot, sighting->message);
		break;
	case RANAP_ENHANCED_RELOCATION_COMPLETE:
		if (is_initiating)
			report_message(shard, FACT_ENHANCED_RELOCATION, slot, sighting->message);
		break;
	default:
		break;
	}
}

static void match_nas_patterns(struct shard *shard, const struct sighting *sighting, struct connection *connection) {
	const struct watch_list *watch = *shard->plan.watch;
	if (watch == NULL || !(sighting->scan.found & FOUND_NAS) || connection->flags & IS_WATCHED)
		return;
	if (watch_list_has_nas_patterns(watch) && watch_matches_nas(watch, shard->plan.worker, sighting->scan.nas)) {
		connection->flags |= IS_WATCHED;
		report_plain(shard, FACT_WATCHED, connection_slot(&shard->table, connection), 0);
	}
}

static void decide_retention(struct shard *shard, const struct sighting *sighting, struct connection *connection) {
	const struct correlate_settings *settings = shard->plan.settings;
	if (connection->flags & RETENTION_IS_FULL)
		return;
	connection->retained_bytes += sighting->message->length;
	if (++connection->retained_messages <= settings->retained_messages &&
	    connection->retained_bytes <= settings->retained_bytes) {
		sighting->item->is_wanted = true;
		return;
	}
	connection->flags |= RETENTION_IS_FULL;
	report_plain(shard, FACT_RETENTION_FULL, connection_slot(&shard->table, connection), 0);
}

struct connection *inspect(struct shard *shard, struct sighting *sighting, struct connection *connection) {
	struct packed_message *message = sighting->message;
	struct ranap_scan *scan = &sighting->scan;
	if (UNLIKELY(scan->fault != RANAP_WELL_FORMED)) {
		counter_step(&shard->counters[RANAP_MALFORMED]);
		scan->found = 0;
		scan->domain = DOMAIN_UNKNOWN;
		scan->direction = DIRECTION_UNKNOWN;
	}
	struct nas_scan nas = {0};
	if (scan->found & FOUND_NAS)
		nas_scan(scan->nas.data, scan->nas.length, &nas);
	if ((scan->fault != RANAP_WELL_FORMED || scan->found & FOUND_SECRET || nas.found & NAS_FOUND_SECRET) &&
	    shard->plan.settings->mask)
		ranap_mask(message->pdu, message->length);

	digits imsi = scan->found & FOUND_IMSI ? scan->imsi : nas.found & NAS_FOUND_IMSI ? nas.imsi : 0;
	if (connection != NULL && UNLIKELY(is_disproved(sighting, connection, imsi))) {
		counter_step(&shard->counters[CONNECTIONS_LOST]);
		connection_end(shard, connection, END_LOST);
		connection = connection_of(shard, sighting, true);
	}

	const struct relation_knowledge *known = &sighting->relation->known;
	enum direction direction = scan->direction != DIRECTION_UNKNOWN ? scan->direction : nas.direction;
	enum domain domain = shown_domain(sighting, connection, &nas);
	learn_nodes(shard, sighting, direction, domain);
	message->procedure = scan->procedure;
	message->domain = domain != DOMAIN_UNKNOWN ? domain : only_domain(known->domains);
	message->direction = known->rnc_side == NO_SIDE          ? DIRECTION_UNKNOWN
			     : known->rnc_side == sighting->side ? DIRECTION_UPLINK
								 : DIRECTION_DOWNLINK;
	if (LIKELY(scan->fault == RANAP_WELL_FORMED))
		tally_message(tally_of(&shard->tally, sighting->relation, message->domain), scan, nas.event);

	if (connection == NULL) {
		report_unitdata(shard, sighting);
		return NULL;
	}
	connection->domain = domain;
	connection->flags |= scan->found & FOUND_IMSI ? IMSI_FROM_RANAP : 0;
	report_shown(shard, sighting, connection, imsi, &nas);
	if (LIKELY(scan->fault == RANAP_WELL_FORMED))
		follow_procedure(shard, sighting, connection);
	match_nas_patterns(shard, sighting, connection);
	decide_retention(shard, sighting, connection);
	sighting->item->connection = connection_slot(&shard->table, connection);
	return connection;
}

void inspect_after(struct shard *shard, const struct sighting *sighting, struct connection *connection) {
	const struct ranap_scan *scan = &sighting->scan;
	if (connection != NULL && UNLIKELY(is_request(scan, RANAP_CN_DEACTIVATE_TRACE)))
		report_message(shard, FACT_DEACTIVATE_TRACE, connection_slot(&shard->table, connection),
			       sighting->message);
	else if (connection == NULL && (is_request(scan, RANAP_RESET) || is_request(scan, RANAP_RESET_RESOURCE)))
		end_by_reset(shard, sighting);
}

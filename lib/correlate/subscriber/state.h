// The state of the subscriber stage, for the files of this folder.
#pragma once

#include "base/hash.h"
#include "base/slots.h"
#include "correlate/commands.h"
#include "correlate/facts.h"
#include "correlate/subscriber/nodes.h"
#include "correlate/subscriber/pagings.h"
#include "correlate/subscriber/stage.h"
#include "correlate/subscriber/temporary.h"

enum stage_counter {
	TRACE_ORDERS,
	TRACE_ORDERS_UNREADABLE,
	TRACE_DEACTIVATIONS,
	TRACE_DEACTIVATIONS_UNKNOWN,
	TRACE_ANNOUNCEMENTS,
	WATCH_MATCHES,
	IMSIS_INFERRED,
	IMSIS_CORRECTED,
	RECORDS_NO_ROOM,
	ANNOUNCEMENTS_NO_ROOM,
	SUBSCRIBER_CONNECTIONS_NO_ROOM,
	TEMPORARY_IDENTITIES_EVICTED,
	PAGINGS_EVICTED,
	STAGE_COUNTERS,
};

enum {
	MAX_RECORDS_OF_LEG = 16,
	MAX_LEGS_OF_IMSI = 32,
	MAX_PREVIOUS = 4,
};

// One connection, as this stage knows it. Legs are numbered across the shards.
struct leg {
	alignas(CACHE_LINE) struct ue_identity ue;
	uint64_t opened;   // an order key
	uint64_t time;     // of its first message
	uint32_t relation; // NO_SLOT once closed
	uint32_t first_membership;
	uint32_t paging; // the one it answered, held until its IMSI is settled
	uint32_t connection_id, connection_id_hash;
	uint8_t domain;
	bool imsi_inferred;
	// An inferred IMSI draws nothing into a record while the connection may still contradict it.
	bool is_provisional;
	bool is_indexed; // by its IMSI
	bool is_partial;
	bool awaits_paging;
	bool has_connection_id;
	bool has_relocation;

	struct area area;
	struct temporary_key presented, assigned;
	struct temporary_key combined; // the TMSI that a combined attach or update gave out beside the P-TMSI
	uint32_t presented_identity;
	bool has_presented;
};

// What few legs need, kept apart. Valid while the leg has `has_relocation`.
struct leg_relocation {
	struct relocation_target target;
	struct session_link previous[MAX_PREVIOUS];
};

// An open record. Its messages and the rest of its order are the publisher's.
struct session {
	struct trace_subject subject; // as last noted
	uint64_t opened;
	uint32_t first_membership;
	uint32_t activating; // legs
	struct selection selection;
	uint8_t activation;
	bool has_trace_type;
	bool has_trsr;
	bool had_partial_leg;
	uint16_t trsr;
	struct short_octets trigger_id;
};

struct membership {
	uint32_t leg, session;
	uint32_t next_of_leg, next_of_session;
	bool is_activating;
};

struct equipment_order {
	struct rnc_key rnc;
	struct trace_announcement announcement;
};

struct stage {
	struct stage_plan plan;
	struct reader *facts;
	uint64_t order; // of the fact in hand
	uint64_t seed;
	struct arena arena;
	struct trace_order default_order;

	struct nodes nodes;
	struct temporary_table temporary;
	struct paging_table pagings;
	struct equipment_order *equipment_orders;
	uint32_t equipment_order_count;

	struct leg *legs;
	struct leg_relocation *relocations;
	uint32_t *highest_connection; // by shard
	struct index by_imsi, by_connection_id;

	struct session *sessions;
	struct slots session_slots;
	uint64_t sessions_opened;
	struct membership *memberships;
	struct slots membership_slots;

	counter counters[STAGE_COUNTERS];
};

static inline uint32_t leg_number(const struct stage *stage, const struct leg *leg) {
	return (uint32_t)(leg - stage->legs);
}

static inline struct leg *leg_at(const struct stage *stage, unsigned shard, uint32_t connection) {
	return &stage->legs[(size_t)shard * (stage->plan.connection_slots + 1) + connection];
}

static inline uint32_t relation_at(const struct stage *stage, unsigned shard, uint32_t slot) {
	return shard * (stage->plan.settings->max_node_pairs + 1) + slot;
}

static inline unsigned shard_of(const struct stage *stage, const struct leg *leg) {
	return stage->plan.shard_count == 1 ? 0 : leg_number(stage, leg) / (stage->plan.connection_slots + 1);
}

static inline uint32_t connection_of_leg(const struct stage *stage, const struct leg *leg) {
	return (uint32_t)(leg - leg_at(stage, shard_of(stage, leg), 0));
}

static inline void *command(struct stage *stage, enum command_kind kind, size_t size, const struct leg *leg,
			    uint32_t detail) {
	struct command *added = channel_add(stage->plan.commands[shard_of(stage, leg)], stage->order, kind, size);
	added->connection = connection_of_leg(stage, leg);
	added->detail = detail;
	return added;
}

static inline struct rnc_key rnc_of_leg(const struct stage *stage, const struct leg *leg) {
	return nodes_rnc(&stage->nodes, leg->relation);
}

static inline uint32_t imsi_hash(const struct stage *stage, digits imsi) {
	return (uint32_t)hash_words(stage->seed, imsi, 0);
}

static inline uint32_t connection_id_hash(const struct stage *stage, struct rnc_key rnc, uint32_t connection_id) {
	return (uint32_t)hash_words(stage->seed, connection_id, (uint64_t)rnc.identity.plmn << 32 | rnc.identity.id);
}

struct leg_list {
	unsigned count;
	struct leg *legs[MAX_LEGS_OF_IMSI];
};

// prefetch.c: fetches what the facts ahead of a reader will touch, so that their cache misses overlap.
void prefetch_facts(const struct stage *stage, unsigned shard, struct reader ahead);

// legs.c: the life of a leg.
void leg_shown(struct stage *stage, struct leg *leg, uint32_t relation, const struct shown_fact *fact);
void leg_close(struct stage *stage, struct leg *leg, enum end_reason reason);
void leg_merge(struct stage *stage, struct leg *kept, struct leg *half);
// Walks the open legs of all shards, from NULL to NULL.
struct leg *next_open_leg(const struct stage *stage, const struct leg *after);
// The relation's RNC has shown its Global RNC-ID at last, and its legs catch up on what follows from that.
void legs_follow_rnc_identity(struct stage *stage, uint32_t relation);

// identity.c: who is on a leg.
void leg_show_imsi(struct stage *stage, struct leg *leg, digits imsi, bool inferred);
void leg_show_equipment(struct stage *stage, struct leg *leg, digits imei, digits imeisv);
void leg_show_nas(struct stage *stage, struct leg *leg, const struct shown_fact *fact);
// Takes an inferred IMSI as right, because waiting longer would lose messages.
void leg_settle(struct stage *stage, struct leg *leg);
// Settles all legs of this leg's UE if one of them is traced. Due before a leg or record ends or retention runs out,
// since a record would otherwise miss messages.
void settle_ue_if_traced(struct stage *stage, const struct leg *leg);
// Puts a settled leg into the records of its UE's other settled legs, and those into its records.
void leg_meet_ue(struct stage *stage, struct leg *leg);
void leg_forget_identity(struct stage *stage, struct leg *leg);
// The open legs of an IMSI at an RNC, provisional ones too, oldest first.
void legs_of_ue(const struct stage *stage, digits imsi, struct rnc_key rnc, struct leg_list *out);
void learn_from_paging(struct stage *stage, uint32_t relation, const struct message_fact *fact);

// sessions.c: records and their members.
struct session *session_open(struct stage *stage, struct leg *leg, enum activation activation,
			     const struct trace_order *order, bool is_management_mdt);
void session_supply(struct stage *stage, struct session *session, const struct trace_order *order);
void session_join(struct stage *stage, struct session *session, struct leg *leg, bool is_activating);
// Ends the session too, if that was its last activating leg.
void session_leave(struct stage *stage, uint32_t membership, enum end_reason reason);
void session_close(struct stage *stage, struct session *session, enum end_reason reason);
// Makes `leg` a member of every session of `other`; two that have one tag become one.
void share_sessions(struct stage *stage, struct leg *leg, struct leg *other, bool as_one_connection);
void session_add_message(struct stage *stage, const struct session *session, const struct packed_message *message);
// A record of a single message, for a UE that has no connection.
void record_alone(struct stage *stage, const struct trace_order *order, struct trace_subject subject,
		  const struct packed_message *message);

// subject.c: whom a record is about.
void gather_subject(const struct stage *stage, const struct session *session, const struct leg *leg,
		    struct trace_subject *subject);
void note_subject(struct stage *stage, uint32_t slot, struct trace_subject subject, enum anonymity anonymity);
void refresh_subject(struct stage *stage, struct session *session);
void refresh_subjects_of(struct stage *stage, const struct leg *leg);

// orders.c: from the trace messages to the rules.
void on_invoke_trace(struct stage *stage, struct leg *leg, const struct packed_message *message);
void on_deactivate_trace(struct stage *stage, struct leg *leg, const struct packed_message *message);
void on_watch_match(struct stage *stage, struct leg *leg);

// announcements.c: Uplink Information Exchange.
void on_information_exchange(struct stage *stage, uint32_t relation, const struct packed_message *message);
void match_equipment_orders(struct stage *stage, struct leg *leg);

// relocation.c
void relocation_merge(struct stage *stage, struct leg *kept, const struct leg *half);
// Of kind TARGET_NONE unless a relocation of the leg is under way.
struct relocation_target target_of_leg(const struct stage *stage, const struct leg *leg);
void on_relocation_required(struct stage *stage, struct leg *leg, const struct packed_message *message);
void on_relocation_off(struct stage *stage, struct leg *leg);
void on_relocation_request(struct stage *stage, struct leg *leg, const struct packed_message *message);
void on_enhanced_relocation(struct stage *stage, struct leg *leg, const struct packed_message *message);

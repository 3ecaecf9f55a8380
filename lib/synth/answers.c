// Writes the expected records, indicators and totals, and the list of messages.
#include "synth/answers.h"

#define IDLE_TIMEOUT (SECOND * 60 * 30)

static const char *const tally_names[TALLIES] = {
	[TALLY_CONNECTIONS] = "connections",
	[TALLY_RABS_SET_UP] = "rabs_set_up",
	[TALLY_RABS_FAILED] = "rabs_failed",
	[TALLY_PAGINGS] = "pagings",
	[TALLY_PAGINGS_ANSWERED] = "pagings_answered",
	[TALLY_LOCATION_UPDATES_ACCEPTED] = "location_updates_accepted",
	[TALLY_LOCATION_UPDATES_REJECTED] = "location_updates_rejected",
	[TALLY_ATTACHES_ACCEPTED] = "attaches_accepted",
	[TALLY_ATTACHES_REJECTED] = "attaches_rejected",
	[TALLY_ROUTING_UPDATES_ACCEPTED] = "routing_updates_accepted",
	[TALLY_ROUTING_UPDATES_REJECTED] = "routing_updates_rejected",
	[TALLY_RELOCATIONS_SUCCEEDED] = "relocations_succeeded",
	[TALLY_RELOCATIONS_FAILED] = "relocations_failed",
	[TALLY_RELOCATIONS_CANCELLED] = "relocations_cancelled",
	[TALLY_RESETS] = "resets",
	[TALLY_RESET_RESOURCES] = "reset_resources",
};

// Releases the value. Whoever owns the stream checks it for errors.
static void write_line(FILE *out, json_t *value) {
	if (out) {
		json_dumpf(value, out, JSON_COMPACT);
		fputc('\n', out);
	}
	json_decref(value);
}

static void write_expectation(struct answers *answers, const char *kind, json_t *value) {
	write_line(answers->expectations, json_pack("{so}", kind, value));
}

void answers_message_sent(struct answers *answers, json_t *message, uint64_t frame, uint64_t time) {
	char text[TIME_TEXT_SIZE];
	json_object_set_new(message, "frame", json_integer((json_int_t)frame));
	json_object_set_new(message, "time", json_string(time_text(text, time)));
	write_line(answers->messages, message);
}

static void complete_record(const struct script_record *record) {
	json_t *messages = json_object_get(record->keys, "messages");
	json_t *last = json_array_get(messages, json_array_size(messages) - 1);
	json_object_set(record->keys, "start", json_object_get(json_array_get(messages, 0), "time"));
	json_object_set(record->keys, "end", json_object_get(last, "time"));
	uint64_t shown = record->rnc->shown_frame;
	if (shown != 0 && shown <= (uint64_t)json_integer_value(json_object_get(last, "frame")))
		json_object_set_new(record->keys, "rnc",
				    json_pack("{ss si}", "plmn", TEST_PLMN_TEXT, "id", (int)record->rnc->id));
}

void answers_flow_ended(struct answers *answers, const struct script *script, uint64_t time) {
	for (const struct script_record *record = script->records; record < script->records + script->record_count;
	     record++) {
		complete_record(record);
		if (!json_is_null(json_object_get(record->keys, "end_reason"))) {
			write_expectation(answers, "record", record->keys);
			continue;
		}
		if (!answers->unended)
			answers->unended = json_array();
		json_array_append_new(answers->unended, json_pack("[Io]", (json_int_t)time, record->keys));
	}
}

static void write_unended(struct answers *answers, uint64_t end) {
	for (size_t i = 0; i < json_array_size(answers->unended); i++) {
		json_t *entry = json_array_get(answers->unended, i), *keys = json_array_get(entry, 1);
		uint64_t silence = end - (uint64_t)json_integer_value(json_array_get(entry, 0));
		json_object_set_new(keys, "end_reason",
				    json_string(silence >= IDLE_TIMEOUT ? "timeout" : "capture-end"));
		write_expectation(answers, "record", json_incref(keys));
	}
	json_decref(answers->unended);
	answers->unended = NULL;
}

// The counts that are not zero, by name.
static json_t *named_counts(const uint64_t *counts, unsigned limit, const char *(*name)(unsigned)) {
	json_t *object = json_object();
	for (unsigned i = 0; i < limit; i++)
		if (counts[i] > 0)
			json_object_set_new(object, name(i), json_integer((json_int_t)counts[i]));
	return object;
}

static void write_indicators(struct answers *answers, const struct iu_interface *iu) {
	const struct controller *rnc = iu->rnc;
	json_t *label = rnc->shown_frame ? json_sprintf(TEST_PLMN_TEXT "/%u", rnc->id)
					 : json_sprintf("pc-%u", rnc->point.point_code);
	json_t *messages = named_counts(iu->messages, RANAP_PROCEDURES, ranap_procedure_name);
	json_t *row = json_pack("{so ss so so}", "rnc", label, "domain", domain_name(iu->domain), "messages", messages,
				"releases", named_counts(iu->releases, RANAP_CAUSE_LIMIT, ranap_cause_name));
	for (unsigned tally = 0; tally < TALLIES; tally++)
		json_object_set_new(row, tally_names[tally], json_integer((json_int_t)iu->tallies[tally]));
	if (json_object_size(messages) > 0)
		write_expectation(answers, "indicators", row);
	else
		json_decref(row);
}

void answers_finish(struct answers *answers, const struct network *network, const struct synth_totals *totals,
		    uint64_t time) {
	write_unended(answers, time);
	for (unsigned i = 0; i <= network->rnc_count; i++) {
		write_indicators(answers, &network->rncs[i].cs);
		write_indicators(answers, &network->rncs[i].ps);
	}
	write_expectation(answers, "totals",
			  json_pack("{sI sI sI sI sI}", "frames", (json_int_t)totals->frames, "user_plane_frames",
				    (json_int_t)totals->user_plane_frames, "ranap_messages",
				    (json_int_t)totals->ranap_messages, "connections", (json_int_t)totals->connections,
				    "records", (json_int_t)totals->records));
}

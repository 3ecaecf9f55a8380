// Fixed columns, so that rows can be printed as they come. No text from the wire or from a probe reaches them.
#include "record/table.h"

#include "base/clock.h"
#include "codec/causes.h"
#include "codec/nas.h"
#include "record/label.h"

#include <inttypes.h>
#include <stdio.h>

#define RECORD_COLUMNS "%-19s  %-19s  %8s  %-15s  %-10s  %-6s  %-12s  %4s  %-15s  %-11s  %s"
#define MESSAGE_COLUMNS "%8s  %-26s  %-15s  %-15s  %-6s  %-8s  %s"

enum {
	CELL_SIZE = 48,
	TO_THE_SECOND = sizeof("2026-01-01 00:00:00") - 1,
	TO_THE_MICROSECOND = sizeof("2026-01-01 00:00:00.000000") - 1,
};

static const char *or_dash(const char *text) {
	return text != NULL && text[0] != '\0' ? text : "-";
}

static char *time_cell(char out[CELL_SIZE], uint64_t time, size_t length) {
	time_text(out, time);
	*strchr(out, 'T') = ' ';
	out[length] = '\0';
	return out;
}

static char *number_cell(char out[CELL_SIZE], uint64_t number) {
	snprintf(out, CELL_SIZE, "%" PRIu64, number);
	return out;
}

static const char *rnc_cell(char out[CELL_SIZE], struct rnc_identity rnc) {
	char network[PLMN_TEXT_SIZE];
	snprintf(out, CELL_SIZE, "%s/%u", plmn_text(network, rnc.plmn), rnc.id);
	return rnc.plmn != 0 ? out : "-";
}

static const char *failure_cause(const struct trace_summary *summary) {
	if (summary->outcome != OUTCOME_FAILED)
		return NULL;
	if (summary->release_cause != 0 && !ranap_cause_is_normal(summary->release_cause))
		return ranap_cause_name(summary->release_cause);
	return summary->nas_protocol != 0 ? nas_cause_name(summary->nas_protocol, summary->nas_cause) : NULL;
}

static void append_remarks(const struct record_tags *tags, struct buffer *out) {
	const char *remarks[] = {
		failure_cause(&tags->summary),
		tags->summary.emergency ? "emergency" : NULL,
		tags->subject.partial ? "partial" : NULL,
		tags->subject.tap_loss ? "tap loss" : NULL,
		tags->delivery_loss ? "delivery loss" : NULL,
	};
	for (size_t i = 0; i < ARRAY_SIZE(remarks); i++)
		if (remarks[i] != NULL)
			buffer_printf(out, ", %s", remarks[i]);
}

void record_table_heading(struct buffer *out) {
	buffer_printf(out, RECORD_COLUMNS "\n", "ID", "START (UTC)", "SECONDS", "IMSI", "ACTIVATION", "REF", "RNC",
		      "MSGS", "ACTIVITY", "END", "OUTCOME");
}

void record_table_row(const struct record_tags *tags, struct buffer *out) {
	char id[RECORD_ID_TEXT_SIZE], imsi[DIGITS_TEXT_SIZE];
	char start[CELL_SIZE], seconds[CELL_SIZE], reference[CELL_SIZE], rnc[CELL_SIZE], count[CELL_SIZE];
	snprintf(seconds, sizeof(seconds), "%.3f", (double)(MAX(tags->end, tags->start) - tags->start) / SECOND);
	hex_text(reference, tags->order.reference.bytes, tags->order.reference.length);
	// The widest name would push the columns of every row apart.
	const char *activity = tags->summary.activity == ACTIVITY_SUPPLEMENTARY_SERVICE
				       ? "supplementary"
				       : activity_name(tags->summary.activity);
	buffer_printf(out, RECORD_COLUMNS, record_id_text(id, tags->id),
		      tags->message_count > 0 ? time_cell(start, tags->start, TO_THE_SECOND) : "-", seconds,
		      or_dash(digits_text(imsi, tags->subject.ue.imsi)), or_dash(activation_name(tags->activation)),
		      or_dash(reference), rnc_cell(rnc, tags->subject.rnc), number_cell(count, tags->message_count),
		      or_dash(activity), tags->end_reason == END_NONE ? "open" : end_reason_name(tags->end_reason),
		      or_dash(outcome_name(tags->summary.outcome)));
	append_remarks(tags, out);
	buffer_append_text(out, "\n");
}

static const char *endpoint_cell(char out[CELL_SIZE], const struct trace_endpoint *endpoint) {
	if (!(endpoint->node & NODE_IS_ASSOCIATION))
		return number_cell(out, endpoint->node);
	return ip_is_set(&endpoint->address) ? ip_text(out, &endpoint->address) : "-";
}

void message_table_heading(struct buffer *out) {
	buffer_printf(out, MESSAGE_COLUMNS "\n", "FRAME", "TIME (UTC)", "SOURCE", "DESTINATION", "DOMAIN", "LINK",
		      "MESSAGE");
}

void message_table_row(const struct trace_message *message, struct buffer *out) {
	char frame[CELL_SIZE], time[CELL_SIZE], source[CELL_SIZE], destination[CELL_SIZE];
	struct message_label label = message_label(message->pdu);
	buffer_printf(out, MESSAGE_COLUMNS, number_cell(frame, message->frame),
		      time_cell(time, message->time, TO_THE_MICROSECOND), endpoint_cell(source, &message->source),
		      endpoint_cell(destination, &message->destination), or_dash(domain_name(message->domain)),
		      or_dash(direction_name(message->direction)), label.name != NULL ? label.name : "unknown");
	if (label.nas != NULL)
		buffer_printf(out, " (%s)", label.nas);
	if (label.malformed != NULL)
		buffer_printf(out, " [malformed: %s]", label.malformed);
	buffer_append_text(out, "\n");
}

// Reads from a record's messages what an engineer scans a list for.
#pragma once

#include "record/record.h"

// What the summary needs to remember. Starts as {0}. Messages may come in any order.
struct summary_notes {
	uint64_t area_order;                   // of the message that gave the area
	uint64_t release_rank, nas_cause_rank; // of the messages that gave the causes; the highest wins
	uint64_t complaint_order;              // of the first Iu Release Request with an abnormal cause, or 0
	bool has_failed;
};

void summary_add(struct trace_summary *summary, struct summary_notes *notes, const struct trace_message *message);
void summary_merge(struct trace_summary *summary, struct summary_notes *notes, const struct trace_summary *other,
		   const struct summary_notes *other_notes);
enum outcome summary_outcome(const struct summary_notes *notes, enum end_reason reason);

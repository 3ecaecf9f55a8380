#include "record/ledger.h"

#include "base/memory.h"
#include "record/summary.h"

#include <stdlib.h>
#include <string.h>

enum ledger_counter {
	RECORDS,
	RECORDS_OPEN,
	RECORDS_CONTINUED,
	RECORD_MESSAGES,
	RECORD_MESSAGES_OMITTED,
	LEDGER_COUNTERS,
};

static const struct counter_info ledger_counters[LEDGER_COUNTERS] = {
	[RECORDS] = {"records", "Records finished, each part counted"},
	[RECORDS_OPEN] = {"records_open", "Records that are open", COUNTER_GAUGE},
	[RECORDS_CONTINUED] = {"records_continued",
			       "Records that reached pipeline.part_messages or part_bytes and went on in another part"},
	[RECORD_MESSAGES] = {"record_messages", "Messages put into records; one in two records counts twice"},
	[RECORD_MESSAGES_OMITTED] =
		{"record_messages_omitted",
		 "Messages that records lack because they came before the order and were not retained"},
};

// A start or a change of tags is sent with the next message, which often changes them again.
enum unsent {
	NOTHING_UNSENT,
	TAGS_UNSENT,
	START_UNSENT,
};

struct page {
	uint64_t bytes;
	enum unsent unsent;
	struct summary_notes notes;
	struct record_tags tags;
};

struct ledger {
	struct ledger_plan plan;
	struct page *pages;
	uint64_t last_number;
	counter counters[LEDGER_COUNTERS];
};

struct ledger *ledger_create(const struct ledger_plan *plan, struct counter_registry *registry) {
	struct ledger *ledger = table_allocate(1, sizeof(*ledger));
	ledger->plan = *plan;
	ledger->pages = table_allocate(plan->slots + 1, sizeof(*ledger->pages));
	counters_register(registry, ledger_counters, ledger->counters, LEDGER_COUNTERS);
	return ledger;
}

void ledger_destroy(struct ledger *ledger) {
	table_free(ledger->pages, ledger->plan.slots + 1, sizeof(*ledger->pages));
	table_free(ledger, 1, sizeof(*ledger));
}

static void emit(const struct ledger *ledger, struct trace_event event) {
	ledger->plan.emit(ledger->plan.context, &event);
}

static void send_tags(const struct ledger *ledger, struct page *page) {
	if (page->unsent != NOTHING_UNSENT)
		emit(ledger, (struct trace_event){.kind = page->unsent == START_UNSENT ? EVENT_START : EVENT_TAGS,
						  .tags = &page->tags});
	page->unsent = NOTHING_UNSENT;
}

static void change_tags(struct page *page) {
	page->unsent = MAX(page->unsent, TAGS_UNSENT);
}

static struct bytes own_copy(struct bytes bytes) {
	return bytes.length == 0 ? (struct bytes){0}
				 : (struct bytes){copy_bytes(bytes.data, bytes.length), bytes.length};
}

void ledger_open(struct ledger *ledger, uint32_t slot, enum activation activation, const struct trace_order *order) {
	struct page *page = &ledger->pages[slot];
	*page = (struct page){
		.unsent = START_UNSENT,
		.tags = {.id = {ledger->plan.boot, ++ledger->last_number},
			 .probe = ledger->plan.probe,
			 .activation = activation,
			 .part = 1,
			 .order = *order},
	};
	page->tags.order.mdt = own_copy(order->mdt);
	page->tags.order.qoe = own_copy(order->qoe);
	counter_step(&ledger->counters[RECORDS_OPEN]);
}

static void forget(struct ledger *ledger, const struct page *page) {
	free((void *)page->tags.order.mdt.data);
	free((void *)page->tags.order.qoe.data);
	counter_add(&ledger->counters[RECORDS_OPEN], -1);
}

void ledger_supply(struct ledger *ledger, uint32_t slot, const struct trace_order *order) {
	struct trace_order *own = &ledger->pages[slot].tags.order;
	if (!own->has_trsr) {
		own->has_trsr = order->has_trsr;
		own->trsr = order->trsr;
	}
	if (own->tce_address.length == 0)
		own->tce_address = order->tce_address;
	if (own->serving_cell.plmn == 0)
		own->serving_cell = order->serving_cell;
	change_tags(&ledger->pages[slot]);
}

void ledger_set_subject(struct ledger *ledger, uint32_t slot, const struct trace_subject *subject) {
	ledger->pages[slot].tags.subject = *subject;
	change_tags(&ledger->pages[slot]);
}

static void end_part(struct ledger *ledger, struct page *page, enum end_reason reason) {
	if (page->unsent == START_UNSENT)
		send_tags(ledger, page);
	page->tags.end_reason = reason;
	page->tags.summary.outcome = summary_outcome(&page->notes, reason);
	emit(ledger, (struct trace_event){.kind = EVENT_END, .tags = &page->tags});
	counter_step(&ledger->counters[RECORDS]);
}

static void begin_next_part(struct ledger *ledger, struct page *page) {
	struct record_tags *tags = &page->tags;
	end_part(ledger, page, END_CONTINUED);
	counter_step(&ledger->counters[RECORDS_CONTINUED]);
	tags->continues = tags->id.number;
	tags->id.number = ++ledger->last_number;
	tags->part++;
	tags->end_reason = END_NONE;
	tags->summary.outcome = OUTCOME_UNKNOWN;
	tags->omitted = tags->message_count = 0;
	page->bytes = tags->start = tags->end = 0;
	page->unsent = START_UNSENT;
}

static void extend(struct record_tags *tags, uint32_t messages, uint64_t start, uint64_t end) {
	tags->start = tags->message_count == 0 ? start : MIN(tags->start, start);
	tags->end = MAX(tags->end, end);
	tags->message_count += messages;
}

void ledger_add_message(struct ledger *ledger, uint32_t slot, const struct trace_message *message, bool is_held) {
	struct page *page = &ledger->pages[slot];
	if (is_held && UNLIKELY(page->tags.message_count >= ledger->plan.part_messages ||
				page->bytes + message->pdu.length > ledger->plan.part_bytes))
		begin_next_part(ledger, page);

	uint8_t activity = page->tags.summary.activity;
	summary_add(&page->tags.summary, &page->notes, message);
	if (page->tags.summary.activity != activity)
		change_tags(page);
	if (!is_held)
		return;
	extend(&page->tags, 1, message->time, message->time);
	page->bytes += message->pdu.length;
	send_tags(ledger, page);
	emit(ledger, (struct trace_event){.kind = EVENT_MESSAGE, .tags = &page->tags, .message = message});
	counter_step(&ledger->counters[RECORD_MESSAGES]);
}

void ledger_add_omitted(struct ledger *ledger, uint32_t slot, uint32_t count) {
	ledger->pages[slot].tags.omitted += count;
	counter_add(&ledger->counters[RECORD_MESSAGES_OMITTED], count);
}

void ledger_absorb(struct ledger *ledger, uint32_t slot, uint32_t absorbed_slot) {
	struct page *page = &ledger->pages[slot], *absorbed = &ledger->pages[absorbed_slot];
	ledger_supply(ledger, slot, &absorbed->tags.order);
	summary_merge(&page->tags.summary, &page->notes, &absorbed->tags.summary, &absorbed->notes);
	page->tags.omitted += absorbed->tags.omitted;
	// One whose start is unsent has no message, and nobody has heard of it.
	if (absorbed->unsent != START_UNSENT) {
		send_tags(ledger, page);
		extend(&page->tags, absorbed->tags.message_count, absorbed->tags.start, absorbed->tags.end);
		page->bytes += absorbed->bytes;
		emit(ledger, (struct trace_event){
				     .kind = EVENT_ABSORB, .tags = &page->tags, .absorbed = absorbed->tags.id.number});
	}
	forget(ledger, absorbed);
}

void ledger_close(struct ledger *ledger, uint32_t slot, enum end_reason reason) {
	end_part(ledger, &ledger->pages[slot], reason);
	forget(ledger, &ledger->pages[slot]);
}

void ledger_prefetch(const struct ledger *ledger, uint32_t slot) {
	for (size_t offset = 0; offset < sizeof(struct page); offset += CACHE_LINE)
		cache_prefetch((const char *)&ledger->pages[slot] + offset);
}

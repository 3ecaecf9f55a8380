// Writes the rows of each table, with the columns of clickhouse_schema.c.
#include "store/clickhouse.h"

#include "codec/scan.h"
#include "store/columns.h"
#include "store/row_binary.h"

static void put_id(struct buffer *out, uint64_t time, struct record_id id) {
	row_put_number(out, MIN(time / DAY, LAST_DAY), 2);
	row_put_number(out, id.boot, 8);
	row_put_number(out, id.number, 8);
}

static void put_endpoint(struct buffer *out, const struct trace_endpoint *endpoint) {
	row_put_number(out, endpoint->node, 4);
	buffer_append(out, endpoint->address.bytes, sizeof(endpoint->address.bytes));
}

void put_message_row(struct clickhouse_store *clickhouse, struct record_id id, const struct trace_message *message) {
	struct buffer *out = &clickhouse->rows[TABLE_MESSAGES];
	struct ranap_scan scan;
	ranap_scan(message->pdu.data, message->pdu.length, &scan);
	put_id(out, message->time, id);
	row_put_number(out, message->order, 8);
	row_put_number(out, message->time, 8);
	row_put_number(out, message->frame, 8);
	put_endpoint(out, &message->source);
	put_endpoint(out, &message->destination);
	row_put_number(out, message->domain, 1);
	row_put_number(out, message->direction, 1);
	row_put_string(out, message->pdu.data, message->pdu.length);
	row_put_text(out, ranap_message_name(scan.kind, scan.procedure));
}

// An absorbed record is finished with no tags.
void put_absorption_rows(struct clickhouse_store *clickhouse, struct record_id id, uint64_t absorbed) {
	struct buffer *links = &clickhouse->rows[TABLE_ABSORPTIONS], *ids = &clickhouse->rows[TABLE_RECORD_IDS];
	put_id(links, clickhouse->latest_time, id);
	row_put_number(links, absorbed, 8);
	put_id(ids, clickhouse->latest_time, (struct record_id){id.boot, absorbed});
	row_put_number(ids, 0, 8);
	row_put_text(ids, NULL);
}

// A record is in the partition of its last day, so that none of its messages outlives it.
static uint64_t last_time(const struct record_tags *tags) {
	return MAX(tags->start, tags->end);
}

static void put_record(struct buffer *out, const struct record_tags *tags, bool open) {
	const struct trace_summary *summary = &tags->summary;
	struct record_columns columns = record_columns(tags);
	put_id(out, last_time(tags), tags->id);
	row_put_number(out, time_column(tags->start), 8);
	row_put_number(out, open ? STILL_OPEN : time_column(last_time(tags)), 8);
	row_put_text(out, columns.imsi);
	row_put_text(out, columns.imei);
	row_put_text(out, columns.reference);
	row_put_number(out, columns.trsr, 4);
	row_put_text(out, columns.rnc_plmn);
	row_put_number(out, columns.rnc_id, 8);
	row_put_number(out, summary->activity, 1);
	row_put_number(out, summary->outcome, 1);
	row_put_number(out, tags->message_count, 4);
	row_put_text(out, tags->probe);
	row_put_text(out, activation_name(tags->activation));
	row_put_text(out, end_reason_name(tags->end_reason));
	row_put_number(out, summary->release_cause, 2);
	row_put_number(out, summary->nas_protocol, 1);
	row_put_number(out, summary->nas_cause, 1);
	row_put_number(out, summary->area.plmn != 0 ? summary->area.lac : NO_NUMBER, 4);
	row_put_number(out, summary->has_service_area_code ? summary->service_area_code : NO_NUMBER, 4);
}

static void put_tags(struct clickhouse_store *clickhouse, struct buffer *out, const struct record_tags *tags) {
	clickhouse->scratch.length = 0;
	wire_put_tags(tags, &clickhouse->scratch);
	row_put_string(out, clickhouse->scratch.data, clickhouse->scratch.length);
}

void put_open_row(struct clickhouse_store *clickhouse, const struct record_tags *tags, uint64_t version) {
	struct buffer *out = &clickhouse->rows[TABLE_OPEN_RECORDS];
	put_record(out, tags, version_is_open(version));
	row_put_number(out, version, 8);
	put_tags(clickhouse, out, tags);
}

void put_finished_rows(struct clickhouse_store *clickhouse, const struct record_tags *tags) {
	struct buffer *ids = &clickhouse->rows[TABLE_RECORD_IDS];
	put_record(&clickhouse->rows[TABLE_RECORDS], tags, false);
	if (tags->order.reference.length > 0)
		put_record(&clickhouse->rows[TABLE_RECORDS_BY_REFERENCE], tags, false);
	put_id(ids, last_time(tags), tags->id);
	row_put_number(ids, time_column(tags->start), 8);
	put_tags(clickhouse, ids, tags);
}

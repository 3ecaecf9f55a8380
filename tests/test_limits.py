"""What the probe does when one of correlation's tables is full."""
import pytest

from flows import (ALICE, MSC, STATUS, direct_transfer, frames, invoke_trace, paging, reset, service_request,
                   update_accept, update_request)


def test_a_flood_of_requests_evicts_untraced_connections_first(tap):
    call = tap.connect(service_request(ALICE))
    held = [call.first, call.down(invoke_trace("0a0b0c"))]
    for number in range(20000):
        tap.connect(service_request(number + 1), confirm=False)
    held += call.release()
    (record,) = tap.records(config="trace: {max_connections: 10}")
    assert (frames(record), record["end_reason"]) == (held, "released")
    assert tap.stats["connections_evicted"] == 20000 - 9


def test_a_table_full_of_traced_connections_loses_one(tap):
    for number in range(3):
        tap.connect(service_request(number + 1)).down(invoke_trace("0a0b0c"))
    reasons = [record["end_reason"] for record in tap.records(config="trace: {max_connections: 2}")]
    assert reasons == ["lost", "capture-end", "capture-end"]


def test_a_reset_of_more_connections_than_the_rings_hold(tap):
    for number in range(30000):
        tap.connect(service_request(number + 1), confirm=False)
    tap.unitdata(MSC, 1, reset(MSC))
    records = tap.records("--all")
    assert len(records) == 30000 and {record["end_reason"] for record in records} == {"reset"}


@pytest.mark.parametrize("config, retained", [("{}", 32), ("trace: {retained_messages: 5}", 5),
                                              ("trace: {retained_bytes: 256}", 13)])
def test_what_was_not_retained_is_counted_as_omitted(tap, config, retained):
    call = tap.connect(service_request(ALICE))
    before = [call.first] + [call.up(STATUS) for _ in range(39)]
    after = [call.down(invoke_trace("0a0b0c"))] + call.release()
    (record,) = tap.records(config=config)
    assert (frames(record), record["omitted"]) == (before[:retained] + after, 40 - retained)


def test_full_retention_memory_is_counted(tap):
    for number in range(300):
        call = tap.connect(service_request(number + 1))
    order = call.down(invoke_trace("0a0b0c"))
    (record,) = tap.records(config="trace: {retention_memory: 64KiB}")
    assert (frames(record), record["omitted"]) == ([order], 1)
    assert tap.stats["retention_memory_full"] == 300 - 256 + 1


def test_a_record_that_never_ends_comes_in_parts(tap):
    call = tap.connect(service_request(ALICE))
    held = [call.first] + [call.up(STATUS) for _ in range(24)]
    parts = tap.records("--all", config="pipeline: {part_messages: 10}")
    assert [frames(part) for part in parts] == [held[:10], held[10:20], held[20:]]
    assert [(part["part"], part["continues"], part["end_reason"]) for part in parts] == [
        (1, False, "continued"), (2, True, "continued"), (3, True, "capture-end")]


def test_orders_past_the_limits_are_counted(tap):
    call = tap.connect(service_request(ALICE))
    for number in range(20):
        call.down(invoke_trace(f"{number:06x}"))
    assert (len(tap.records()), tap.stats["records_no_room"]) == (16, 4)
    assert (len(tap.records(config="trace: {max_records: 3}")), tap.stats["records_no_room"]) == (3, 17)


def test_one_imsi_on_very_many_connections(tap):
    for _ in range(100):
        tap.connect(service_request(ALICE))
    assert len(tap.records("--all")) == 100
    assert tap.stats["subscriber_connections_no_room"] == 100 - 32


def test_node_pairs_past_the_limit_are_counted_until_idle_ones_go(tap):
    for rnc in 1, 2, 3:
        tap.connect(service_request(1), rnc=rnc).release()
    tap.wait(3600)
    tap.connect(service_request(1), rnc=4).release()
    records = tap.records("--all", config="trace: {max_node_pairs: 2}", workers=[1])
    assert [record["rnc"]["id"] for record in records] == [1, 2, 4]
    assert tap.stats["messages_no_room"] == 4


def test_the_oldest_pagings_and_temporary_identities_go_first(tap):
    for number in range(1, 6):
        tap.unitdata(MSC, 1, paging(f"00101{number:010}"))
        tap.connect(update_request(f"00101{number:010}")).down(direct_transfer(update_accept(number)))
    for tmsi in 1, 5:
        tap.connect(service_request(tmsi))
    records = tap.records("--all", config="trace: {max_pagings: 2, max_temporary_identities: 3}")
    assert [record["imsi"] for record in records[-2:]] == [None, "001010000000005"]
    assert (tap.stats["pagings_evicted"], tap.stats["temporary_identities_evicted"]) == (3, 2)

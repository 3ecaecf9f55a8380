"""Connections on a tap that misses messages or sees them out of turn, and what a record says of them."""
import pytest

from flows import (ALICE, BOB, MSC, RADIO_LOST, RELEASE_COMPLETE, SGSN, STATUS, Connection, common_id,
                   direct_transfer, frames, invoke_trace, packet_service_request, ranap, release_command,
                   reset_resource, service_request, update_request)


def outline(records):
    return [(frames(record), record["end_reason"], record["partial"]) for record in records]


@pytest.mark.parametrize("flags", [(), ("--all",)])
def test_a_missed_confirm_is_made_good_by_the_release(tap, flags):
    call = tap.connect(service_request(ALICE), confirm=False)
    held = [call.first, call.up(STATUS), call.down(invoke_trace("0a0b0c")), call.up(STATUS)] + call.release()
    assert outline(tap.records(*flags)) == [(held, "released", False)] * (1 + len(flags))


def test_an_inactivity_test_joins_two_halves(tap):
    call = Connection(tap)
    held = [call.up(STATUS), call.down(common_id(ALICE))]
    call.inactivity_test()
    held += [call.down(invoke_trace("0a0b0c")), call.up(STATUS)]
    (record,) = tap.records()
    assert outline([record]) == [(held, "capture-end", True)]
    assert [message["direction"] for message in record["messages"]] == ["uplink", "downlink", "downlink", "uplink"]


def test_a_half_waits_only_so_long_for_the_sccp_release(tap):
    call = Connection(tap)
    command, complete = call.down(release_command()), call.up(RELEASE_COMPLETE)
    tap.wait(32)
    call.release_sccp()
    assert outline(tap.records("--all")) == [([command], "released", True), ([complete], "released", True)]


def test_a_release_complete_may_overtake_its_command(tap):
    call = tap.connect(service_request(ALICE))
    held = [call.first, call.down(release_command()), call.up(RELEASE_COMPLETE)]
    tap.swap()
    assert outline(tap.records("--all")) == [(held, "released", False)]


def test_an_order_in_a_confirm_that_overtook_its_request(tap):
    call = tap.connect(service_request(ALICE), confirm=False)
    held = [call.first, call.confirm(invoke_trace("0a0b0c"))]
    tap.swap()
    held += call.release()
    assert outline(tap.records()) == [(held, "released", False)]


def test_another_imsi_on_a_connection_ends_it(tap):
    call = tap.connect(service_request(ALICE))
    alices = [call.first, call.down(common_id(ALICE))]
    bobs = [call.down(common_id(BOB))] + call.release()
    records = tap.records("--all")
    assert outline(records) == [(alices, "lost", False), (bobs, "released", True)]
    assert [record["imsi"] for record in records] == [ALICE, BOB]


def test_a_leftover_half_is_not_taken_for_part_of_a_later_connection(tap):
    call = Connection(tap)
    stray = call.up(STATUS)
    tap.wait(5)
    call.request(service_request(ALICE))
    call.confirm()
    held = [call.first] + call.release()
    assert outline(tap.records("--all")) == [([stray], "lost", True), (held, "released", False)]


@pytest.mark.parametrize("straggler, completes", [(RELEASE_COMPLETE, False), (RELEASE_COMPLETE, True), (STATUS, True)])
@pytest.mark.parametrize("answers", [False, True])
def test_data_that_the_release_overtook_stays_out_of_the_next_use(tap, straggler, completes, answers):
    call = tap.connect(service_request(ALICE))
    call.up(straggler)
    call.release_sccp()
    if not completes:
        tap.miss()
    tap.swap(1 + completes)
    late = len(tap.frames)
    tap.wait(0.5)
    call.request(service_request(BOB))
    call.confirm()
    tap.miss()
    bobs = [call.first] + [call.up(STATUS) for _ in range(answers)]
    call.release_sccp()
    assert [frames(record) for record in tap.records("--all")] == [[1], [late], bobs]


def test_nodes_with_one_point_code_are_told_apart(tap):
    call = tap.connect(service_request(ALICE), rnc=MSC)
    held = [call.first, call.down(common_id(ALICE)), call.up(STATUS)] + call.release()
    assert outline(tap.records("--all")) == [(held, "released", False)]


def test_reset_resource_ends_a_range(tap):
    for _ in range(4):
        tap.connect(service_request(1))
    tap.unitdata(MSC, 1, reset_resource(2, 3))
    assert [record["end_reason"] for record in tap.records("--all")] == ["capture-end", "reset", "reset", "capture-end"]


@pytest.mark.parametrize("silence, reason", [(55, "released"), (65, "timeout")])
def test_the_timeout_is_configurable_and_outlives_a_clock_that_is_set_back(tap, silence, reason):
    call = tap.connect(service_request(ALICE))
    tap.wait(-86400)
    call.up(STATUS)
    tap.wait(silence)
    call.release()
    assert tap.records("--all", config="trace: {connection_timeout: 60s}")[0]["end_reason"] == reason


def test_only_records_open_during_a_gap_on_their_association_say_so(tap):
    tap.connect(service_request(1)).release()
    call, elsewhere = tap.connect(service_request(2)), tap.connect(service_request(3), rnc=2)
    tap.acknowledge(MSC, 1)
    call.up(STATUS)
    tap.miss()
    call.up(STATUS)
    tap.acknowledge(MSC, 1)
    tap.wait(5)
    call.release()
    elsewhere.release()
    tap.connect(service_request(4)).release()
    assert [record["tap_loss"] for record in tap.records("--all")] == [False, True, False, False]


def test_the_summary_tells_what_happened(tap):
    tap.connect(service_request(1, service=4), lac=7).release()
    tap.connect(service_request(2)).release(RADIO_LOST)
    update = tap.connect(update_request(3))
    update.down(direct_transfer(bytes([5, 4, 11]), {128: b"\0"}))
    update.release()
    tap.connect(packet_service_request(4), core=SGSN)
    records = tap.records("--all")
    assert [(record["activity"], record["outcome"]) for record in records] == [
        ("sms", "ok"), ("call", "failed"), ("location-update", "failed"), ("data", None)]
    assert [record["release_cause"]["code"] for record in records[:3]] == [83, 46, 83]
    assert records[0]["location"] == {"plmn": "001-01", "lac": 7, "rac": None, "sac": 5}
    assert records[3]["location"]["rac"] == 1
    assert [record["rerouting"] for record in records] == [None, None, "completed", None]


def test_a_release_request_is_a_failure_unless_it_crossed_the_command(tap):
    early, crossing = tap.connect(service_request(1)), tap.connect(service_request(2))
    early.up(ranap(11, {4: RADIO_LOST}))
    early.release()
    crossing.down(release_command())
    crossing.up(ranap(11, {4: RADIO_LOST}))
    crossing.up(RELEASE_COMPLETE)
    assert [record["outcome"] for record in tap.records("--all")] == ["failed", "ok"]


def test_a_bearer_shows_the_activity_where_nas_does_not(tap):
    for core in MSC, SGSN:
        tap.connect(b"", core=core).down(ranap(0, {}))
    assert [record["activity"] for record in tap.records("--all")] == ["call", "data"]


def test_configuration_gives_what_an_order_leaves_out(tap):
    call, data = tap.connect(service_request(ALICE)), tap.connect(packet_service_request(1), core=SGSN)
    held = [data.first, data.down(common_id(ALICE)), call.down(invoke_trace("0a0b0c", trsr=None))]
    call.release()
    (record,) = tap.records(config="trace: {depth: minimum, interfaces: [iu-ps]}")
    assert (frames(record), record["depth"], record["interfaces"]) == (held, "minimum", ["iu-ps"])

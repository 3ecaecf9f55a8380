"""Relocation, together with two domains, missed messages and RNCs whose identity is shown late."""
import pytest

from flows import (ALICE, BOB, IDENTITY_IMEI, IMEI, MSC, RELOCATED, SGSN, Connection, common_id, enhanced_relocation,
                   equipment_list, frames, invoke_trace, packet_service_request, ranap, relocation_required,
                   service_request)

TRACE = "0a0b0c"
PREPARATION_FAILURE = ranap(2, {4: b"\x22"}, kind=2)


def move_by_enhanced_relocation(tap, source, core=None, **order):
    """To RNC 9, where the trace is ordered again."""
    target = Connection(tap, 9, core or source.core)
    target.open(enhanced_relocation(source.rnc, source.number, target.rnc, target.number))
    source.release(RELOCATED)
    target.down(invoke_trace(TRACE, 8, **order))
    return target


def assert_linked(source, target):
    assert (source["end_reason"], source["target"]) == ("relocated", {"rnc": 9})
    assert (target["imsi"], target["previous"]) == (ALICE, {"trace_reference": TRACE, "trsr": 7})


def show_rnc_id(tap, point_code, rnc_id):
    Connection(tap, point_code).request(service_request(BOB), rnc_id=rnc_id)


@pytest.mark.parametrize("is_call_first", [False, True])
@pytest.mark.parametrize("is_required_seen", [False, True])
def test_a_relocation_in_two_domains_names_its_target(tap, is_call_first, is_required_seen):
    call, data = tap.connect(service_request(ALICE)), tap.connect(packet_service_request(1), core=SGSN)
    data.down(common_id(ALICE))
    call.down(invoke_trace(TRACE))
    for connection in [data, call][:1 + is_required_seen]:
        connection.up(relocation_required(2))
    for connection in (call, data) if is_call_first else (data, call):
        connection.release(RELOCATED)
    assert [(record["end_reason"], record["target"]["rnc"]) for record in tap.records()] == [("relocated", 2)]


def test_the_target_survives_the_joining_of_two_halves(tap):
    call = Connection(tap)
    call.down(invoke_trace(TRACE))
    call.up(relocation_required(2))
    call.down(PREPARATION_FAILURE)
    call.up(relocation_required(3))
    call.release(RELOCATED)
    assert [(record["end_reason"], record["target"]) for record in tap.records()] == [("relocated", {"rnc": 3})]


@pytest.mark.parametrize("by_core", [False, True])
def test_a_source_whose_confirm_was_missed_is_found(tap, by_core):
    call = tap.connect(service_request(ALICE), confirm=False)
    call.up(IDENTITY_IMEI)
    call.down(invoke_trace(TRACE))
    call.inactivity_test(by_core)
    move_by_enhanced_relocation(tap, call)
    assert_linked(*tap.records())


def test_a_source_is_found_at_an_rnc_that_showed_its_identity_later(tap):
    call = tap.relocate(ALICE, 2)
    call.down(invoke_trace(TRACE))
    show_rnc_id(tap, 2, 2)
    move_by_enhanced_relocation(tap, call)
    assert_linked(*tap.records())


def test_the_target_of_an_enhanced_relocation_has_the_domain_of_its_source(tap):
    call = tap.connect(service_request(ALICE))
    call.down(invoke_trace(TRACE))
    target = move_by_enhanced_relocation(tap, call, core=MSC + 1, interfaces=[0])
    records = tap.records()
    assert_linked(*records)
    assert (frames(records[1])[0], records[1]["messages"][0]["domain"]) == (target.first, "cs")


@pytest.mark.parametrize("rnc_id, is_one_rnc", [(2, True), (3, False)])
def test_two_point_codes_are_one_rnc_once_they_show_one_identity(tap, rnc_id, is_one_rnc):
    call, data = tap.relocate(ALICE, 2), tap.relocate(ALICE, 3, SGSN)
    held = [call.first] + [data.first] * is_one_rnc + [call.down(invoke_trace(TRACE))]
    show_rnc_id(tap, 2, 2)
    show_rnc_id(tap, 3, rnc_id)
    held += call.release()
    assert [(frames(record), record["rnc"]["id"]) for record in tap.records()] == [(held, 2)]


def test_an_equipment_list_reaches_a_point_code_that_shows_its_identity_later(tap):
    tap.unitdata(2, SGSN, equipment_list(2, TRACE, IMEI))
    call = tap.relocate(ALICE, 3)
    held = [call.first, call.up(IDENTITY_IMEI)]
    show_rnc_id(tap, 3, 2)
    assert [frames(record) for record in tap.records()] == [held]

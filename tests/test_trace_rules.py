"""Orders, and how the rules combine when a UE has a connection in each domain."""
import pytest

from flows import (ALICE, IDENTITY_IMEI, IMEI, MSC, RELEASE_COMPLETE, SGSN, STATUS, Connection, bits, common_id,
                   deactivate_trace, equipment_group, equipment_list, frames, geran_invoke_trace, invoke_trace,
                   mdt_session, packet_service_request, reset, service_request, tce_address)

TRACE = "0a0b0c"
IU_PS, UU = 1, 4
LOGGED_MDT_ONLY = {244: bits("00 001 011 01 00 0000 0000")}
TCE = tce_address(bytes([192, 0, 2, 1]))


def both_domains(tap):
    """Alice's two connections, and their frames so far."""
    call, data = tap.connect(service_request(ALICE)), tap.connect(packet_service_request(1), core=SGSN)
    return call, data, [call.first, data.first, data.down(common_id(ALICE))]


def outline(records):
    return [(frames(record), record["end_reason"]) for record in records]


@pytest.mark.parametrize("is_repeated", [False, True])
@pytest.mark.parametrize("reason", ["reset", "timeout", "lost"])
def test_a_record_ends_with_its_last_activating_connection(tap, reason, is_repeated):
    call, data, held = both_domains(tap)
    held += [connection.down(invoke_trace(TRACE)) for connection in [call, data][:1 + is_repeated]]
    if reason == "reset":
        tap.unitdata(1, MSC, reset(MSC))
    elif reason == "lost":
        call.request(service_request(2))
    else:
        tap.wait(1000)
        data.inactivity_test()
        tap.wait(1000)
    later = data.release()
    assert outline(tap.records()) == [(held + later, "released") if is_repeated else (held, reason)]


def test_a_reset_spares_other_cn_nodes_and_a_record_that_they_activated(tap):
    call, data, held = both_domains(tap)
    held.append(call.down(invoke_trace(TRACE)))
    tap.unitdata(MSC + 1, 1, reset(MSC))
    tap.unitdata(SGSN, 1, reset(SGSN))
    again = tap.connect(packet_service_request(1), core=SGSN + 1)
    held += [again.first, again.down(common_id(ALICE))] + call.release()
    assert outline(tap.records()) == [(held, "released")]


def test_a_release_complete_ends_the_record_though_its_command_was_missed(tap):
    call, data, held = both_domains(tap)
    held += [call.down(invoke_trace(TRACE)), call.up(RELEASE_COMPLETE)]
    tap.wait(2)
    data.release()
    assert outline(tap.records()) == [(held, "released")]


def test_an_order_after_a_deactivation_opens_a_record_from_the_first_message(tap):
    call, data, first = both_domains(tap)
    first += [call.down(invoke_trace(TRACE, 1)), data.down(deactivate_trace(TRACE))]
    second = first + [data.down(invoke_trace(TRACE, 2))] + call.release() + data.release()
    records = tap.records()
    assert outline(records) == [(first, "deactivated"), (second, "released")]
    assert [record["trsr"] for record in records] == [1, 2]


def test_mdt_only_holds_the_orders_of_both_domains_and_nothing_else(tap):
    call, data, _ = both_domains(tap)
    for _ in range(40):
        call.up(STATUS)
    held = [connection.down(invoke_trace(TRACE, more=LOGGED_MDT_ONLY | TCE)) for connection in (call, data)]
    call.release()
    data.down(deactivate_trace("111111"))
    held.append(data.down(deactivate_trace(TRACE)))
    (record,) = tap.records()
    assert outline([record]) == [(held, "deactivated")]
    assert (record["depth"], record["interfaces"], record["omitted"]) == (None, None, 0)


def test_interfaces_stay_as_listed_and_an_unknown_depth_is_maximum(tap):
    call, _, (_, *held) = both_domains(tap)
    held.append(call.down(invoke_trace(TRACE, interfaces=[UU, IU_PS], depth="1 0000000")))
    (record,) = tap.records()
    assert (frames(record), record["interfaces"], record["depth"]) == (held, ["uu", "iu-ps"], "maximum")


@pytest.mark.parametrize("octets, text", [
    ("c0000201" + "20010db8" + "00" * 11 + "01", "192.0.2.1"),
    ("350001c0000201", "192.0.2.1"),
    ("350001c0000201" + "00" * 13, "192.0.2.1"),
    ("350000" + "20010db8" + "00" * 11 + "01" + "00", "2001:db8::1"),
    ("0102030405", "0102030405")])
def test_the_forms_of_a_tce_address(tap, octets, text):
    tap.connect(service_request(ALICE)).down(invoke_trace(TRACE, more=tce_address(bytes.fromhex(octets))))
    assert [record["tce_address"] for record in tap.records()] == [text]


def test_a_malformed_pdu_is_held_and_one_bad_ie_spoils_nothing(tap):
    call = tap.connect(service_request(ALICE))
    held = [call.first, call.down(invoke_trace(TRACE, more={244: b"\xff"} | TCE)),
            call.down(deactivate_trace(TRACE)[:-1])] + call.release()
    (record,) = tap.records()
    assert (outline([record]), record["mdt"], record["trsr"]) == ([(held, "released")], None, 7)
    assert [message["frame"] for message in record["messages"] if message.get("malformed")] == [held[2]]


@pytest.mark.parametrize("trigger, reasons", [(None, ["deactivated"] * 2), ("020202", ["capture-end", "deactivated"])])
def test_each_trigger_id_is_a_record_of_its_own(tap, trigger, reasons):
    call, data, _ = both_domains(tap)
    for own in "010101", "020202", "010101":
        call.down(geran_invoke_trace(TRACE, own))
    data.down(deactivate_trace(TRACE, trigger))
    assert {record["trigger_id"]: record["end_reason"] for record in tap.records()} == dict(
        zip(["010101", "020202"], reasons))


def test_all_and_watch_records_keep_to_their_connection_beside_a_trace(tap):
    call, data, (*_, identified) = both_domains(tap)
    order = call.down(invoke_trace(TRACE))
    calls, datas = [call.first, order] + call.release(), [data.first, identified]
    traced = sorted(calls + datas)
    datas += data.release()
    records = tap.records("--all", "--watch", f"imsi:{ALICE}")
    assert sorted((record["activation"], frames(record)) for record in records) == [
        ("all", calls), ("all", datas), ("signalling", traced), ("watch", calls), ("watch", datas)]


@pytest.mark.parametrize("imei, mask, matches", [("004400019999990", "0000000", True),
                                                 ("004400011999969", "1000011", True),
                                                 ("004400011999960", "1100010", False),
                                                 ("004400021234560", "0000000", False)])
def test_a_group_fixes_the_tac_and_the_masked_digits_but_not_the_fifteenth(tap, imei, mask, matches):
    tap.unitdata(1, SGSN, equipment_group(1, TRACE, imei, mask))
    tap.connect(service_request(ALICE)).up(IDENTITY_IMEI)
    assert len(tap.records()) == matches


def test_listed_equipment_is_traced_in_both_domains_until_the_rnc_stops_it(tap):
    tap.unitdata(1, SGSN, equipment_list(1, TRACE, IMEI))
    call, data, held = both_domains(tap)
    held += [call.up(IDENTITY_IMEI), call.down(deactivate_trace(TRACE)), data.up(STATUS)]
    tap.unitdata(1, MSC, equipment_list(1, TRACE, IMEI, activated=False))
    data.up(IDENTITY_IMEI)
    assert outline(tap.records()) == [(held, "deactivated")]


def test_an_mdt_session_lasts_while_a_connection_that_it_found_does(tap):
    call, data, held = both_domains(tap)
    held += [tap.unitdata(1, SGSN, mdt_session(1, TRACE, ALICE))] + data.release()
    later = tap.connect(service_request(ALICE))
    held += [later.first] + call.release()
    later.release()
    assert outline(tap.records()) == [(held, "released")]


def test_a_connection_joined_midway_brings_both_its_halves_into_the_record(tap):
    data = Connection(tap, core=SGSN)
    held = [data.up(STATUS), data.down(common_id(ALICE))]
    call = tap.connect(service_request(ALICE))
    held += [call.first, call.down(invoke_trace(TRACE))] + data.release() + call.release()
    (record,) = tap.records()
    assert (frames(record), record["partial"]) == (held, True)
